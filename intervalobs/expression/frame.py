"""Boxes whose ends are not doubles, such as "0.1", as exact images of boxes whose ends are."""

import math
from typing import Any

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.expression.function import TracedFunction, trace


def exact_frame(box: Any) -> tuple[TracedFunction, Interval] | None:
    """A map and a box that it takes onto exactly this one; None if `as_box` is already exact.

    An outward-rounded box is fine for bounds over all its points, but its extra points must not
    serve as minimisers or counterexamples.
    """
    if isinstance(box, Interval):
        return None
    rounded = list(as_box(box))
    inexact = [i for i, side in enumerate(box) if _is_rounded(side, rounded[i])]
    if not inexact:
        return None

    def place(z: Any) -> list[Any]:
        point = list(z)
        for i in inexact:
            lo, hi = box[i]
            if rounded[i].lo == -math.inf:
                point[i] = hi - z[i]
            else:
                start = z[i].graph.lift(lo)
                point[i] = start + (z[i] if rounded[i].hi == math.inf else (hi - start) * z[i])
        return point

    unit = list(rounded)
    for i in inexact:
        is_bounded = math.isfinite(rounded[i].lo) and math.isfinite(rounded[i].hi)
        unit[i] = Interval(0, 1 if is_bounded else math.inf)
    return trace(place, len(unit)), Interval(unit)


def _is_rounded(side: Any, rounded: Interval) -> bool:
    if not isinstance(side, list | tuple):
        return False
    ends = zip(side, (rounded.lo, rounded.hi), strict=True)
    return any(math.isfinite(double) and Interval(end).width > 0 for end, double in ends)
