"""A piece is a window's bounds under one assumption of where the trajectory runs.

Every trajectory that fits the data is in at least one piece. Places count from the series' start.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.estimation.windows.interface import Cuts, Goal, StepData, WindowSolver
from intervalobs.search.status import Status


class Piece(NamedTuple):
    first: int
    known: Floats
    """The bounds on the quantities at each time from `first` on."""
    constants: Floats
    cuts: tuple[Cuts, ...] = ()

    def within(self, window: Piece) -> Piece:
        """A copy of the window's bounds, narrowed by what this piece knows of its times."""
        known = window.known.copy()
        start = max(self.first, window.first)
        end = max(start, min(self.first + len(self.known), window.first + len(known)))
        shared = slice(start - window.first, end - window.first)
        known[shared] = intersect(known[shared], self.known[start - self.first : end - self.first])
        cuts = [cut.copy() for cut in self.cuts if 0 <= cut.place - window.first < len(known)]
        return Piece(window.first, known, intersect(self.constants, window.constants), tuple(cuts))

    def copy(self) -> Piece:
        cuts = tuple(cut.copy() for cut in self.cuts)
        return Piece(self.first, self.known.copy(), self.constants.copy(), cuts)

    def cuts_at(self, place: int) -> tuple[Cuts, ...]:
        return tuple(cut for cut in self.cuts if cut.place == place and len(cut.limits))

    def narrow(self, solver: WindowSolver, steps: Sequence[StepData], goal: Goal) -> Status:
        """Solve the window of these steps, which start at `first`, in place."""
        cuts = [cut._replace(place=cut.place - self.first) for cut in self.cuts]
        return solver.solve(steps, self.known, self.constants, goal._replace(cuts=cuts))


def intersect(x: Floats, y: Floats) -> Floats:
    return np.stack([np.maximum(x[..., 0], y[..., 0]), np.minimum(x[..., 1], y[..., 1])], axis=-1)


def hull(bounds: Sequence[Floats]) -> Floats:
    stacked = np.array(bounds)
    return np.stack([stacked[..., 0].min(axis=0), stacked[..., 1].max(axis=0)], axis=-1)


def join(pieces: Sequence[Piece]) -> Piece:
    """A piece without cuts that holds all these, which have the same times."""
    known, constants = [piece.known for piece in pieces], [piece.constants for piece in pieces]
    return Piece(pieces[0].first, hull(known), hull(constants))
