"""Narrow a path by Taylor models: raise the degree, then bisect the start where it is loosest."""

import math
from dataclasses import dataclass, replace

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.flow.integrator import Integrator
from intervalobs.flow.path import Path, hull_of
from intervalobs.flow.taylor_models.course import Follower
from intervalobs.flow.taylor_models.guessing.degrees import better_degree, first_degree
from intervalobs.flow.taylor_models.guessing.shapes import Shape
from intervalobs.flow.taylor_models.programme import Programme
from intervalobs.flow.taylor_models.sets import wide_sides
from intervalobs.flow.tightness import Witnesses

# A gap below this share of a state's peak so far is made by rounding, which no bisection removes.
_ROUNDING_GAP = 1e-9
_TIMES_A_BUDGET = 10_000
_PROGRESS = 0.9
_MOST_STALLS = 4
# A piece that lasts this share of the time that a single solution does is left as it is.
_LONG_ENOUGH = 0.8


@dataclass(eq=False)
class _Piece:
    """The pieces' boxes cover the start, and each path holds all the solutions from its box."""

    box: Floats
    path: Path
    degree: int = 0
    shape: Shape | None = None
    has_lasted: bool = False
    """Whether its own polynomial reached the last time that can be reached."""
    looseness: float = math.inf
    """That of its parent."""
    stalls: int = 0
    """How many refinements in a row have gained little."""


class Splitter:
    def __init__(self, integrator: Integrator, box: Floats, witnesses: Witnesses) -> None:
        self._integrator, self._box, self._witnesses = integrator, box, witnesses
        self._programme = Programme(integrator.field)
        self._count, self._horizon = len(witnesses.times), float(witnesses.times[-1, 0])
        """No box gets past the time at which one of its points fails."""
        self._work, self._failures = 0.0, 0

    def narrow(self, path: Path, budget: int) -> Path:
        # Each time asked for costs some work, which must not keep the last from being reached.
        budget *= 1 + len(self._witnesses.times) // _TIMES_A_BUDGET
        pieces = [_Piece(self._box, path)]
        while self._work < budget:
            piece = self._shortest(pieces) or self._loosest(pieces)
            if piece is None:
                break
            pieces.remove(piece)
            pieces += [self._follow(part, budget) for part in self._refine(piece)]
        return hull_of([piece.path for piece in pieces])

    def _shortest(self, pieces: list[_Piece]) -> _Piece | None:
        """The piece that fails first, unless a single solution does not get much further."""
        piece = min(pieces, key=lambda piece: piece.path.reached)
        if not self.falls_short(piece.path):
            return None
        self._failures += 1
        # A single solution is not charged to the budget, so it is followed ever more seldom.
        if self._failures.bit_count() == 1:
            centre = Interval.unchecked(*piece.box.T).mid
            times = self._witnesses.times
            single = self._integrator.by_mean_values(np.c_[centre, centre], times)
            self._count = min(self._count, single.times_reached)
            self._horizon = min(self._horizon, single.reached)
        return piece if self.falls_short(piece.path) and len(wide_sides(piece.box)) else None

    def falls_short(self, path: Path) -> bool:
        """Whether it ends well before every single solution that was followed."""
        return path.times_reached < self._count or path.reached < _LONG_ENOUGH * self._horizon

    def _loosest(self, pieces: list[_Piece]) -> _Piece | None:
        """The piece with the bound that is furthest from any solution, if that is too far."""
        witnesses = self._witnesses
        whole = hull_of([piece.path for piece in pieces])
        count = min(self._count, whole.times_reached)
        ends = whole.ends[:count]
        if not np.isfinite(ends).all():
            return None
        peaks = np.maximum.accumulate(np.abs(ends).max(axis=-1, keepdims=True))
        floors = _ROUNDING_GAP * peaks + 1e-300
        least = np.maximum(witnesses.tolerance * np.diff(ends), floors)
        units = np.maximum(np.diff(witnesses.attained[:count]), floors)
        is_open = witnesses.open_bounds(ends)
        chosen, looseness = None, 0.0
        for piece in pieces:
            gaps = witnesses.gaps(piece.path.ends[:count])
            with np.errstate(over="ignore"):
                own = float(np.max(gaps / units, where=is_open & (gaps > least), initial=0.0))
            if own > looseness and piece.stalls <= _MOST_STALLS:
                chosen, looseness = piece, own
        if chosen is not None:
            is_stalled = chosen.has_lasted and looseness > _PROGRESS * chosen.looseness
            chosen.stalls = chosen.stalls + 1 if is_stalled else 0
            chosen.looseness = looseness
        return chosen

    def _refine(self, piece: _Piece) -> list[_Piece]:
        sides = wide_sides(piece.box)
        if not len(sides):
            return [replace(piece, stalls=_MOST_STALLS + 1)]
        if piece.shape is None:
            return [replace(piece, degree=first_degree(self._programme, len(sides)))]
        is_lost = not piece.has_lasted
        if higher := better_degree(self._programme, piece.degree, piece.shape, is_lost=is_lost):
            return [replace(piece, degree=higher)]
        side = sides[np.argmax(piece.shape.shares)]
        lower, upper = piece.box.copy(), piece.box.copy()
        lower[side, 1] = upper[side, 0] = Interval(*piece.box[side]).mid
        return [replace(piece, box=lower), replace(piece, box=upper)]

    def _follow(self, piece: _Piece, budget: int) -> _Piece:
        witnesses, sides = self._witnesses, wide_sides(piece.box)
        self._work += 1
        if not len(sides):
            return piece
        course = Follower(
            self._programme,
            piece.box,
            piece.degree,
            witnesses.times,
            witnesses.attained.shape[1],
            witnesses.tolerance,
            budget - self._work,
        ).run()
        self._work += course.work
        witnesses.add(course.attained)
        return replace(
            piece,
            path=piece.path & course.path,
            shape=course.shape,
            has_lasted=course.path.times_reached >= self._count,
        )
