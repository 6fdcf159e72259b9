"""Conversion of endpoints to and from Arb balls and pyinterval values."""

import math
from fractions import Fraction
from typing import Any

from flint import arb

from intervalobs.arithmetic.balls import Ball
from intervalobs.arithmetic.exact import enclose_number
from intervalobs.errors import InputError

# Beyond 2 to this power, a value is outside the doubles whatever its digits.
_FAR_EXPONENT = 1200
# A radius has 30 bits, so between two doubles a finer centre would gain nothing.
_PRECISION = 128


def to_arb(lo: float, hi: float) -> arb:
    if lo > hi:
        raise InputError("Arb has no empty ball; test .is_empty before converting")
    if math.isinf(lo) or math.isinf(hi):
        return arb(0, math.inf)
    return arb(lo) if lo == hi else Ball(lo, _PRECISION).union(hi).arb


def arb_endpoints(ball: arb) -> tuple[float, float]:
    """Doubles around a ball. A NaN ball says nothing, so it gives the whole line."""
    if not ball.is_finite():
        return -math.inf, math.inf
    middle, radius = _dyadic(ball.mid()), _dyadic(ball.rad())
    if middle is None or radius is None:
        far = Ball(ball, _PRECISION)
        return _enclose_far(far.lower().arb)[0], _enclose_far(far.upper().arb)[1]
    return enclose_number(middle - radius)[0], enclose_number(middle + radius)[1]


def _dyadic(point: arb) -> Fraction | None:
    """The value of an exact ball, unless it is too large or small to write out."""
    mantissa, exponent = (int(part) for part in point.man_exp())
    if abs(exponent + mantissa.bit_length()) > _FAR_EXPONENT:
        return None
    return mantissa * Fraction(2) ** exponent


def _enclose_far(point: arb) -> tuple[float, float]:
    value = _dyadic(point)
    if value is None:
        value = Fraction(2) ** (-_FAR_EXPONENT if -1 < point < 1 else _FAR_EXPONENT)
        value = value if point > 0 else -value
    return enclose_number(value)


def to_pyinterval(lo: float, hi: float) -> Any:
    from interval import interval

    return interval() if lo > hi else interval([lo, hi])
