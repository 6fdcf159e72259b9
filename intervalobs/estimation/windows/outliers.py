"""Windows in which the readings of a few times may be arbitrarily wrong."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import EMPTY, ENTIRE, Floats
from intervalobs.data.series import as_times
from intervalobs.estimation.forking import Forkable
from intervalobs.estimation.windows.interface import Cuts, Findings, Goal, StepData, WindowSolver
from intervalobs.models.interface import SteppedModel
from intervalobs.search.status import Status


class OutlierSolver(Forkable):
    """Runs another solver once for each choice of readings to leave out, and joins the results.

    The caller must pass no window with more observed steps than the limit on outliers is for.
    The other solver must carry nothing that it learns from one choice into the next.
    """

    def __init__(self, solver: WindowSolver, model: SteppedModel, outliers: int) -> None:
        self._solver = solver
        self._model = model
        self._outliers = outliers
        self._wrong: set[Fraction] = set()
        """The times of the readings that are proved wrong."""

    def solve(
        self, steps: Sequence[StepData], known: Floats, constants: Floats, goal: Goal | None = None
    ) -> Status:
        goal = goal or Goal()
        fallible = self._model.transition(uncertain_inputs=False).fallible_outputs
        observed = {step.time for step in steps if np.isfinite(step.outputs[fallible]).any()}
        wrong = observed & self._wrong
        suspects = sorted(observed - self._wrong)
        allowance = self._outliers - len(wrong)
        if allowance < 0:
            return Status.INCONSISTENT
        given = _Bounds(known, constants, goal.first_outputs, goal.cuts)
        joined = [np.full_like(array, EMPTY) for array in given.arrays()]
        possible: dict[frozenset[Fraction], Status] = {}
        # Leaving out more readings only adds states, so the largest choices cover all the others.
        for choice in itertools.combinations(suspects, min(allowance, len(suspects))):
            left_out = wrong.union(choice)
            kept = [_without(step, fallible) if step.time in left_out else step for step in steps]
            case = given.copy()
            own_goal = goal._replace(first_outputs=case.first_outputs, cuts=case.cuts)
            status = self._solver.solve(kept, case.known, case.constants, own_goal)
            if status != Status.INCONSISTENT:
                possible[frozenset(choice)] = status
                for whole, part in zip(joined, case.arrays(), strict=True):
                    whole[..., 0] = np.minimum(whole[..., 0], part[..., 0])
                    whole[..., 1] = np.maximum(whole[..., 1], part[..., 1])
        if not possible:
            return Status.INCONSISTENT
        # If every case that keeps a reading is impossible, that reading is wrong. When all the
        # suspects can be left out at once, no case kept one, so nothing is learnt.
        if len(suspects) > allowance:
            self._wrong |= frozenset.intersection(*possible)
        for array, whole in zip(given.arrays(), joined, strict=True):
            array[:] = whole
        return Status.BUDGET if Status.BUDGET in possible.values() else Status.CONVERGED

    def findings(
        self, times: Sequence[Fraction], bounds: Floats, *, in_hindsight: bool
    ) -> Findings:
        found = self._solver.findings(times, bounds, in_hindsight=in_hindsight)
        return found._replace(wrong_readings=tuple(as_times(sorted(self._wrong)).tolist()))


class _Bounds(NamedTuple):
    """All that a solver writes to."""

    known: Floats
    constants: Floats
    first_outputs: Floats | None
    cuts: Sequence[Cuts]

    def arrays(self) -> list[Floats]:
        outputs = [] if self.first_outputs is None else [self.first_outputs]
        return [self.known, self.constants, *outputs, *(cut.limits for cut in self.cuts)]

    def copy(self) -> _Bounds:
        outputs = None if self.first_outputs is None else self.first_outputs.copy()
        return _Bounds(
            self.known.copy(), self.constants.copy(), outputs, [cut.copy() for cut in self.cuts]
        )


def _without(step: StepData, readings: slice) -> StepData:
    outputs = step.outputs.copy()
    outputs[readings] = ENTIRE
    return step._replace(outputs=outputs)
