"""What the loop needs of a method of estimation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol, Self, runtime_checkable

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.series import Observation
from intervalobs.errors import InputError
from intervalobs.estimation.state_set import Polytope
from intervalobs.estimation.windows.interface import WindowSolver
from intervalobs.models.interface import SteppedModel
from intervalobs.search.status import Status

Progress = Callable[[int, int], None]


class Settings(NamedTuple):
    horizon: int
    tolerance: float
    budget: int | None
    outliers: int
    corrected: bool = False
    confidence: float | None = None
    """None if the bounds rest on hard limits alone."""

    @property
    def hindsight(self) -> int:
        """The steps in a window that looks back over the data.

        The limit on outliers holds only for windows of one horizon.
        """
        return self.horizon if self.outliers else 2 * self.horizon


class Progression(NamedTuple):
    """What one row adds."""

    bounds: Floats
    """For the time after the row."""
    status: Status
    revised: Floats | None = None
    """New bounds for the row's own time: corrected ones, or those under its true inputs."""
    revised_status: Status = Status.BUDGET


class Method(Protocol):
    """Turns rows into bounds: the quantities, then the unknown constants."""

    guarantee: str
    """What the bounds are proved to contain."""
    takes_uncertain_inputs: bool
    shortens_windows: bool
    """Whether it uses fewer steps when a window would be too large."""

    def __init__(self, model: SteppedModel, settings: Settings) -> None: ...

    @property
    def model(self) -> SteppedModel:
        """The model whose windows it solves."""

    @property
    def solver(self) -> WindowSolver: ...

    def start(self, time: Fraction) -> tuple[Floats, Status]:
        """The bounds at the first time."""

    def advance(self, row: Observation, *, is_last: bool = True) -> Progression:
        """Take in one row. Its inputs stand in for those of the time after it.

        Unless it `is_last`, bounds that the next row will correct need not be found.
        """

    def close(self, row: Observation) -> tuple[Floats, Status]:
        """Correct the last time by readings of its own, without moving on from it."""

    def fork(self) -> Self:
        """A copy that can advance without changing this one."""


class Future(NamedTuple):
    """Each field has one entry for each future row."""

    bounds: Floats
    first_outputs: Floats
    statuses: list[Status]


@runtime_checkable
class EnclosingMethod(Protocol):
    """A method whose bounds contain the true state, so that more can be proved from them."""

    def smooth(self, progress: Progress) -> tuple[Floats, list[Status]]:
        """Bound every time from all the data."""

    def look_ahead(self, rows: Sequence[Observation], *, floor_of: int | None = None) -> Future:
        """Bound the times of these rows, under their inputs and planned outputs.

        With a probability, the column `floor_of` spends its risk on its lower bound.
        """

    def floors(self, rows: Sequence[Observation], column: int, wanted: float) -> Floats:
        """For each row, a lower bound on one column, as `look_ahead` means it with that `floor_of`.

        Work goes only to the times that the plan affects, and to reaching `wanted`, which is
        above 0. The bounds are -inf if no future is found to fit.
        """

    def least_output(self, rows: Sequence[Observation], place: int, wanted: float) -> float:
        """The same for one row's first output, in every future that `look_ahead` covers."""


@runtime_checkable
class DescribesSets(Protocol):
    """A method that knows more of the last times than their bounds."""

    def polytopes(self, place: int) -> Callable[[], list[Polytope]] | None:
        """A function that finds the set at one of the last two times, from the data so far."""


def require_enclosing(method: Method, purpose: str) -> EnclosingMethod:
    if not isinstance(method, EnclosingMethod):
        raise InputError(
            f"{purpose} needs the method bounded-error, since a best fit guarantees nothing"
        )
    return method
