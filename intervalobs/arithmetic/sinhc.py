"""Enclose sinh(x)/x and its derivatives. As a quotient it would be far too wide on a range."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import EMPTY, Pair
from intervalobs.arithmetic.rounding import (
    INF,
    add_down,
    add_up,
    div_down,
    div_up,
    mul_down,
    mul_up,
)
from intervalobs.compilation.decorators import inner

_LARGEST_SUMMED = 700.0


@inner
def _at_point(x: float, order: int) -> Pair:
    """For x >= 0: the sum of x^j/(j!·(j + order + 1)) over the j that make j + order even."""
    is_beyond, x = x > _LARGEST_SUMMED, min(x, _LARGEST_SUMMED)
    square, j = (mul_down(x, x), mul_up(x, x)), order & 1
    low = high = x if j else 1.0
    lo = hi = 0.0
    # Once each term is under half of the one before, all that are left are under twice the next.
    while high > 1e-17 * lo + 1e-300 or 2 * square[1] > (j + 1) * (j + 2):
        lo = add_down(lo, div_down(low, j + order + 1.0))
        hi = add_up(hi, div_up(high, j + order + 1.0))
        low = mul_down(low, div_down(square[0], (j + 1.0) * (j + 2.0)))
        high = mul_up(high, div_up(square[1], (j + 1.0) * (j + 2.0)))
        j += 2
    return lo, INF if is_beyond else add_up(hi, 2 * high)


@inner
def sinhc(x: Pair, order: int) -> Pair:
    """The derivative of this order. Each rises for x >= 0, and is even or odd as its order is."""
    if pairs.is_empty(x):
        return EMPTY
    ends = x if order & 1 else pairs.absolute(x)
    left = _at_point(abs(ends[0]), order)
    right = left if ends[0] == ends[1] else _at_point(abs(ends[1]), order)
    return left[0] if ends[0] >= 0.0 else -left[1], right[1] if ends[1] >= 0.0 else -right[0]
