"""The moving-horizon loop, for a whole series or for one observation at a time."""

import dataclasses
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError
from intervalobs.estimation.bounded_error import BoundedError, Settings
from intervalobs.estimation.diagnosis import explain
from intervalobs.estimation.least_squares import LeastSquares
from intervalobs.estimation.outliers import require_outliers
from intervalobs.estimation.result import Contradiction, Estimate, Statuses, as_reported
from intervalobs.estimation.sampled import continuous_parts
from intervalobs.estimation.window import step_data
from intervalobs.models.continuous import ContinuousModel
from intervalobs.models.ranges import as_range
from intervalobs.models.sampled import SampledModel
from intervalobs.models.series import (
    Observation,
    Series,
    as_times,
    require_next_step,
    require_series,
)
from intervalobs.models.transition import SteppedModel
from intervalobs.search.options import require_budget, require_count, require_tolerance
from intervalobs.search.status import Status

METHODS: dict[str, type[BoundedError | LeastSquares]] = {
    "bounded-error": BoundedError,
    "least-squares": LeastSquares,
}
DEFAULT_TOLERANCE = 0.01
_IN_HINDSIGHT = "every state that the model, prior, deviations and all the data admit"

Model = SteppedModel | ContinuousModel
Progress = Callable[[int, int], None]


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
    ) -> None:
        model = as_stepped(model)
        if method not in METHODS:
            raise InputError(f"unknown method {method!r}; use {' or '.join(METHODS)}")
        horizon = model.default_horizon if horizon is None else horizon
        require_count(horizon, "horizon", 1)
        require_tolerance(tolerance)
        require_budget(budget)
        require_outliers(outliers, horizon)
        self.model, self.method = model, method
        self._settings = Settings(int(horizon), float(tolerance), budget, int(outliers))
        self._method = METHODS[method](model, self._settings)
        if outliers:
            bounded_error_of(self, "allowing for outliers")
        self._times: list[Fraction] = [as_range(first_time, "first_time", signed=True).min]
        self._rows: list[Observation] = []
        self._contradiction: Contradiction | None = None
        bounds, status = self._method.start(self._times[0])
        self._bounds, self._statuses = [bounds], [status]

    @property
    def time(self) -> Fraction:
        """The time that `box` is for, and that the next observation must have."""
        return self._times[-1]

    @property
    def box(self) -> Interval:
        """The bounds on the state after the last observation; empty if inconsistent."""
        count = len(self.model.state_names)
        if self.status == Status.INCONSISTENT:
            return Interval.empty(count)
        bounds = as_reported(self._bounds[-1:], [self.status], is_prior=not self._rows)
        return Interval.unchecked(*bounds[0, :count].T)

    @property
    def status(self) -> Status:
        return self._statuses[-1]

    def update(
        self, effort: Any = None, catch: Any = None, *, interval: Any = 1, **more: Any
    ) -> Interval:
        """Take in one step's effort and catch, and return the bounds for the time after it.

        `more` holds one row of any other argument of `Series`, such as `catch_at_age`. For a
        continuous model, `interval` is the time to the next observation.
        """
        columns = {name: [value] for name, value in more.pop("columns", {}).items()}
        cells = {"effort": effort, "catch": catch, **more}
        given = {name: [value] for name, value in cells.items() if value is not None}
        duration = as_range(interval, "interval", positive=True).min
        if duration != 1 and not isinstance(self.model, SampledModel):
            raise InputError("a discrete-time model takes steps of 1; leave out interval")
        row = Series(times=[self.time], columns=columns, **given)[0]
        # After Ctrl-C this time may get another row, so the work is done on a copy.
        self._observe(dataclasses.replace(row, duration=duration), self._method.fork())
        return self.box

    def _observe(self, row: Observation, method: BoundedError | LeastSquares) -> None:
        """Take in one row of a series with this method, which is kept once the work is done."""
        require_next_step(self.time, row)
        bounds, status = self._bounds[-1], self.status
        if status != Status.INCONSISTENT:
            bounds, status = method.advance(row)
            if status == Status.INCONSISTENT:
                self._contradiction = explain(self.model, [*self._rows, row], self._settings)
            self._method = method
        self._rows.append(row)
        self._times.append(row.time + row.duration)
        self._bounds.append(bounds)
        self._statuses.append(status)

    def result(self) -> Estimate:
        """Everything found so far, each time from the data before it."""
        return self._estimate(
            as_reported(self._bounds, self._statuses, is_prior=True), self._statuses, "filtered"
        )

    def _estimate(self, bounds: Floats, statuses: list[Status], kind: str) -> Estimate:
        horizon, tolerance, _, outliers = self._settings
        allowance = (
            f"at most {outliers} of the catches in any {horizon} steps in a row break these limits"
        )
        wrong = sorted(self._method.solver.wrong) if isinstance(self._method, BoundedError) else []
        return Estimate(
            times=as_times(self._times),
            quantities=(*self.model.quantity_names, *self.model.unknowns),
            bounds=bounds,
            state_count=len(self.model.state_names),
            status=Statuses(statuses),
            method=self.method,
            horizon=horizon,
            tolerance=tolerance,
            assumptions=(*self.model.assumptions(), *[allowance] * bool(outliers)),
            guarantee=_IN_HINDSIGHT if kind == "smoothed" else self._method.guarantee,
            contradiction=self._contradiction,
            wrong_catches=tuple(as_times(wrong).tolist()),
            kind=kind,
            **continuous_parts(
                self._method.solver, self._times, bounds, in_hindsight=kind == "smoothed"
            ),
        )

    def smoothed(self, progress: Progress | None = None) -> Estimate:
        """Every time from all the data so far. After a contradiction this is just `result()`."""
        method = bounded_error_of(self, "smoothing")
        if self.status == Status.INCONSISTENT:
            return self.result()
        bounds, statuses = method.smooth(progress or (lambda *_: None))
        if Status.INCONSISTENT in statuses:
            self._statuses[-1] = Status.INCONSISTENT
            self._contradiction = explain(self.model, self._rows, self._settings)
            return self.result()
        forward = as_reported(self._bounds, self._statuses, is_prior=True)
        # Widening thin bounds must not take them outside the unsmoothed ones.
        bounds = np.clip(
            as_reported(bounds, statuses, is_prior=False), forward[..., :1], forward[..., 1:]
        )
        return self._estimate(bounds, statuses, "smoothed")


