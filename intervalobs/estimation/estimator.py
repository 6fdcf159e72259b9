"""`estimate` for a whole series, and `Estimator` for one observation at a time."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.compilation.patience import watching_length
from intervalobs.data.ranges import as_range
from intervalobs.data.series import Observation, Series
from intervalobs.errors import InputError
from intervalobs.estimation.bounded_error import BoundedError
from intervalobs.estimation.least_squares import LeastSquares
from intervalobs.estimation.limits import WindowLimits, has_uncertain_inputs, require_outliers
from intervalobs.estimation.loop import Loop
from intervalobs.estimation.method import Method, Progress, Settings, require_enclosing
from intervalobs.estimation.probable.loop import ProbableLoop
from intervalobs.estimation.probable.method import ProbableBounds
from intervalobs.estimation.probable.risk import DEFAULT_CONFIDENCE, require_confidence
from intervalobs.estimation.result import Estimate
from intervalobs.estimation.rows import check_series, future_rows, single_row
from intervalobs.estimation.state_set import StateSet
from intervalobs.models.interface import SteppedModel, is_random
from intervalobs.models.kinds import Model, as_stepped
from intervalobs.models.window_size import fitting_horizon
from intervalobs.search.options import require_budget, require_count, require_tolerance
from intervalobs.search.status import Status
from intervalobs.wording import option

METHODS: dict[str, type[Method]] = {"bounded-error": BoundedError, "least-squares": LeastSquares}
DEFAULT_TOLERANCE = 0.01


class Options(NamedTuple):
    """The options of `estimate`, as the user gave them."""

    horizon: int | None = None
    method: str = "bounded-error"
    tolerance: float = DEFAULT_TOLERANCE
    budget: int | None = None
    outliers: int = 0
    corrected: bool = False
    confidence: float | None = None


class Estimator:
    """Bounds the state as observations arrive. The options are those of `estimate`."""

    def __init__(
        self,
        model: Model,
        horizon: int | None = None,
        method: str = "bounded-error",
        tolerance: float = DEFAULT_TOLERANCE,
        *,
        budget: int | None = None,
        outliers: int = 0,
        first_time: Any = 0,
        corrected: bool = False,
        confidence: float | None = None,
    ) -> None:
        self.model = as_stepped(model)
        self.method = method
        options = Options(horizon, method, tolerance, budget, outliers, corrected, confidence)
        self._loop, self._limits = _start(self.model, options, first_time, rows=())

    @property
    def time(self) -> Fraction:
        """The time of the next observation. Unless `corrected`, it is also that of `box`."""
        return self._loop.time

    @property
    def box(self) -> Interval:
        """The bounds on the state after the last observation, or if `corrected`, at its time.

        They are empty if the data are inconsistent.
        """
        count = len(self.model.state_names)
        bounds = self._loop.bounds_at(self._place)[:count]
        return Interval.empty(count) if np.isnan(bounds).any() else Interval.unchecked(*bounds.T)

    @property
    def _place(self) -> int:
        return -2 if self._loop.settings.corrected and self._loop.rows else -1

    def state_set(self) -> StateSet:
        """The set at the time of `box`, which shows how the quantities are linked."""
        return self._loop.set_finder(self._place).state_set(self.result(), self._place)

    @property
    def status(self) -> Status:
        return self._loop.status

    def update(
        self, effort: Any = None, catch: Any = None, *, interval: Any = 1, **more: Any
    ) -> Interval:
        """Take in one step's effort and catch, and return the new `box`.

        `more` holds one row of any other argument of `Series`, such as `catch_at_age`. For a
        continuous model, `interval` is the time to the next observation. A model of your own takes
        its inputs and outputs here, which may be negative and may be lists.
        """
        row = single_row(self.model.row_format, self.time, effort, catch, interval, more)
        self._limits.require_estimate([row], len(self._loop.rows) + 1)
        # After Ctrl-C this time may get another row.
        self._loop.observe(row, on_a_copy=True)
        return self.box

    def result(self) -> Estimate:
        """Everything found so far, each time from the data before it."""
        return self._loop.result()

    def smoothed(self, progress: Progress | None = None) -> Estimate:
        """Every time from all the data so far. After a contradiction this is just `result()`."""
        require_enclosing(self._loop.method, "smoothing")
        if not self._loop.has_ended:
            self._limits.require_smoothing(self._loop.rows)
        return self._loop.smoothed(progress)


def _start(
    model: SteppedModel, options: Options, first_time: Any, rows: Sequence[Observation]
) -> tuple[Loop, WindowLimits]:
    """Check the options, for the `rows` to come as far as they are known, and start the loop."""
    if options.method not in METHODS:
        raise InputError(f"unknown method {options.method!r}; use {' or '.join(METHODS)}")
    confidence = _confidence(model, options)
    horizon = options.horizon
    if horizon is None and is_random(model):
        horizon = model.default_horizon
    elif horizon is None:
        is_uncertain = has_uncertain_inputs(model, rows)
        horizon = fitting_horizon(model, model.default_horizon, uncertain_inputs=is_uncertain)
    require_count(horizon, "horizon", 1)
    require_tolerance(options.tolerance)
    require_budget(options.budget)
    require_outliers(options.outliers, horizon)
    settings = Settings(
        int(horizon),
        float(options.tolerance),
        options.budget,
        int(options.outliers),
        bool(options.corrected),
        confidence,
    )
    kind_of_loop, kind_of_method = Loop, METHODS[options.method]
    if confidence is not None:
        kind_of_loop, kind_of_method = ProbableLoop, ProbableBounds
    method = kind_of_method(model, settings)
    if settings.outliers:
        require_enclosing(method, "allowing for outliers")
    limits = WindowLimits(
        method.model,
        options.method,
        settings,
        takes_uncertain_inputs=method.takes_uncertain_inputs,
        may_shorten=method.shortens_windows and options.horizon is None,
    )
    limits.require_estimate(rows, max(len(rows), 1))
    time = as_range(first_time, "first_time", signed=True).min
    return kind_of_loop(model, method, options.method, settings, time), limits


def _confidence(model: SteppedModel, options: Options) -> float | None:
    """None unless the bounds will carry a probability. Hard limits meet any confidence."""
    if options.confidence is not None:
        require_confidence(options.confidence)
        if options.method == "least-squares":
            raise InputError(
                f"{option('confidence')} cannot be proved for least-squares, since a best fit "
                "guarantees nothing; use bounded-error"
            )
    if not is_random(model) or options.method == "least-squares":
        return None
    if options.outliers:
        raise InputError(
            f"{option('outliers')} cannot be combined with standard deviations, since a wrong "
            "reading would spoil the probability; leave that reading out instead"
        )
    return DEFAULT_CONFIDENCE if options.confidence is None else float(options.confidence)


def run_loop(
    model: Model,
    series: Series,
    options: Options,
    progress: Progress | None = None,
    *,
    smooth: bool = False,
    plan: Sequence[Any] = (),
) -> Loop:
    """A loop that has taken in the whole series.

    What is to follow, smoothing or a forecast under a `plan` of inputs, is checked first.
    """
    model, series = check_series(model, series)
    loop, limits = _start(model, options, series[0].time, series.rows)
    if smooth:
        require_enclosing(loop.method, "smoothing")
        limits.require_smoothing(series.rows)
    if plan:
        end = series[-1].time + series[-1].duration
        limits.require_forecast(series.rows, future_rows(model.row_format, end, plan))
    note_length = watching_length(len(series))
    for done, row in enumerate(series, 1):
        loop.observe(row, is_last=done == len(series))
        note_length(done)
        if progress is not None:
            progress(done, len(series))
    if options.corrected and series.closing is not None and series.closing.columns:
        loop.close(series.closing)
    return loop


def estimate(
    model: Model,
    series: Series,
    horizon: int | None = None,
    method: str = "bounded-error",
    tolerance: float = DEFAULT_TOLERANCE,
    *,
    budget: int | None = None,
    smooth: bool = False,
    outliers: int = 0,
    progress: Progress | None = None,
    corrected: bool = False,
    confidence: float | None = None,
) -> Estimate:
    """Bound the state from the first time to one step past the last, each from earlier data only.

    A window holds the last `horizon` steps. Each bound is brought within `tolerance` times its
    width of a trajectory that was found, unless a window's `budget` of linear programs runs out.
    If `corrected`, each time also uses its own readings, and with `smooth`, all the data. Up to
    `outliers` catches in any window may be arbitrarily wrong. For a model with standard
    deviations, each interval holds its true value with a probability of at least `confidence`,
    by default 0.95. `progress(done, total)` is called as the work goes on.
    """
    options = Options(horizon, method, tolerance, budget, outliers, corrected, confidence)
    if not smooth:
        return run_loop(model, series, options, progress).result()
    report = progress or (lambda *_: None)
    # The work is each row on the way forward, and then each time, of which there is one more.
    loop = run_loop(
        model, series, options, lambda done, rows: report(done, 2 * rows + 1), smooth=True
    )
    return loop.smoothed(lambda done, times: report(times - 1 + done, 2 * times - 1))
