"""Describe the set of one time of a window: cut each piece to shape, and split or join them.

Only the solver narrows or discards a piece, and the halves of a split cover their parent. So the
guesses here decide the tightness and the cost, and nothing else.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.estimation.memory.guessing import directions
from intervalobs.estimation.memory.guessing.shape import Shape
from intervalobs.estimation.memory.pieces import Piece, hull, join
from intervalobs.estimation.windows.discrete import narrow, window_table
from intervalobs.estimation.windows.interface import Cuts, Goal, StepData, WindowSolver
from intervalobs.models.interface import SteppedModel
from intervalobs.search.status import Status

MOST_PIECES = {1: 48, 2: 48, 3: 32, 4: 16, 5: 8, 6: 8}
"""By the number of states and unknown constants. A larger model keeps one piece."""
_CUTS_PER_SIDE, _MOST_CUTS, _CUTS_TIMES_COLUMNS = 7, 64, 20_000
# A piece is hollow if no state is in this share of it around its centre.
_CORE = 0.2
# A part of a hollow piece is split further while that removes this share of its volume.
_LEAST_GAIN = 0.1
_BUDGET = 50


class _Polytope(NamedTuple):
    piece: Piece
    shape: Shape


class Survey:
    """Works on the pieces of one window, for the time at `place` in the series."""

    def __init__(
        self,
        model: SteppedModel,
        solver: WindowSolver,
        steps: Sequence[StepData],
        place: int,
        *,
        may_split: bool,
    ) -> None:
        self._solver, self._steps, self._place = solver, steps, place
        self._transition = model.transition(uncertain_inputs=any(s.is_uncertain for s in steps))
        self._states = self._transition.state_places
        size = len(self._states) + len(self._transition.parameters)
        columns = self._transition.unrolled(len(steps)).columns
        self._most_cuts = max(
            2, min(_CUTS_PER_SIDE * size - 4, _MOST_CUTS, _CUTS_TIMES_COLUMNS // columns)
        )
        self._most_pieces = MOST_PIECES.get(size, 1) if may_split else 1

    def describe(self, pieces: list[Piece], *, only_if_worthwhile: bool) -> list[Piece]:
        """Pieces with cuts at the place, which hold all that these do; none if no state fits."""
        whole = join(pieces)
        box = self.box(whole)
        if not np.all(np.abs(box) < 1e60) or np.all(np.diff(box) <= 1e-9 * np.abs(box[:, 1:])):
            return pieces
        with np.errstate(all="ignore"):
            if len(pieces) == 1:
                guess = self._guess(pieces[0])
                if only_if_worthwhile and not (
                    guess.is_worthwhile or (guess.lasts and self._has_hollow_box(pieces[0]))
                ):
                    return pieces
                polytopes = self._cut(pieces, guess.weights)
                # Any thin, bent set is hollow on its own scale, but gains too little from pieces.
                if polytopes and not self._has_hollow_box(polytopes[0].piece):
                    return [polytopes[0].piece]
            else:
                polytopes = [part for piece in pieces for part in self._cut_to_shape(piece)]
                polytopes = self._joined_if_alike(polytopes)
            return self._split_hollow(polytopes, directions.half_widths(box))

    def describe_again(self, piece: Piece) -> Piece | None:
        """One piece with new cuts at the place; None if no state fits."""
        with np.errstate(all="ignore"):
            found = self._cut([piece], self._guess(piece).weights)
        return found[0].piece if found else None

    def box(self, piece: Piece) -> Floats:
        states = piece.known[self._place - piece.first, self._states]
        return np.concatenate([states, piece.constants])

    def _set_box(self, piece: Piece, box: Floats) -> None:
        piece.known[self._place - piece.first, self._states] = box[: len(self._states)]
        piece.constants[:] = box[len(self._states) :]

    def _guess(self, piece: Piece) -> directions.Guess:
        transition, steps = self._transition, self._steps
        table = window_table(transition, steps, steps[0].time)
        narrow(table, transition.quantities, piece.known)
        table[:, transition.parameters] = piece.constants
        cuts = [cut._replace(place=cut.place - piece.first) for cut in piece.cuts]
        place, most = self._place - piece.first, self._most_cuts
        try:
            guess = directions.guess_directions(transition, table, steps, cuts, place, most)
        except np.linalg.LinAlgError:
            return directions.Guess(np.empty((0, len(self.box(piece)))), False, False)
        return guess._replace(weights=guess.weights[np.all(np.abs(guess.weights) < 1e70, axis=1)])

    def _holds_states(self, piece: Piece, goal: Goal) -> bool:
        """False only if that is proved."""
        return piece.narrow(self._solver, self._steps, goal) != Status.INCONSISTENT

    def _cut(self, pieces: list[Piece], weights: Floats) -> list[_Polytope]:
        """One polytope around all the pieces, with the best of these directions; none if empty."""
        goal = Goal((), [], budget=_BUDGET, seeks_points=False)
        kept, found = [], []
        for piece in pieces:
            limits = (Interval(weights) @ Interval.unchecked(*self.box(piece).T)).to_pairs()
            sought = Cuts(self._place, weights, limits, is_sought=True)
            case = piece.copy()
            if self._holds_states(case._replace(cuts=(*case.cuts, sought)), goal):
                kept.append(case)
                found.append(limits)
        if not kept:
            return []
        whole, limits = join(kept), hull(found)
        earlier = [cut for cut in kept[0].cuts if cut.place != self._place and len(kept) == 1]
        box = self.box(whole)
        useful = Shape(box, weights, limits).useful_cuts(self._most_cuts)
        cuts = Cuts(self._place, weights[useful], limits[useful])
        return [_Polytope(whole._replace(cuts=(*earlier, cuts)), Shape(box, *cuts[1:3]))]

    def _cut_to_shape(self, piece: Piece) -> list[_Polytope]:
        """The directions come from the middle of the piece, so its box is found first."""
        goal = Goal([self._place - piece.first], budget=_BUDGET, seeks_points=False)
        if not self._holds_states(piece, goal):
            return []
        return self._cut([piece], self._guess(piece).weights)

    def _is_hollow(self, piece: Piece, around: _Polytope) -> bool:
        core = around.shape.core(_CORE)
        if core is None:
            return False
        case, size = piece.copy(), len(self.box(piece))
        box = self.box(case)
        box[:, 0], box[:, 1] = (
            np.maximum(box[:, 0], core[:size, 0]),
            np.minimum(box[:, 1], core[:size, 1]),
        )
        self._set_box(case, box)
        cuts = (*case.cuts, around.piece.cuts[-1]._replace(limits=core[size:]))
        return not self._holds_states(case._replace(cuts=cuts), Goal((), [], budget=_BUDGET))

    def _has_hollow_box(self, piece: Piece) -> bool:
        if self._most_pieces == 1:
            return False
        box = self.box(piece)
        none = Cuts(self._place, np.empty((0, len(box))), np.empty((0, 2)))
        return self._is_hollow(
            piece, _Polytope(piece._replace(cuts=(none,)), Shape(box, *none[1:3]))
        )

    def _joined_if_alike(self, polytopes: list[_Polytope]) -> list[_Polytope]:
        """One polytope for all, if it is hardly larger than they are together."""
        pieces = [polytope.piece for polytope in polytopes]
        if len(pieces) < 2:
            return polytopes
        whole = join(pieces)
        sides = directions.half_widths(self.box(whole))
        if sum(np.prod(directions.half_widths(self.box(p)) / sides) for p in pieces) < 0.7:
            return polytopes
        joined = self._cut(pieces, self._guess(whole).weights)
        if not joined:
            return []
        if _log_volume(joined) > _log_volume(polytopes) + _LEAST_GAIN:
            return polytopes
        return polytopes if all(self._is_hollow(piece, joined[0]) for piece in pieces) else joined

    def _split_hollow(self, polytopes: list[_Polytope], scales: Floats) -> list[Piece]:
        """Split the hollow ones, and their parts while that pays, the largest first."""
        done: list[Piece] = []
        waiting = [(-p.shape.log_volume(), order, p, False) for order, p in enumerate(polytopes)]
        heapq.heapify(waiting)
        order = len(waiting)
        while waiting and len(done) + len(waiting) < self._most_pieces:
            _, _, polytope, is_part = heapq.heappop(waiting)
            is_hollow = self._is_hollow(polytope.piece, polytope)
            if is_hollow or is_part:
                halves = self._halves(polytope.piece, scales)
                gain = _log_volume([polytope]) - _log_volume(halves)
                if is_hollow or gain > _LEAST_GAIN:
                    for half in halves:
                        order += 1
                        heapq.heappush(waiting, (-half.shape.log_volume(), order, half, True))
                    continue
            done.append(polytope.piece)
        return [*done, *(polytope.piece for _, _, polytope, _ in waiting)]

    def _halves(self, piece: Piece, scales: Floats) -> list[_Polytope]:
        box = self.box(piece)
        side = int(np.argmax(np.diff(box)[:, 0] / scales))
        halves = []
        for end in range(2):
            half, part = piece.copy(), box.copy()
            part[side, end] = box[side].mean()
            self._set_box(half, part)
            halves += self._cut_to_shape(half)
        return halves


def _log_volume(polytopes: list[_Polytope]) -> float:
    volumes = [polytope.shape.log_volume() for polytope in polytopes]
    return float(np.logaddexp.reduce(volumes)) if volumes else -math.inf
