"""The set of states at one time, as a union of polytopes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.errors import InputError


class Polytope(NamedTuple):
    """The points z of `box` with `weights @ z` in `limits`."""

    box: Interval
    weights: Floats
    limits: Interval

    def may_meet(self, box: Interval) -> bool:
        shared = self.box & box
        if np.any(shared.is_empty):
            return False
        return not np.any(((Interval(self.weights) @ shared) & self.limits).is_empty)


@dataclass(frozen=True, eq=False)
class StateSet:
    """Every state that the estimate admits at `time` is in one of the `pieces`.

    The coordinates are the `quantities` of the estimate. There are no pieces after a contradiction.
    """

    time: float
    quantities: tuple[str, ...]
    pieces: tuple[Polytope, ...]
    state_count: int
    constant_count: int

    def __contains__(self, point: Any) -> bool:
        """False only if the point is proved to be outside.

        It has the states, or those and then the unknown constants, or maps names to values.
        """
        box = self._as_box(point)
        return any(piece.may_meet(box) for piece in self.pieces)

    def place_of(self, quantity: str) -> int:
        if quantity not in self.quantities:
            raise InputError(
                f"unknown quantity {quantity!r}; use one of {', '.join(self.quantities)}"
            )
        return self.quantities.index(quantity)

    def _as_box(self, point: Any) -> Interval:
        size = len(self.quantities)
        places: Sequence[int]
        if isinstance(point, Mapping):
            places, point = list(map(self.place_of, point)), list(point.values())
            values = as_box(point, "the point") if point else Interval.entire(0)
        else:
            values = as_box(
                point if isinstance(point, Interval) or np.ndim(point) else [point], "the point"
            )
            states = range(self.state_count)
            forms = states, [*states, *range(size - self.constant_count, size)], range(size)
            places = next((form for form in forms if len(form) == len(values)), ())
            if not places:
                names = ", ".join(self.quantities[place] for place in forms[1])
                raise InputError(
                    f"the point has {len(values)} values; give {names}, or the states alone, "
                    "or a mapping from names to values"
                )
        box = np.full((size, 2), ENTIRE)
        box[list(places)] = values.to_pairs()
        return Interval.unchecked(box[:, 0], box[:, 1])

    def __repr__(self) -> str:
        count = "1 piece" if len(self.pieces) == 1 else f"{len(self.pieces)} pieces"
        return f"<StateSet of {', '.join(self.quantities)} at time {self.time}, in {count}>"
