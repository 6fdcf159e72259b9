"""Decide when the set is described anew, and keep what was found.

Each window holds one described time, which sums up all the data before it. So the work of a step
does not grow with the series.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.estimation.forking import Forkable
from intervalobs.estimation.memory.memory import Memory
from intervalobs.estimation.memory.pieces import Piece, join
from intervalobs.estimation.memory.polytopes import as_polytope
from intervalobs.estimation.memory.survey import Survey
from intervalobs.estimation.state_set import Polytope
from intervalobs.estimation.windows.interface import Cuts, StepData, WindowSolver
from intervalobs.models.interface import SteppedModel

# A polytope around a wide, bent set forgets much. So the last few are cut again once later data
# have narrowed their boxes to this share, unless the model is linear or large.
_MOST_REDONE, _REDO_BELOW, _MOST_COLUMNS = 6, 0.85, 300


class History(NamedTuple):
    """The steps so far, and the bounds on each time and on the constants, to narrow in place."""

    steps: Sequence[StepData]
    known: list[Floats]
    constants: Floats

    def window(self, first: int, last: int) -> Piece:
        return Piece(first, np.array(self.known[first : last + 1]), self.constants.copy())

    def keep(self, piece: Piece) -> None:
        self.known[piece.first : piece.first + len(piece.known)] = piece.known
        self.constants[:] = piece.constants


class _Described(NamedTuple):
    """Cuts that hold for every trajectory, the start of their window, and their box's widths."""

    cuts: Cuts
    first: int
    widths: Floats


class Keeper(Forkable):
    def __init__(self, model: SteppedModel, *, has_outliers: bool) -> None:
        self.memory = Memory()
        self._model = model
        # A reading that is wrong within one piece need not be wrong.
        self._may_split = not has_outliers
        self._past: dict[int, _Described] = {}

    def cuts_within(self, window: Piece) -> tuple[Cuts, ...]:
        places = range(window.first, window.first + len(window.known))
        return tuple(self._past[place].cuts.copy() for place in places if place in self._past)

    def renew(self, solver: WindowSolver, history: History, first: int) -> bool:
        """Describe the last time, from the window that starts at `first`. False if it is empty."""
        now = len(history.steps)
        if len(self.memory.pieces) == 1 and not self._redo_stale(solver, history):
            return False
        window = history.window(first, now)
        pieces = self.memory.parts_of(window)
        if len(pieces) == 1:
            pieces = [pieces[0]._replace(cuts=self.cuts_within(window))]
        survey = self._survey(solver, history.steps[first:], now)
        pieces = survey.describe(pieces, only_if_worthwhile=True)
        if not pieces:
            return False
        history.keep(join(pieces))
        pieces = [piece._replace(cuts=piece.cuts_at(now)) for piece in pieces]
        if len(pieces) == 1:
            self._note(pieces[0], now, survey)
        self.memory = Memory(tuple(pieces) if pieces[1:] or pieces[0].cuts else (), now)
        return True

    def finder(
        self, solver: WindowSolver, steps: Sequence[StepData], window: Piece, place: int
    ) -> Callable[[], list[Polytope]]:
        """A function that describes one time of the last window, whatever is done meanwhile."""
        pieces, model = self.memory.parts_of(window), self._model
        own_solver = solver.fork() if isinstance(solver, Forkable) else solver

        def find() -> list[Polytope]:
            survey = self._survey(own_solver, steps, place)
            found = survey.describe([piece.copy() for piece in pieces], only_if_worthwhile=False)
            return [as_polytope(model, piece, place) for piece in found]

        return find

    def _survey(self, solver: WindowSolver, steps: Sequence[StepData], place: int) -> Survey:
        return Survey(self._model, solver, steps, place, may_split=self._may_split)

    def _note(self, whole: Piece, place: int, survey: Survey) -> None:
        for cuts in whole.cuts_at(place):
            self._past[place] = _Described(cuts.copy(), whole.first, np.diff(survey.box(whole)))

    def _redo_stale(self, solver: WindowSolver, history: History) -> bool:
        chain: list[int] = []
        place = self.memory.place
        while place in self._past and len(chain) < _MOST_REDONE:
            chain.append(place)
            place = self._past[place].first
        step = self._model.transition(uncertain_inputs=False).plan
        is_stale = False
        for place in reversed(chain):
            _, first, widths = self._past[place]
            if not len(step.relations) or step.columns * (place - first) > _MOST_COLUMNS:
                continue
            window = history.window(first, place)
            survey = self._survey(solver, history.steps[first:place], place)
            is_stale = is_stale or bool(np.any(np.diff(survey.box(window)) < _REDO_BELOW * widths))
            if is_stale:
                piece = survey.describe_again(window._replace(cuts=self.cuts_within(window)))
                if piece is None:
                    return False
                history.keep(piece)
                self._note(piece, place, survey)
        return True
