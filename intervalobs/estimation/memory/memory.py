"""Solve windows under what is remembered of the data before them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats, Integers
from intervalobs.estimation.memory.pieces import Piece, hull, join
from intervalobs.estimation.windows.interface import Goal, StepData, WindowSolver
from intervalobs.search.status import Status


class Memory(NamedTuple):
    """It is never changed in place, so a forecast or an unfinished update leaves no trace."""

    pieces: tuple[Piece, ...] = ()
    """With none, nothing is known beyond each time's bounds."""
    place: int = 0
    """The time whose set the pieces describe."""

    def parts_of(self, window: Piece) -> list[Piece]:
        return [piece.within(window) for piece in self.pieces] or [window.copy()]

    def solve(
        self, solver: WindowSolver, steps: Sequence[StepData], window: Piece, goal: Goal
    ) -> tuple[Status, Memory]:
        """Narrow the window in place to the hull of its pieces, and return those as well."""
        if not self.pieces:
            return solver.solve(steps, window.known, window.constants, goal), self
        pieces = self.parts_of(window)
        if len(pieces) == 1:
            status = pieces[0].narrow(solver, steps, goal)
        else:
            status, pieces = _solve_outermost(solver, steps, pieces, goal)
        if status != Status.INCONSISTENT:
            whole = join(pieces)
            window.known[:], window.constants[:] = whole.known, whole.constants
        return status, self._replace(pieces=tuple(pieces))

    def until(self, last: int, assumed: Integers) -> Memory:
        """Without what rests on assumed inputs: later times, and these quantities of the last."""
        pieces = []
        for piece in self.pieces:
            known = piece.known[: last + 1 - piece.first].copy()
            known[-1, assumed] = ENTIRE
            pieces.append(piece._replace(known=known))
        return self._replace(pieces=tuple(pieces))


def _solve_outermost(
    solver: WindowSolver, steps: Sequence[StepData], pieces: list[Piece], goal: Goal
) -> tuple[Status, list[Piece]]:
    """Narrow each piece cheaply, and bring to the tolerance only those that set a bound."""
    outputs: dict[int, Floats] = {}
    statuses: dict[int, Status] = {}
    left = dict(enumerate(pieces))

    def solve(number: int, aim: Goal) -> Status:
        if goal.first_outputs is not None:
            outputs[number] = np.empty_like(goal.first_outputs)
        status = left[number].narrow(solver, steps, aim._replace(first_outputs=outputs.get(number)))
        if status == Status.INCONSISTENT:
            del left[number]
        return status

    for number in list(left):
        solve(number, goal._replace(times=(), quantities=[], budget=0, seeks_points=False))
    times = list(goal.times)
    while left:
        numbers = list(left)
        bounds = np.array([[*p.known[times].reshape(-1, 2), *p.constants] for p in left.values()])
        outermost = {
            *bounds[..., 0].argmin(axis=0).tolist(),
            *bounds[..., 1].argmax(axis=0).tolist(),
        }
        wanted = numbers if outputs else [numbers[k] for k in sorted(outermost)]
        if statuses.keys() >= set(wanted):
            if goal.first_outputs is not None:
                goal.first_outputs[:] = hull([outputs[number] for number in left])
            is_tight = all(statuses[number] == Status.CONVERGED for number in wanted)
            return Status.CONVERGED if is_tight else Status.BUDGET, list(left.values())
        statuses |= {number: solve(number, goal) for number in wanted if number not in statuses}
    return Status.INCONSISTENT, []
