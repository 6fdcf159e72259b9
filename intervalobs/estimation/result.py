"""What an estimate returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError
from intervalobs.search.status import Status


class Statuses(tuple[Status, ...]):
    """One status for each time. Compared with a single status, it stands for its worst."""

    __slots__ = ()

    @property
    def worst(self) -> Status:
        return max(self, key=list(Status).index)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, str):
            return self.worst == other
        return isinstance(other, list | tuple) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __str__(self) -> str:
        return str(self.worst)


@dataclass(frozen=True)
class Contradiction:
    """Proof that nothing satisfies the assumptions and the data."""

    time: float
    """The first time with no bounds. The data before it already conflict."""
    loosen: tuple[str, ...]
    """Assumptions for which a much weaker version was not refuted. This is advice, not proof."""
    message: str


@dataclass(frozen=True, eq=False)
class Estimate:
    """Bounds over time. They are NaN where the status is `inconsistent`."""

    times: Any
    quantities: tuple[str, ...]
    """The states, then totals such as `spawning`, then any unknown constants."""
    bounds: Floats
    """times × quantities × (lower, upper)."""
    state_count: int
    status: Statuses
    method: str
    horizon: int
    tolerance: float
    assumptions: tuple[str, ...]
    """What the guarantee rests on."""
    guarantee: str
    """What the bounds are proved to hold."""
    contradiction: Contradiction | None = None

    @property
    def lower(self) -> Floats:
        """times × states."""
        return self.bounds[:, : self.state_count, 0]

    @property
    def upper(self) -> Floats:
        """times × states."""
        return self.bounds[:, : self.state_count, 1]

    def __getitem__(self, quantity: str) -> Interval:
        """One quantity over time, such as `result["spawning"]`; empty where inconsistent."""
        if quantity not in self.quantities:
            raise InputError(
                f"unknown quantity {quantity!r}; use one of {', '.join(self.quantities)}"
            )
        lo, hi = self.bounds[:, self.quantities.index(quantity)].T
        return Interval.unchecked(
            np.where(np.isnan(lo), np.inf, lo), np.where(np.isnan(hi), -np.inf, hi)
        )

    def __repr__(self) -> str:
        first, last = self.times[0], self.times[-1]
        return f"<Estimate for times {first} to {last}, {self.method}, {self.status}>"
