"""The moving-horizon loop, for a whole series or for one observation at a time."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError
from intervalobs.estimation.bounded_error import BoundedError
from intervalobs.estimation.diagnosis import explain
from intervalobs.estimation.least_squares import LeastSquares
from intervalobs.estimation.result import Contradiction, Estimate, Statuses
from intervalobs.estimation.window import step_data
from intervalobs.models.ranges import as_range
from intervalobs.models.series import (
    RELATIVE_DOUBT,
    Observation,
    Series,
    as_times,
    require_next_step,
)
from intervalobs.models.transition import SteppedModel
from intervalobs.search.options import require_budget, require_count, require_tolerance
from intervalobs.search.status import Status

METHODS: dict[str, type[BoundedError | LeastSquares]] = {
    "bounded-error": BoundedError,
    "least-squares": LeastSquares,
}
DEFAULT_TOLERANCE = 0.01


class Estimator:
    """Bounds the state as observations arrive. The options are those of `estimate`."""

    def __init__(
        self,
        model: SteppedModel,
        horizon: int | None = None,
        method: str = "bounded-error",
        tolerance: float = DEFAULT_TOLERANCE,
        *,
        budget: int | None = None,
        first_time: Any = 0,
    ) -> None:
        if not hasattr(model, "transition"):
            raise InputError(
                "model must be a model; use load_model(path) or AgeStructuredModel(...)"
            )
        if method not in METHODS:
            raise InputError(f"unknown method {method!r}; use {' or '.join(METHODS)}")
        horizon = model.default_horizon if horizon is None else horizon
        require_count(horizon, "horizon", 1)
        require_tolerance(tolerance)
        require_budget(budget)
        self.model, self.horizon, self.method, self.tolerance = (
            model,
            int(horizon),
            method,
            float(tolerance),
        )
        self._method = METHODS[method](model, self.horizon, self.tolerance, budget)
        self._times: list[Fraction] = [as_range(first_time, "first_time", signed=True).min]
        self._rows: list[Observation] = []
        self._contradiction: Contradiction | None = None
        bounds, status = self._method.start()
        self._bounds, self._statuses = [bounds], [status]

    @property
    def box(self) -> Interval:
        """The bounds on the state after the last observation; empty if inconsistent."""
        count = len(self.model.state_names)
        if self.status == Status.INCONSISTENT:
            return Interval.empty(count)
        return Interval.unchecked(*self._reported(-1)[0, :count].T)

    @property
    def status(self) -> Status:
        return self._statuses[-1]

    def update(self, effort: Any = None, catch: Any = None, **more: Any) -> Interval:
        """Take in one step's effort and catch, and return the bounds for the time after it.

        `more` holds one row of any other argument of `Series`, such as `catch_at_age`.
        """
        columns = {name: [value] for name, value in more.pop("columns", {}).items()}
        cells = {"effort": effort, "catch": catch, **more}
        given = {name: [value] for name, value in cells.items() if value is not None}
        self.observe(Series(times=[self._times[-1]], columns=columns, **given)[0])
        return self.box

    def observe(self, row: Observation) -> None:
        """Take in one row of a series."""
        require_next_step(self._times[-1], row)
        bounds, status = self._bounds[-1], self.status
        if status != Status.INCONSISTENT:
            bounds, status = self._method.advance(row)
            if status == Status.INCONSISTENT:
                self._contradiction = explain(self.model, [*self._rows, row], self.horizon)
        self._rows.append(row)
        self._times.append(row.time + 1)
        self._bounds.append(bounds)
        self._statuses.append(status)

    def _reported(self, first: int) -> Floats:
        bounds = np.array(self._bounds[first:])
        # Not part of the proof, which holds without it: a stock simulated in floats drifts from
        # the exact one by rounding, and should not fall out of bounds a few ulps apart.
        with np.errstate(invalid="ignore"):
            room = np.abs(bounds).min(axis=-1, keepdims=True) * float(RELATIVE_DOUBT)
            is_thin = np.diff(bounds) < room
        is_thin[0] &= len(bounds) < len(self._bounds)
        bounds = np.where(is_thin, bounds + room * [-1, 1], bounds) + 0.0
        bounds[[status == Status.INCONSISTENT for status in self._statuses[first:]]] = np.nan
        return bounds

    def result(self) -> Estimate:
        """Everything found so far."""
        return Estimate(
            times=as_times(self._times),
            quantities=(*self.model.quantity_names, *self.model.unknowns),
            bounds=self._reported(0),
            state_count=len(self.model.state_names),
            status=Statuses(self._statuses),
            method=self.method,
            horizon=self.horizon,
            tolerance=self.tolerance,
            assumptions=tuple(self.model.assumptions()),
            guarantee=self._method.guarantee,
            contradiction=self._contradiction,
        )


def check_series(model: SteppedModel, series: Series) -> None:
    """Refuse a series that does not fit the model, before any long work."""
    if not isinstance(series, Series):
        raise InputError("series must be a Series; use read_series(path) or Series(effort, catch)")
    for k, row in enumerate(series):
        require_next_step(series[0].time + k, row)
        step_data(model, row)


def estimate(
    model: SteppedModel,
    series: Series,
    horizon: int | None = None,
    method: str = "bounded-error",
    tolerance: float = DEFAULT_TOLERANCE,
    *,
    budget: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Estimate:
    """Bound the state from the first time to one step past the last, each from earlier data only.

    A window holds the last `horizon` steps. Each bound is brought within `tolerance` times its
    width of a trajectory that was found, unless a window's `budget` of linear programs runs out.
    `progress(done, total)` is called after each step.
    """
    first_time = series[0].time if isinstance(series, Series) else 0
    estimator = Estimator(model, horizon, method, tolerance, budget=budget, first_time=first_time)
    check_series(model, series)
    for done, row in enumerate(series, 1):
        estimator.observe(row)
        if progress is not None:
            progress(done, len(series))
    return estimator.result()
