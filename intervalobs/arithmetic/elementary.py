"""Bounds on exp, log, sin, cos and tanh at one double. The platform's versions promise none.

The first four compute head + tail, where the head holds the leading terms exactly and the
small tail is within `error` of the rest. Below, u = 2^-53 is the unit roundoff.
"""

import math
from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.instructions import fma, from_bits, to_bits
from intervalobs.arithmetic.rounding import (
    INF,
    SMALLEST,
    add_down,
    add_up,
    div_down,
    div_up,
    mul_down,
    mul_up,
    two_product,
    two_sum,
)
from intervalobs.compilation.decorators import inlined, inner

# The tables need 160 bits. Decimal's ln and exp are correctly rounded, here to over 230, and
# they read no setting that another thread could change.
_DECIMALS = Context(prec=72, rounding=ROUND_HALF_EVEN, Emin=-999, Emax=999, traps=[])


def split(value: Fraction | Decimal, parts: int) -> list[float]:
    """Doubles of falling size whose sum is `value` to about 52 bits for each part."""
    rest, pieces = Fraction(value), []
    for _ in range(parts):
        pieces.append(float(rest))
        rest -= Fraction(pieces[-1])
    return pieces


def arctangent_series(x: Fraction, terms: int = 50) -> Fraction:
    """It alternates, so the error is below x^(2·terms + 1): by default 2^-230, if x <= 1/5."""
    return sum((x * (-x * x) ** k / (2 * k + 1) for k in range(terms)), Fraction(0))


def _log_row(c: float) -> list[float]:
    return [c, *split(-Fraction(_DECIMALS.ln(Decimal.from_float(c))), 2)]


_LN2 = _DECIMALS.ln(2)
_LN2_HEAD, _LN2_TAIL = split(_LN2, 2)
# Machin's formula.
_HALF_PI = 8 * arctangent_series(Fraction(1, 5)) - 2 * arctangent_series(Fraction(1, 239))
_HALF_PI_1, _HALF_PI_2, _HALF_PI_3 = split(_HALF_PI, 3)
LN2_WORD, HALF_PI_WORD = (_LN2_HEAD, _LN2_TAIL), (_HALF_PI_1, _HALF_PI_2)
_POWERS_OF_TWO = np.array(
    [split(_DECIMALS.exp(_DECIMALS.divide(_DECIMALS.multiply(_LN2, j), 64)), 2) for j in range(64)]
)
# Row j serves mantissas near j/64: a double c near 64/j, then -log c in two parts.
_LOGS = np.array([_log_row(64 / (j or 1)) for j in range(97)])

# Taylor coefficients, highest power first.
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(7, 1, -1))
_LOG_SERIES = tuple((-1) ** (k + 1) / k for k in range(11, 1, -1))
_SIN_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(9, 0, -1))
_COS_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(10, 1, -1))

LARGEST_ANGLE = 2.0**45
BELOW_ONE = 1.0 - 2.0**-53


@inlined
def horner(series: tuple[float, ...], x: float) -> float:
    total = 0.0
    for index in range(len(series)):
        total = fma(total, x, series[index])
    return total


@inlined
def enclose_sum(head: float, tail: float, error: float) -> tuple[float, float]:
    return add_down(head, add_down(tail, -error)), add_up(head, add_up(tail, error))


