"""Bounds at one double on the functions that derive from exp, log and the arctangent.

They share one routine, chosen by a *kind*, because every kernel carries a copy of it. Each value is
found as a double word with a relative error below 2^-55, and then widened by 2^-54 of itself.
"""

from fractions import Fraction
from itertools import accumulate

import numpy as np

from intervalobs.arithmetic import words
from intervalobs.arithmetic.elementary import (
    BELOW_ONE,
    HALF_PI_WORD,
    LN2_WORD,
    arctangent_series,
    enclose_sum,
    exp_parts,
    horner,
    log_parts,
    split,
    times_power_of_two,
)
from intervalobs.arithmetic.instructions import from_bits
from intervalobs.arithmetic.rounding import (
    INF,
    div_down,
    div_up,
    mul_down,
    mul_up,
    two_product,
    two_sum,
)
from intervalobs.arithmetic.words import Word
from intervalobs.compilation.decorators import inner

# The kinds. Those from LOG1P on are defined on only a part of the line.
TAN, ARCTAN, SINH, ARCSINH, COSH, EXPM1, LOG1P, ARCTANH, ARCCOSH, ARCSIN, ARCCOS = range(11)

_ONE, _MINUS_ONE = (1.0, 0.0), (-1.0, 0.0)
_PI_WORD = (2 * HALF_PI_WORD[0], 2 * HALF_PI_WORD[1])
_ERROR = 2.0**-54
_SMALL, _LARGE = 2.0**-30, 2.0**30
# e^-40 < 2^-57.
_FAR = 40.0

# Row j is arctan(j/16), to 2^-105. By the addition formula, row j + 1 exceeds it by the angle here.
_STEPS = (arctangent_series(Fraction(16, 256 + j * (j + 1)), 15) for j in range(16))
_ARCTANGENTS = np.array([split(angle, 2) for angle in accumulate(_STEPS, initial=Fraction(0))])
_ARCTAN_SERIES = tuple((-1) ** k / (2 * k + 1) for k in range(6, 0, -1))


@inner
def _angle(y: Word, x: Word) -> Word:
    """The angle of the point (x, y), to 2^-59 if it is 0 or above 2^-31.

    It needs y >= 0, and a larger coordinate of at least 2^-500. One of them may be infinite.
    """
    across = words.negate(x) if x[0] < 0.0 else x
    is_steep = y[0] > across[0]
    small, large = (across, y) if is_steep else (y, across)
    t = words.divide(small, large) if large[0] < INF else (0.0, 0.0)
    row = int(t[0] * 16 + 0.5)
    # arctan t = arctan c + arctan r, where r = (t - c)/(1 + t·c) and |r| <= 1/32.
    c = row / 16, 0.0
    r = words.divide(words.add(t, words.negate(c)), words.add(_ONE, words.multiply(t, c)))
    # arctan r - r is below 2^-11·|r|. Rounding, and leaving out the low part of r, cost 10u of
    # it, and truncation costs 2^-73·|r|. The angle is at least 0.99·|r|.
    square = r[0] * r[0]
    rest = r[0] * square * horner(_ARCTAN_SERIES, square)
    angle = words.add((_ARCTANGENTS[row, 0], _ARCTANGENTS[row, 1]), two_sum(r[0], r[1] + rest))
    # Neither difference is smaller than what is subtracted.
    if is_steep:
        angle = words.add(HALF_PI_WORD, words.negate(angle))
    return words.add(_PI_WORD, words.negate(angle)) if x[0] < 0.0 else angle


@inner
def angle_bounds(y: float, x: float) -> tuple[float, float]:
    """Enclose the angle of (x, y), for y >= 0. They may not both be 0, or both infinite."""
    if max(y, abs(x)) < 2.0**-400:
        y, x = y * 2.0**600, x * 2.0**600
    if y <= x * _SMALL:
        # t >= arctan t >= t·(1 - t²/3), and t²/3 < u.
        return mul_down(div_down(y, x), BELOW_ONE), div_up(y, x)
    head, tail = _angle((y, 0.0), (x, 0.0))
    return enclose_sum(head, tail, head * _ERROR)


