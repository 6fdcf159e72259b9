"""Windows in which a few catches may be arbitrarily wrong."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.pairs import EMPTY, ENTIRE, Floats
from intervalobs.errors import InputError
from intervalobs.estimation.discrete_window import Goal, StepData, WindowSolver
from intervalobs.estimation.forking import Forkable
from intervalobs.models.transition import SteppedModel
from intervalobs.search.options import require_count
from intervalobs.search.status import Status
from intervalobs.wording import option

MAX_CASES = 2000


def require_outliers(outliers: int, horizon: int) -> None:
    require_count(outliers, option("outliers"), 0)
    if outliers >= horizon:
        raise InputError(
            f"{option('outliers')} is {outliers} with a horizon of {horizon}, so no catch would "
            "count; "
            "lengthen the horizon"
        )
    if math.comb(horizon, outliers) > MAX_CASES:
        raise InputError(
            f"{outliers} outliers in {horizon} steps make more cases than the limit of "
            f"{MAX_CASES}; allow fewer outliers, or shorten the horizon"
        )


class OutlierSolver(WindowSolver, Forkable):
    """Solves a window once for each choice of catches to leave out, and joins the results.

    The caller must pass no window with more observed steps than the limit on outliers is for.
    """

    def __init__(
        self, model: SteppedModel, tolerance: float, budget: int | None, outliers: int
    ) -> None:
        super().__init__(model, tolerance, budget)
        self.outliers = outliers
        self.wrong: set[Fraction] = set()
        """The times of the catches that are proved wrong."""

    def solve(
        self, steps: Sequence[StepData], known: Floats, constants: Floats, goal: Goal | None = None
    ) -> Status:
        if not self.outliers:
            return super().solve(steps, known, constants, goal)
        catches, goal = self.model.catch_outputs, goal or Goal()
        observed = {step.time for step in steps if np.isfinite(step.outputs[catches]).any()}
        wrong, suspects = observed & self.wrong, sorted(observed - self.wrong)
        if len(wrong) > self.outliers:
            return Status.INCONSISTENT
        results = [known, constants, *([] if goal.catches is None else [goal.catches])]
        joined = [np.full_like(array, EMPTY) for array in results]
        possible: dict[frozenset[Fraction], Status] = {}
        # Leaving out more catches only adds states, so the largest choices cover all the others.
        for choice in itertools.combinations(
            suspects, min(self.outliers - len(wrong), len(suspects))
        ):
            parts = [array.copy() for array in results]
            kept = [
                _without(step, catches) if step.time in wrong or step.time in choice else step
                for step in steps
            ]
            status = super().solve(
                kept, parts[0], parts[1], goal._replace(catches=parts[2]) if parts[2:] else goal
            )
            if status != Status.INCONSISTENT:
                possible[frozenset(choice)] = status
                for whole, part in zip(joined, parts, strict=True):
                    whole[..., 0] = np.minimum(whole[..., 0], part[..., 0])
                    whole[..., 1] = np.maximum(whole[..., 1], part[..., 1])
        if not possible:
            return Status.INCONSISTENT
        # If every case that keeps a catch is impossible, that catch is wrong. When all the
        # suspects can be left out at once, no case kept one, so nothing is learnt.
        if len(suspects) > self.outliers - len(wrong):
            self.wrong |= frozenset.intersection(*possible)
        for array, whole in zip(results, joined, strict=True):
            array[:] = whole
        return Status.BUDGET if Status.BUDGET in possible.values() else Status.CONVERGED


def _without(step: StepData, catches: slice) -> StepData:
    outputs = step.outputs.copy()
    outputs[catches] = ENTIRE
    return step._replace(outputs=outputs)