@inlined
def exp_parts(x: float) -> tuple[float, float, int]:
    """e^x is (head + tail ± 2^-64)·2^twos, where the sum is between 0.99 and 2."""
    # Past ±750 the result has overflowed or underflowed, so the same bounds hold.
    clamped = min(max(x, -750.0), 750.0)
    steps = np.rint(clamped * (64 / _LN2_HEAD))
    # x = steps·ln2/64 + r + r_low with |r| < 2^-7.5. The fma is exact: its result is below
    # 2^-7 and, unless steps = 0, a multiple of 2^-60. What is lost in r_low is below 2^-94.
    r, r_low = two_sum(fma(-steps, _LN2_HEAD / 64, clamped), -steps * (_LN2_TAIL / 64))
    whole = int(steps)
    power, power_low = _POWERS_OF_TWO[whole & 63, 0], _POWERS_OF_TWO[whole & 63, 1]
    # e^(r + r_low) - 1 - r is below 2^-16. Five roundings of it cost 5u·2^-16, truncation
    # 2^-75 and dropping r_low·r²/2 costs 2^-76.
    rest = fma(r * r, horner(_EXP_SERIES, r), fma(r_low, r, r_low))
    linear, linear_low = two_product(power, r)
    head, head_low = two_sum(power, linear)
    tail = fma(power, rest, head_low + linear_low + fma(power_low, r, power_low))
    # As power < 2, rest brings 5u·2^-15; the last rounding and the dropped power_low·rest
    # bring 2u·2^-15 more. That is under 2^-65.
    return head, tail, whole >> 6


@inlined
def times_power_of_two(lo: float, hi: float, twos: int) -> tuple[float, float]:
    # Two factors, each a normal double, so that only the second product can round.
    half = twos >> 1
    first, second = from_bits((half + 1023) << 52), from_bits((twos - half + 1023) << 52)
    return mul_down(lo * first, second), mul_up(hi * first, second)


@inlined
def exp_bounds(x: float) -> tuple[float, float]:
    """Enclose e^x, for any x that is not NaN."""
    head, tail, twos = exp_parts(x)
    lo, hi = enclose_sum(head, tail, 2.0**-64)
    lo, hi = times_power_of_two(lo, hi, twos)
    return (max(lo, 1.0) if x >= 0.0 else lo), (min(hi, 1.0) if x <= 0.0 else hi)


@inner
def log_bounds(x: float) -> tuple[float, float]:
    """Enclose ln x for x >= 0; the limits stand in at 0 and ∞."""
    if x == 0.0:
        return -INF, -INF
    if x == INF:
        return INF, INF
    head, tail, error = log_parts(x)
    return enclose_sum(head, tail, error)


@inner
def log_parts(x: float) -> tuple[float, float, float]:
    """ln x is head + tail ± error, for a finite x > 0."""
    shift = 64 if x < 2.0**-1000 else 0
    bits = to_bits(x * 2.0**64 if shift else x)
    exponent = (bits >> 52) - 1023 - shift
    mantissa = from_bits((bits & (2**52 - 1)) | (1023 << 52))
    if mantissa >= 1.5:
        mantissa, exponent = mantissa / 2, exponent + 1
    row = int(mantissa * 64 + 0.5)
    # mantissa·c = 1 + r + r_low exactly, with |r| < 1/95 and |r_low| <= u.
    product, r_low = two_product(mantissa, _LOGS[row, 0])
    r = product - 1.0
    twos, twos_low = two_product(float(exponent), _LN2_HEAD)
    table, table_low = two_sum(twos, _LOGS[row, 1])
    head, head_low = two_sum(table, r)
    small = twos_low + exponent * _LN2_TAIL + _LOGS[row, 2] + table_low + head_low
    tail = fma(r * r, horner(_LOG_SERIES, r), small + r_low / product)
    # The series term is at most 0.51·r² and suffers four roundings; truncation is 2^-69·r².
    # The other terms vanish with `table`, and are otherwise below 2^-41 with eight roundings.
    return head, tail, 2.0**-51 * r * r + (2.0**-88 if table != 0.0 else 0.0)


