"""The moving-horizon loop, for a whole series or for one observation at a time."""

import dataclasses
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import as_range, is_sequence
from intervalobs.data.series import (
    Observation,
    Series,
    as_times,
    require_next_step,
    require_series,
)
from intervalobs.errors import InputError
from intervalobs.estimation.bounded_error import BoundedError, Settings
from intervalobs.estimation.continuous_window import continuous_parts
from intervalobs.estimation.diagnosis import explain
from intervalobs.estimation.discrete_window import step_data
from intervalobs.estimation.least_squares import LeastSquares
from intervalobs.estimation.outliers import require_outliers
from intervalobs.estimation.result import (
    Contradiction,
    Estimate,
    Statuses,
    as_reported,
    checked_status,
)
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.continuous.sampled import SampledModel
from intervalobs.models.continuous.stage_structured import StageModel
from intervalobs.models.continuous.two_zone import TwoZoneModel
from intervalobs.models.discrete.model import DiscreteModel
from intervalobs.models.transition import SteppedModel
from intervalobs.models.window_size import fitting_horizon, require_window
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
        self._prepare(model, None, horizon, method, tolerance, budget, outliers, first_time)

    def _prepare(
        self,
        model: Model,
        rows: Sequence[Observation] | None,
        horizon: int | None = None,
        method: str = "bounded-error",
        tolerance: float = DEFAULT_TOLERANCE,
        budget: int | None = None,
        outliers: int = 0,
        first_time: Any = 0,
    ) -> None:
        """If the `rows` to come are known, the horizon has to fit only for them."""
        model = as_stepped(model)
        if method not in METHODS:
            raise InputError(f"unknown method {method!r}; use {' or '.join(METHODS)}")
        self._has_own_horizon = horizon is not None
        if horizon is None:
            is_uncertain = _is_uncertain(model, rows or ())
            horizon = fitting_horizon(model, model.default_horizon, uncertain_inputs=is_uncertain)
        require_count(horizon, "horizon", 1)
        require_tolerance(tolerance)
        require_budget(budget)
        require_outliers(outliers, horizon)
        self.model, self.method = model, method
        self._settings = Settings(int(horizon), float(tolerance), budget, int(outliers))
        self._method = METHODS[method](model, self._settings)
        if outliers:
            bounded_error_of(self, "allowing for outliers")
        self._require_window(rows or (), 1 if rows is None else min(horizon, len(rows)))
        self._times: list[Fraction] = [as_range(first_time, "first_time", signed=True).min]
        self._rows: list[Observation] = []
        self._contradiction: Contradiction | None = None
        bounds, status = self._method.start(self._times[0])
        self._bounds, self._statuses = [bounds], [checked_status(bounds, status)]

    def _require_window(
        self, rows: Sequence[Observation], steps: int, purpose: str = "the estimate", span: int = 1
    ) -> None:
        """Refuse a window of `steps` of these rows, up to `span` horizons, that cannot be solved.

        Under the default horizon, bounded-error shortens such a window instead.
        """
        is_uncertain, is_fit = _is_uncertain(self.model, rows), self.method == "least-squares"
        if is_fit and is_uncertain:
            raise InputError(
                "least-squares needs each effort as one number; use bounded-error for a range"
            )
        require_window(
            self._method.solver.model,
            steps if self._has_own_horizon or is_fit else 1,
            purpose,
            uncertain_inputs=is_uncertain,
            horizons=span,
        )

    def _require_smoothing(self, rows: Sequence[Observation]) -> None:
        length, horizon = self._settings.hindsight, self._settings.horizon
        self._require_window(rows, min(length, len(rows)), "smoothing", length // horizon)

    def _require_forecast(self, past: Sequence[Observation], future: Sequence[Observation]) -> None:
        horizon = self._settings.horizon
        rows = [*past[-horizon:], *future]
        # Each window holds up to one horizon of the future, and one of what came before it.
        steps = max(
            min(horizon, len(past) + done) + min(horizon, len(future) - done)
            for done in range(0, len(future), horizon)
        )
        self._require_window(rows, steps, "the forecast", 2)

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
        continuous model, `interval` is the time to the next observation. A model of your own takes
        its inputs and outputs here, which may be negative and may be lists.
        """
        columns = {name: [value] for name, value in more.pop("columns", {}).items()}
        cells = _name_cells(self.model, effort, catch, more)
        given = {name: [value] for name, value in cells.items() if value is not None}
        duration = as_range(interval, "interval", positive=True).min
        if duration != 1 and not isinstance(self.model, SampledModel):
            raise InputError("a discrete-time model takes steps of 1; leave out interval")
        row = Series(times=[self.time], columns=columns, **given)[0]
        self._require_window([row], min(self._settings.horizon, len(self._rows) + 1))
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
        self._statuses.append(checked_status(bounds, status))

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
        self._require_smoothing(self._rows)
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
        return self._estimate(bounds, list(map(checked_status, bounds, statuses)), "smoothed")


def _is_uncertain(model: SteppedModel, rows: Sequence[Observation]) -> bool:
    return not all(item.is_known for row in rows for item in model.input_ranges(row))


def _name_cells(
    model: SteppedModel, inputs: Any, outputs: Any, more: dict[str, Any]
) -> dict[str, Any]:
    """One row as arguments of `Series`. Only a stock's effort and catch cannot be negative."""
    is_stock = isinstance(model, AgeStructuredModel)
    may_be_negative = False
    if isinstance(model, SampledModel) and isinstance(model.flow, StageModel | TwoZoneModel):
        is_stock, may_be_negative = True, model.measurement.offsets[0].min < 0
    if is_stock and not may_be_negative:
        return {"effort": inputs, "catch": outputs, **more}
    if (inputs is not None and "inputs" in more) or (outputs is not None and "outputs" in more):
        raise InputError("give effort and catch, or inputs and outputs, but not both")
    if is_stock:
        return {"effort": inputs, "outputs": outputs, **more}
    has_one_input = not isinstance(model, DiscreteModel) or model.input_count == 1
    if has_one_input and is_sequence(inputs) and len(inputs) == 2:
        inputs = as_range(inputs, "the input", signed=True)
    return {"inputs": inputs, "outputs": outputs, **more}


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


def future_rows(
    model: SteppedModel, start: Fraction, efforts: Sequence[Any]
) -> tuple[Observation, ...]:
    name = "effort" if isinstance(model, AgeStructuredModel) else "inputs"
    given: dict[str, Any] = {name: efforts, "times": [start + k for k in range(len(efforts))]}
    return Series(**given).rows


def run_estimator(
    model: Model,
    series: Series,
    progress: Progress | None,
    *,
    smooth: bool = False,
    plan: Sequence[Any] = (),
    **options: Any,
) -> Estimator:
    """An estimator that has taken in the whole series.

    What is to follow, smoothing or a forecast under a `plan` of efforts, is checked first.
    """
    model, series = check_series(model, series)
    estimator = Estimator.__new__(Estimator)
    estimator._prepare(model, series.rows, first_time=series[0].time, **options)
    if smooth:
        estimator._require_smoothing(series.rows)
    if plan:
        future = future_rows(model, series[-1].time + series[-1].duration, plan)
        estimator._require_forecast(series.rows, future)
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
    options: dict[str, Any] = {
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
        model, series, lambda done, total: report(done, 2 * total + 1), smooth=True, **options
    )
    return estimator.smoothed(lambda done, total: report(total - 1 + done, 2 * total - 1))
