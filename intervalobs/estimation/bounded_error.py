"""The bounded-error method: every state that the model, prior, deviations and data admit."""

from collections import deque

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.estimation.window import StepData, WindowSolver, step_data
from intervalobs.models.series import Observation
from intervalobs.models.transition import SteppedModel
from intervalobs.search.status import Status


def unknown_quantities(model: SteppedModel, states: Floats | None = None) -> Floats:
    """Bounds for one time, on the given states and on nothing else."""
    known = np.full((1, len(model.quantity_names), 2), ENTIRE)
    if states is not None:
        known[0, : len(states)] = states
    return known


def constant_bounds(model: SteppedModel) -> Floats:
    return np.array([value.bounds for value in model.unknowns.values()]).reshape(-1, 2)


class BoundedError:
    """Each window starts from, and keeps narrowing, the bounds found for its times."""

    guarantee = "every state that the model, prior, deviations and earlier data admit"

    def __init__(
        self, model: SteppedModel, horizon: int, tolerance: float, budget: int | None
    ) -> None:
        self._model, self._solver = model, WindowSolver(model, tolerance, budget)
        self._steps: deque[StepData] = deque(maxlen=horizon)
        self._known = unknown_quantities(model, model.prior_box().to_pairs())
        self._constants = constant_bounds(model)

    def start(self) -> tuple[Floats, Status]:
        """The bounds at the first time: quantities, then unknown constants."""
        status = self._solver.solve([], self._known, self._constants)
        return np.concatenate([self._known[-1], self._constants]), status

    def advance(self, row: Observation) -> tuple[Floats, Status]:
        """Take in one row, and return the bounds for the time after it."""
        steps = self._steps.copy()
        steps.append(step_data(self._model, row))
        known = np.concatenate([self._known[-len(steps) :], unknown_quantities(self._model)])
        status = self._solver.solve(steps, known, self._constants)
        self._steps, self._known = steps, known
        return np.concatenate([known[-1], self._constants]), status