@inner
def sine_bounds(x: float, quarter_turns: int) -> tuple[float, float, int, int]:
    """Enclose sin(x + quarter_turns·π/2), for |x| <= LARGEST_ANGLE.

    Also returns the first multiple of π/2 that may be at or above that angle, and the last
    that may be at or below it.
    """
    turns = np.rint(x * (1 / _HALF_PI_1))
    # x = turns·π/2 + r + r_low with |r| < 0.8. The fma is exact: its result is below 1 and,
    # unless turns = 0, a multiple of 2^-53.
    second, second_low = two_product(turns, _HALF_PI_2)
    r, r_low = two_sum(fma(-turns, _HALF_PI_1, x), -second)
    r, r_low = two_sum(r, r_low - fma(turns, _HALF_PI_3, second_low))
    # Only the line above rounds, twice, on terms below u·|r| + |turns|·2^-105.
    reduction_error = abs(r) * 2.0**-104 + abs(turns) * 2.0**-150
    quadrant = int(turns) + quarter_turns
    square, square_low = two_product(r, r)
    if x == 0.0:
        lo = hi = float(quadrant & 1)
    elif quadrant & 1:
        head, head_low = two_sum(1.0, -0.5 * square)
        small = head_low - 0.5 * square_low - r_low * r
        tail = fma(square * square, horner(_COS_SERIES, square), small)
        # Seven roundings on r⁴/24, and u·r⁴/6 for taking r_low·sin r as r_low·r.
        lo, hi = enclose_sum(head, tail, 2.0**-53 * square * square + 2.0**-100 + reduction_error)
    else:
        tail = fma(r * square, horner(_SIN_SERIES, square), r_low * (1.0 - 0.5 * square))
        # Six roundings on r³/6 and u·r⁵/24 from r_low·cos r; SMALLEST covers underflow.
        lo, hi = enclose_sum(r, tail, 2.0**-52 * abs(r) * square + 4 * reduction_error + SMALLEST)
    if quadrant & 2:
        lo, hi = -hi, -lo
    first_above = quadrant + (1 if r > 2 * reduction_error else 0)
    last_below = quadrant - (1 if r < -2 * reduction_error else 0)
    return max(lo, -1.0), min(hi, 1.0), first_above, last_below


@inner
def _tanh_shortfall(x: float) -> tuple[float, float]:
    """Enclose x - tanh x, for 0 <= x <= 1."""
    # Lambert's fraction is tanh x = x/(1 + x²/d), with d = 3 + x²/(5 + x²/(7 + ...)). Its terms
    # are positive and x² <= 1, so the part that starts at 21 lies in [21, 22].
    square_lo, square_hi = mul_down(x, x), mul_up(x, x)
    lo, hi = 21.0, 22.0
    for odd in range(19, 1, -2):
        least, greatest = div_down(square_lo, hi), div_up(square_hi, lo)
        lo, hi = add_down(float(odd), least), add_up(float(odd), greatest)
    # x - tanh x = x·x²/(x² + d), which rises with x² and falls with d.
    return (
        mul_down(x, div_down(square_lo, add_up(square_lo, hi))),
        mul_up(x, div_up(square_hi, add_down(square_hi, lo))),
    )


@inner
def tanh_bounds(x: float) -> tuple[float, float]:
    """Enclose tanh x, for any x that is not NaN.

    Every step rounds outwards. What is subtracted is under a third of the result, so nothing
    cancels and the bounds are a few ulps apart.
    """
    size = abs(x)
    if size < 2.0**-27:
        # x >= tanh x >= x·(1 - x²/3), and x²/3 < u.
        lo, hi = mul_down(size, BELOW_ONE), size
    elif size < 1.0:
        least, greatest = _tanh_shortfall(size)
        lo, hi = add_down(size, -greatest), add_up(size, -least)
    elif size < 20.0:
        # tanh x = 1 - 2/(e^2x + 1) rises with e^2x. Doubling is exact.
        least, greatest = exp_bounds(2.0 * size)
        lo = add_down(1.0, -div_up(2.0, add_down(least, 1.0)))
        hi = add_up(1.0, -div_down(2.0, add_up(greatest, 1.0)))
    else:
        # 0 < 1 - tanh x < 2e^-40 < u.
        lo, hi = BELOW_ONE, 1.0
    return (-hi, -lo) if x < 0.0 else (lo, hi)
