"""The sides of a box as the user wrote them, before they were rounded outward."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.exact import to_extended
from intervalobs.arithmetic.interval import Interval, side_as_pair

End = Fraction | float | Interval
"""An exact number, an infinite float, or an interval around one number, such as `PI`."""

_MOST_ULPS_OF_ROUNDING = 16


def exact_sides(box: Any) -> list[tuple[End, End]]:
    """The ends of each side of a box that `as_box` accepts and that is not empty."""
    if not isinstance(box, Interval) or box.written is None:
        return [_ends(side) for side in box]
    lower, upper = box.written
    if upper is None:
        return [_ends(side) for side in lower]
    pairs = zip(_repeated(lower, len(box)), _repeated(upper, len(box)), strict=True)
    return [(_ends(lo)[0], _ends(hi)[1]) for lo, hi in pairs]


def _repeated(ends: Any, count: int) -> list[Any]:
    is_vector = isinstance(ends, list | tuple | range) or getattr(ends, "ndim", 0) > 0
    items = list(ends) if is_vector else [ends]
    return items * (count // len(items))


def _ends(side: Any) -> tuple[End, End]:
    if isinstance(side, np.ndarray) and not side.ndim:
        return _ends(side[()])
    pair = side_as_pair(side)
    if pair is not None:
        return _end_of_pair(pair[0], 0), _end_of_pair(pair[1], 1)
    if isinstance(side, str) and side.startswith("["):
        return _ends(side[1:-1].split(","))
    if not isinstance(side, Interval):
        return to_extended(side), to_extended(side)
    if side.written is not None:
        lower, upper = side.written
        return _ends(lower) if upper is None else (_ends(lower)[0], _ends(upper)[1])
    if 0 < side.width <= _MOST_ULPS_OF_ROUNDING * math.ulp(side.mid) and side.width < math.inf:
        # This may be one rounded number, such as PI / 3. Taken so, bounds hold either way.
        return side, side
    return to_extended(side.lo), to_extended(side.hi)


def _end_of_pair(end: Any, which: int) -> End:
    """An end is one number, so an interval there is all that is known of it."""
    lo, hi = _ends(end)
    is_one_number = lo is hi or (isinstance(end, Interval) and end.exact is not None)
    if isinstance(end, Interval) and not is_one_number and 0 < end.width < math.inf:
        return end
    return hi if which else lo
