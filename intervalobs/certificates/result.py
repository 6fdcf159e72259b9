"""What a check returns."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NoReturn

from intervalobs.arithmetic.interval import Interval
from intervalobs.errors import UndecidableError
from intervalobs.search.status import Status


class Verdict(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    """The opposite is proved."""
    UNDECIDED = "undecided"


@dataclass(frozen=True, eq=False)
class Certificate:
    """A claim and what was proved about it."""

    claim: str
    verdict: Verdict
    detail: str = ""
    """Exactly what was proved, or why nothing was."""
    value: Interval | None = None
    """An enclosure of the figure that the claim is about."""
    witness: Interval | None = None
    """A box proved to hold a counterexample, or the state at which a bound is reached."""
    status: Status | None = None
    """For a figure sought to a tolerance, whether that was met."""

    def __bool__(self) -> NoReturn:
        raise UndecidableError("a claim may be undecided; test .verdict == 'proved'")
