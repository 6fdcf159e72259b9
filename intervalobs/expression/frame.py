"""Boxes whose ends are not doubles, such as "0.1", as exact images of boxes whose ends are."""

import math
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.sides import End, exact_sides
from intervalobs.expression.function import TracedFunction, trace
from intervalobs.expression.graph import Term


def exact_frame(box: Any) -> tuple[TracedFunction, Interval] | None:
    """A map and a box that it takes onto exactly this one; None if `as_box` will do.

    An outward-rounded box is fine for bounds over all its points, but its extra points must not
    serve as minimisers or counterexamples. The map moves each point by about its rounding error,
    so units and precision are kept. A side that is one number becomes a constant.
    """
    sides, rounded = exact_sides(box), as_box(box).to_pairs().tolist()
    if all(_is_plain(side, doubles) for side, doubles in zip(sides, rounded, strict=True)):
        return None

    def place(z: Any) -> list[Term]:
        return [_place(*parts) for parts in zip(z, sides, rounded, strict=True)]

    inner = [
        (doubles[0], doubles[0]) if _is_point(side) else doubles
        for side, doubles in zip(sides, rounded, strict=True)
    ]
    return trace(place, len(sides)), as_box(inner)


def _is_point(side: tuple[End, End]) -> bool:
    lo, hi = side
    if isinstance(lo, Fraction) and isinstance(hi, Fraction):
        return lo == hi and math.isfinite(Interval(lo).lo)
    return lo is hi


def _is_plain(side: tuple[End, End], doubles: list[float]) -> bool:
    return not _is_point(side) and all(
        math.isinf(double) or (isinstance(end, Fraction) and end == double)
        for end, double in zip(side, doubles, strict=True)
    )


def _is_near(end: End, double: float) -> bool:
    """Whether end/double is within a hundredth of 1."""
    return double != 0 and Interval(end) / double in Interval(0.99, 1.01)


def _place(z: Term, side: tuple[End, End], doubles: list[float]) -> Term:
    """A rising function of z that takes the doubles to the ends of the side."""
    lift = z.graph.lift
    if _is_point(side):
        return lift(side[0])
    if _is_plain(side, doubles):
        return z
    low, high = doubles
    if math.isinf(low) or math.isinf(high):
        end, double = (side[1], high) if math.isinf(low) else (side[0], low)
        return z * (lift(end) / double) if _is_near(end, double) else z - double + lift(end)
    lo, hi, share = lift(side[0]), lift(side[1]), 1 / (Fraction(high) - Fraction(low))
    if low < 0 < high and _is_near(side[0], low) and _is_near(side[1], high):
        # A shift would swamp the points near 0, so scale by a factor that runs from one end's to
        # the other's. Both are near 1 and |z| is below the width, so the slope is above 0.97.
        first, last = lo / low, hi / high
        change = (last - first) * share
        return z * first if change.exact == 0 else z * (first - change * low + change * z)
    slope = (hi - lo) * share
    return lo + (z - low) * slope if abs(low) <= abs(high) else hi + (z - high) * slope