def bounded_error_of(estimator: Estimator, purpose: str) -> BoundedError:
    if not isinstance(estimator._method, BoundedError):
        raise InputError(
            f"{purpose} needs the method bounded-error, since a best fit guarantees nothing"
        )
    return estimator._method


def as_stepped(model: Model) -> SteppedModel:
    if isinstance(model, ContinuousModel):
        return SampledModel(model)
    if not hasattr(model, "transition"):
        raise InputError("model must be a model; use load_model(path) or AgeStructuredModel(...)")
    return model


def check_series(model: Model, series: Series) -> tuple[SteppedModel, Series]:
    """Refuse a series that does not fit the model, before any long work.

    Returns them with any yearly biology moved from the series into the model.
    """
    stepped, series = as_stepped(model).absorb(require_series(series))
    expected = series[0].time
    for row in series:
        require_next_step(expected, row)
        step_data(stepped, row)
        expected += row.duration
    return stepped, series


def run_estimator(
    model: Model, series: Series, progress: Progress | None, **options: Any
) -> Estimator:
    """An estimator that has taken in the whole series."""
    model, series = check_series(model, series)
    estimator = Estimator(model, first_time=series[0].time, **options)
    for done, row in enumerate(series, 1):
        estimator._observe(row, estimator._method)
        if progress is not None:
            progress(done, len(series))
    return estimator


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
) -> Estimate:
    """Bound the state from the first time to one step past the last, each from earlier data only.

    A window holds the last `horizon` steps. Each bound is brought within `tolerance` times its
    width of a trajectory that was found, unless a window's `budget` of linear programs runs out.
    With `smooth`, every time uses all the data. Up to `outliers` catches in any window may be
    arbitrarily wrong. `progress(done, total)` is called as the work goes on.
    """
    options = {
        "horizon": horizon,
        "method": method,
        "tolerance": tolerance,
        "budget": budget,
        "outliers": outliers,
    }
    if not smooth:
        return run_estimator(model, series, progress, **options).result()
    if method == "least-squares":
        raise InputError(
            "smoothing needs the method bounded-error, since a best fit guarantees nothing"
        )
    report = progress or (lambda *_: None)
    estimator = run_estimator(
        model, series, lambda done, total: report(done, 2 * total + 1), **options
    )
    return estimator.smoothed(lambda done, total: report(total - 1 + done, 2 * total - 1))
