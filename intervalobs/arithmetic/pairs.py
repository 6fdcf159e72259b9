"""Interval operations for compiled code, on (lo, hi) pairs.

Each encloses {f(x) : x in the operands, f defined at x}, as in IEEE 1788's set-based flavour.
"""

import math

import numpy as np
from numpy.typing import NDArray

from intervalobs.arithmetic.elementary import (
    LARGEST_ANGLE,
    exp_bounds,
    log_bounds,
    sine_bounds,
    tanh_bounds,
)
from intervalobs.arithmetic.rounding import (
    INF,
    LARGEST,
    add_down,
    add_up,
    div_down,
    div_up,
    mul_down,
    mul_up,
    sqrt_down,
    sqrt_up,
)
from intervalobs.compilation.decorators import inner

Pair = tuple[float, float]
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

EMPTY = (INF, -INF)
ENTIRE = (-INF, INF)
NON_NEGATIVE = (0.0, INF)
ZERO = (0.0, 0.0)
ONE = (1.0, 1.0)
PI = (math.pi, math.nextafter(math.pi, 4))

# From here on every double is even, and some whole numbers are not doubles.
_LARGE_WHOLE = 2.0**53


@inner
def get(table: Floats, row: int) -> Pair:
    return table[row, 0], table[row, 1]


@inner
def put(table: Floats, row: int, x: Pair) -> None:
    table[row, 0], table[row, 1] = x


@inner
def copy_rows(source: Floats, target: Floats) -> None:
    for row in range(len(source)):
        target[row, 0], target[row, 1] = source[row, 0], source[row, 1]


@inner
def is_empty(x: Pair) -> bool:
    return x[0] > x[1]


@inner
def holds_zero(x: Pair) -> bool:
    return (x[0] <= 0.0) & (x[1] >= 0.0)


@inner
def magnitude(x: Pair) -> float:
    return max(-x[0], x[1])


@inner
def midpoint(x: Pair) -> float:
    """A finite double inside a non-empty x."""
    if x[0] == -INF:
        return 0.0 if x[1] == INF else -LARGEST
    if x[1] == INF:
        return LARGEST
    middle = (x[0] + x[1]) / 2
    return middle if abs(middle) < INF else x[0] / 2 + x[1] / 2


@inner
def split_point(x: Pair) -> float:
    """Where to bisect. A half-line is cut near its end, so that a search gets somewhere."""
    if x[1] == INF and x[0] > -INF:
        return 0.0 if x[0] < 0.0 else min(2 * x[0] + 1.0, LARGEST)
    if x[0] == -INF and x[1] < INF:
        return 0.0 if x[1] > 0.0 else max(2 * x[1] - 1.0, -LARGEST)
    return midpoint(x)


@inner
def intersect(x: Pair, y: Pair) -> Pair:
    lo, hi = max(x[0], y[0]), min(x[1], y[1])
    return EMPTY if lo > hi else (lo, hi)


@inner
def hull(x: Pair, y: Pair) -> Pair:
    return min(x[0], y[0]), max(x[1], y[1])


@inner
def negate(x: Pair) -> Pair:
    return -x[1], -x[0]


@inner
def add(x: Pair, y: Pair) -> Pair:
    total = add_down(x[0], y[0]), add_up(x[1], y[1])
    return EMPTY if is_empty(x) | is_empty(y) else total


@inner
def subtract(x: Pair, y: Pair) -> Pair:
    return add(x, negate(y))


@inner
def scale(factor: float, x: Pair) -> Pair:
    """factor·x for a finite factor and a non-empty x."""
    least, greatest = x if factor >= 0.0 else (x[1], x[0])
    return mul_down(factor, least), mul_up(factor, greatest)


@inner
def multiply(x: Pair, y: Pair) -> Pair:
    # The product is linear in x, so its extremes are at the ends of x.
    product = hull(scale(x[0], y), scale(x[1], y))
    return EMPTY if is_empty(x) | is_empty(y) else product


@inner
def divide(x: Pair, y: Pair) -> Pair:
    top, bottom = (negate(x), negate(y)) if y[1] <= 0.0 else (x, y)
    # With bottom >= 0, a quotient is nearest to zero at its upper end.
    near, far = abs(bottom[0]), bottom[1]
    quotient = (
        div_down(top[0], far if top[0] >= 0.0 else near),
        div_up(top[1], far if top[1] <= 0.0 else near),
    )
    if (bottom[0] < 0.0) & ((x[0] != 0.0) | (x[1] != 0.0)):
        quotient = ENTIRE
    return EMPTY if is_empty(x) | is_empty(y) | (far == 0.0) else quotient


@inner
def absolute(x: Pair) -> Pair:
    return EMPTY if is_empty(x) else (max(max(x[0], -x[1]), 0.0), magnitude(x))


@inner
def minimum(x: Pair, y: Pair) -> Pair:
    return EMPTY if is_empty(x) | is_empty(y) else (min(x[0], y[0]), min(x[1], y[1]))


@inner
def maximum(x: Pair, y: Pair) -> Pair:
    return negate(minimum(negate(x), negate(y)))