@inner
def _from_arctangent(kind: int, x: float) -> Word:
    side = x, 0.0
    other = _ONE if kind == ARCTAN else words.sqrt(words.add(_ONE, two_product(-x, x)))
    opposite, adjacent = (other, side) if kind == ARCCOS else (side, other)
    return _angle(opposite, adjacent)


@inner
def _from_exp(kind: int, x: float) -> tuple[Word, int]:
    """The value as a word and a power of two, for x >= -40 and |x| >= 2^-30."""
    head, tail, twos = exp_parts(x)
    power = two_sum(head, tail)
    if x > _FAR:
        # The 1 of expm1, and the e^-x of the other two, are below 2^-57 of e^x.
        return power, twos if kind == EXPM1 else twos - 1
    scale = from_bits((twos + 1023) << 52)
    power = power[0] * scale, power[1] * scale
    # If |x| > 2^-7.6, the 2^-64 of the parts is under 2^-56 of m = e^x - 1. For a smaller x they
    # are 1 + x + rest, in error by 4u·x² + 2^-105, which is a smaller share still.
    m = words.add(power, _MINUS_ONE)
    if kind == EXPM1:
        return m, 0
    # 2·sinh x = m + m/e^x and 2·cosh x = 2 + m²/e^x. As m > 0, they at most double its error.
    ratio = words.divide(m, power)
    first, second = (m, ratio) if kind == SINH else ((2.0, 0.0), words.multiply(m, ratio))
    return words.add(first, second), -1


@inner
def _from_log(kind: int, x: float) -> Word:
    """For a finite x inside the domain, with |x| >= 2^-30."""
    argument, shift = two_sum(1.0, x), (0.0, 0.0)
    if kind == ARCTANH:
        argument = words.divide(argument, two_sum(1.0, -x))
    elif kind != LOG1P and x > _LARGE:
        # Both are within 1/x² of log 2x.
        argument, shift = (x, 0.0), LN2_WORD
    elif kind != LOG1P:
        square = words.add(two_product(x, x), _ONE if kind == ARCSINH else _MINUS_ONE)
        argument = words.add((x, 0.0), words.sqrt(square))
    # The logarithm is exactly 0 or at least 2^-31, so the argument's own error costs 2^-67 of it.
    # The parts are in error by 2^-51·r², where |r| < 1/95 and |r| < 1.4·|log|: that is 2^-57,
    # and one more rounding of the tail adds an eighth to it.
    head, tail, _ = log_parts(argument[0])
    value = words.add(two_sum(head, tail + argument[1] / argument[0]), shift)
    return (value[0] / 2, value[1] / 2) if kind == ARCTANH else value


@inner
def bounds(kind: int, given: float) -> tuple[float, float]:
    """Enclose any kind but TAN at a point of its domain. Limits stand in at the open ends."""
    is_odd = kind in (ARCTAN, SINH, ARCSINH, ARCTANH, ARCSIN)
    x, twos = abs(given) if is_odd or kind == COSH else given, 0
    is_logarithm = kind in (ARCSINH, LOG1P, ARCTANH, ARCCOSH)
    if is_logarithm and (x == INF or x == -1.0 or (kind == ARCTANH and x == 1.0)):
        return given * INF, given * INF
    if kind == EXPM1 and x < -_FAR:
        return -1.0, -BELOW_ONE
    if abs(x) < _SMALL and kind != ARCCOS:
        if kind == COSH:
            return 1.0, 1.0 if x == 0.0 else 1.0 + 2.0**-52
        # Two terms of the series leave out less than x² of the value.
        value = x, 0.0 if is_odd else x * x * (0.5 if kind == EXPM1 else -0.5)
    elif is_logarithm:
        value = _from_log(kind, x)
    elif kind in (SINH, COSH, EXPM1):
        value, twos = _from_exp(kind, x)
    else:
        value = _from_arctangent(kind, x)
    # Rounded up, the error is at least the least double, which covers any underflow.
    lo, hi = enclose_sum(value[0], value[1], mul_up(abs(value[0]), _ERROR))
    lo, hi = times_power_of_two(lo, hi, twos)
    if kind in (COSH, EXPM1):
        lo = max(lo, 1.0 if kind == COSH else -1.0)
    return (-hi, -lo) if is_odd and given < 0.0 else (lo, hi)
