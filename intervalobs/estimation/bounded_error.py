"""The bounded-error method: every state that the model, prior, deviations and data admit."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.series import Observation
from intervalobs.estimation.continuous_window import solver_for
from intervalobs.estimation.discrete_window import (
    Goal,
    StepData,
    constant_bounds,
    step_data,
    unknown_quantities,
)
from intervalobs.estimation.forking import Forkable
from intervalobs.models.transition import SteppedModel
from intervalobs.models.window_size import fitting_steps
from intervalobs.search.status import Status


class Settings(NamedTuple):
    horizon: int
    tolerance: float
    budget: int | None
    outliers: int

    @property
    def hindsight(self) -> int:
        """The steps in a window that looks back over the data.

        The limit on outliers holds only for windows of one horizon.
        """
        return self.horizon * (1 if self.outliers else 2)


def window_length(model: SteppedModel, steps: Sequence[StepData], wanted: int) -> int:
    """`wanted`, or fewer if a window of that many of these steps would be too large."""
    needed, is_uncertain = min(wanted, len(steps)), any(step.is_uncertain for step in steps)
    longest = fitting_steps(model, needed, uncertain_inputs=is_uncertain)
    return wanted if longest == needed else max(longest, 1)


class BoundedError(Forkable):
    """Each window starts from, and keeps narrowing, the bounds found for its times."""

    guarantee = "every state that the model, prior, deviations and earlier data admit"

    def __init__(self, model: SteppedModel, settings: Settings) -> None:
        self._model, self._settings = model, settings
        self.solver = solver_for(model, settings.tolerance, settings.budget, settings.outliers)
        self._steps: list[StepData] = []
        self._known = list(unknown_quantities(model, model.prior_box().to_pairs()))
        self._constants, self._first_time = constant_bounds(model), Fraction(0)

    def start(self, time: Fraction) -> tuple[Floats, Status]:
        """The bounds at the first time: quantities, then unknown constants."""
        self._first_time = time
        status = self.solver.solve([], self._known[0][None], self._constants, Goal(first_time=time))
        return np.concatenate([self._known[0], self._constants]), status

    def advance(self, row: Observation) -> tuple[Floats, Status]:
        """Take in one row, and return the bounds for the time after it."""
        step = step_data(self._model, row)
        horizon = self._settings.horizon
        steps = [*self._steps[max(0, len(self._steps) + 1 - horizon) :], step]
        steps = steps[-window_length(self._model, steps, horizon) :]
        first = len(self._steps) + 1 - len(steps)
        known = np.array([*self._known[first:], *unknown_quantities(self._model)])
        status = self.solver.solve(steps, known, self._constants)
        if status != Status.INCONSISTENT:
            self._steps.append(step)
            self._known[first:] = known
        return np.concatenate([known[-1], self._constants]), status

    def smooth(self, progress: Callable[[int, int], None]) -> tuple[Floats, list[Status]]:
        """Bound every time from all the data, in overlapping windows from the last to the first."""
        known, constants, count = np.array(self._known), self._constants.copy(), len(self._steps)
        length = window_length(self._model, self._steps, self._settings.hindsight)
        statuses: list[Status] = []
        while len(statuses) <= count and Status.INCONSISTENT not in statuses[:1]:
            latest = count - len(statuses)
            first = max(0, min(latest + length // 4, count) - length)
            times = range(length // 4 if first else 0, latest - first + 1)
            window = slice(first, first + length + 1)
            goal = Goal(times, first_time=self._first_time)
            status = self.solver.solve(self._steps[window][:length], known[window], constants, goal)
            statuses[:0] = [status] * len(times)
            progress(len(statuses), count + 1)
        return _with_constants(known, constants), statuses

    def look_ahead(
        self, rows: Sequence[Observation], quantities: Sequence[int] | None = None
    ) -> tuple[Floats, Floats, list[Status]]:
        """The bounds now and after each future row, the catch of each row, and the statuses.

        The first windows still hold the last data, which keeps the links between the states.
        """
        horizon, now = self._settings.horizon, len(self._steps)
        steps = [*self._steps, *(step_data(self._model, row) for row in rows)]
        known = np.array([*self._known, *unknown_quantities(self._model, times=len(rows))])
        constants, catches = self._constants.copy(), np.empty((len(rows), 2))
        statuses: list[Status] = []
        length = window_length(self._model, steps[max(0, now - horizon) :], 2 * horizon)
        ahead = min(horizon, len(rows), max(length - now, (length + 1) // 2))
        behind = min(horizon, length - ahead)
        for start in range(now, len(steps), ahead):
            first, end = max(0, start - behind), min(start + ahead, len(steps))
            caught = np.empty((end - first, 2)) if quantities is None else None
            goal = Goal(
                range(start - first + (caught is None), end - first + 1), quantities, caught
            )
            status = self.solver.solve(steps[first:end], known[first : end + 1], constants, goal)
            if status == Status.INCONSISTENT:
                statuses = [status] * len(rows)
                break
            statuses += [status] * (end - start)
            if caught is not None:
                catches[start - now : end - now] = caught[start - first :]
        return _with_constants(known[now:], constants), catches, statuses


def _with_constants(known: Floats, constants: Floats) -> Floats:
    return np.concatenate([known, np.tile(constants, (len(known), 1, 1))], axis=1)