@inner
def square(x: Pair) -> Pair:
    size = absolute(x)
    return EMPTY if is_empty(x) else (mul_down(size[0], size[0]), mul_up(size[1], size[1]))


@inner
def sqrt(x: Pair) -> Pair:
    x = intersect(x, NON_NEGATIVE)
    return EMPTY if is_empty(x) else (sqrt_down(x[0]), sqrt_up(x[1]))


@inner
def _power_of_non_negative(x: Pair, exponent: int) -> Pair:
    result = x if exponent & 1 else ONE
    while exponent > 1:
        exponent >>= 1
        x = mul_down(x[0], x[0]), mul_up(x[1], x[1])
        if exponent & 1:
            result = mul_down(result[0], x[0]), mul_up(result[1], x[1])
    return result


@inner
def integer_power(x: Pair, exponent: int) -> Pair:
    if is_empty(x):
        return EMPTY
    count = abs(exponent)
    if count & 1 == 0:
        power = _power_of_non_negative(absolute(x), count)
    else:
        # An odd power rises, so each end maps to an end.
        low = _power_of_non_negative((abs(x[0]), abs(x[0])), count)
        high = _power_of_non_negative((abs(x[1]), abs(x[1])), count)
        power = (low[0] if x[0] >= 0.0 else -low[1]), (high[1] if x[1] >= 0.0 else -high[0])
    return divide(ONE, power) if exponent < 0 else power


@inner
def exp(x: Pair) -> Pair:
    result = exp_bounds(x[0])[0], exp_bounds(x[1])[1]
    return EMPTY if is_empty(x) else result


@inner
def log(x: Pair) -> Pair:
    if is_empty(x) or x[1] <= 0.0:
        return EMPTY
    return log_bounds(max(x[0], 0.0))[0], log_bounds(x[1])[1]


@inner
def real_power(x: Pair, y: Pair) -> Pair:
    """x^y where x > 0, or where x = 0 and y > 0."""
    if x[1] == 0.0:
        return ZERO if y[1] > 0.0 else EMPTY
    return exp(multiply(y, log(x)))


@inner
def whole_numbers(x: Pair) -> Pair:
    """The least and the greatest whole number in x."""
    first, last = float(np.ceil(x[0])), float(np.floor(x[1]))
    return EMPTY if first > last else (first, last)


@inner
def is_whole(x: Pair) -> bool:
    """Whether x is one whole number, small enough that its neighbours are doubles too."""
    return x[0] == x[1] and abs(x[0]) < _LARGE_WHOLE and x[0] == float(int(x[0]))


@inner
def power(x: Pair, y: Pair) -> Pair:
    """x^y at every real point: those of `real_power`, and any base with a whole exponent."""
    if is_whole(y):
        return integer_power(x, int(y[0]))
    result = real_power(x, y)
    if x[0] > 0.0:
        return result
    bases, exponents = (x[0], min(x[1], 0.0)), whole_numbers(y)
    if is_empty(exponents):
        return result
    if holds_zero(y):
        result = hull(result, ONE)
    if magnitude(exponents) >= _LARGE_WHOLE:
        sizes = real_power(negate(bases), exponents)
        return hull(result, sizes if y[0] == y[1] else hull(sizes, negate(sizes)))
    # The size is monotone in the exponent, so the outermost even and odd ones give the extremes.
    first, last = int(exponents[0]), int(exponents[1])
    for exponent in (first, min(first + 1, last), max(last - 1, first), last):
        result = hull(result, integer_power(bases, exponent))
    return result


@inner
def sine(x: Pair, quarter_turns: int) -> Pair:
    """sin(x + quarter_turns·π/2): one quarter turn gives the cosine."""
    if is_empty(x):
        return EMPTY
    if magnitude(x) > LARGEST_ANGLE:
        return -1.0, 1.0
    left_lo, left_hi, first, _ = sine_bounds(x[0], quarter_turns)
    right_lo, right_hi, _, last = sine_bounds(x[1], quarter_turns)
    # Peaks are at multiples 1 (mod 4) of π/2 and troughs at 3; between them sine is monotone.
    lo = -1.0 if first + ((3 - first) & 3) <= last else min(left_lo, right_lo)
    hi = 1.0 if first + ((1 - first) & 3) <= last else max(left_hi, right_hi)
    return lo, hi


@inner
def tanh(x: Pair) -> Pair:
    # It rises, so each end maps to an end.
    return EMPTY if is_empty(x) else (tanh_bounds(x[0])[0], tanh_bounds(x[1])[1])


@inner
def tanh_slope(x: Pair) -> Pair:
    """1 - tanh² x, as 4/(2 + e^2|x| + e^-2|x|), which does not cancel where tanh is near ±1."""
    if is_empty(x):
        return EMPTY
    # t + 1/t rises for t >= 1, and `exp` gives t >= 1 here.
    least, greatest = exp(scale(2.0, absolute(x)))
    sums = add_down(least, div_down(1.0, least)), add_up(greatest, div_up(1.0, greatest))
    return divide((4.0, 4.0), add((2.0, 2.0), sums))
