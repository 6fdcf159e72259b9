"""How many linear programs a window may spend on trajectories and branches."""

from typing import NamedTuple

from intervalobs.estimation.forking import Forkable
from intervalobs.search.status import Status

_WITH_UNKNOWNS = 300_000
_WITHOUT_UNKNOWNS = 600
_LONGEST_REST = 16
# Neighbouring times share much of their work.
_TIMES_A_BUDGET = 4


class Allotment(NamedTuple):
    solves: int
    may_branch: bool = True


class Budget(Forkable):
    """The user's number for each time that is bounded, or else a default.

    With no unknown constants, data soon narrow the boxes without any branching. So by default it
    gets little, and after each window that it fails to settle, it rests for twice as many.
    """

    def __init__(self, given: int | None, *, has_unknowns: bool) -> None:
        self._given, self._has_unknowns = given, has_unknowns
        self._rest = self._rest_left = 0

    def allot(self, steps: int, times: int, asked: int | None) -> Allotment:
        given = self._given if asked is None else asked
        if given is not None:
            return Allotment(given * times)
        shares = 1 + (times - 1) / _TIMES_A_BUDGET
        if self._has_unknowns:
            # Longer windows cost more for each LP, so fewer are allowed.
            return Allotment(int(shares * _WITH_UNKNOWNS / (steps + 10)))
        return Allotment(int(shares * _WITHOUT_UNKNOWNS), may_branch=not self._rest_left)

    def note(self, status: Status) -> None:
        """Of each window that takes in new data."""
        if status == Status.CONVERGED:
            self._rest = self._rest_left = 0
        elif self._rest_left:
            self._rest_left -= 1
        else:
            self._rest = self._rest_left = min(max(2 * self._rest, 2), _LONGEST_REST)
