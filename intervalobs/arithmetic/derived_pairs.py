"""The functions of `derived` on (lo, hi) pairs: values, inverses and derivatives, by kind."""

import math

from intervalobs.arithmetic import pairs, reverse
from intervalobs.arithmetic.derived import (
    ARCCOS,
    ARCCOSH,
    ARCSIN,
    ARCSINH,
    ARCTAN,
    ARCTANH,
    COSH,
    EXPM1,
    LOG1P,
    SINH,
    TAN,
    bounds,
)
from intervalobs.arithmetic.elementary import LARGEST_ANGLE, sine_bounds
from intervalobs.arithmetic.pairs import EMPTY, ENTIRE, NON_NEGATIVE, ONE, PI, Pair
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner

# The last double below π/2.
_RIGHT_ANGLE = math.pi / 2
# The inverse of each kind from TAN to LOG1P.
_INVERSES = (ARCTAN, TAN, ARCSINH, SINH, ARCCOSH, LOG1P, EXPM1)


@inner
def domain(kind: int) -> Pair:
    """With its ends. The function is smooth between them, except at the poles of TAN."""
    if kind < LOG1P:
        return ENTIRE
    return 1.0 if kind == ARCCOSH else -1.0, INF if kind in (LOG1P, ARCCOSH) else 1.0


@inner
def takes_its_ends(kind: int) -> bool:
    return kind not in (LOG1P, ARCTANH)


@inner
def _tan(x: Pair) -> Pair:
    if pairs.magnitude(x) > LARGEST_ANGLE:
        return ENTIRE
    result, first, last = EMPTY, 0, 0
    for end in range(2):
        sine_lo, sine_hi, above, last = sine_bounds(x[end], 0)
        cosine_lo, cosine_hi, _, _ = sine_bounds(x[end], 1)
        first = first if end else above
        if x[end] == 0.0:
            sine_lo = sine_hi = 0.0
        result = pairs.hull(result, pairs.divide((sine_lo, sine_hi), (cosine_lo, cosine_hi)))
    # The poles are at the odd multiples of π/2, and between them it rises.
    return ENTIRE if (first | 1) <= last else result


@inner
def enclose(kind: int, x: Pair) -> Pair:
    x = pairs.intersect(pairs.absolute(x) if kind == COSH else x, domain(kind))
    if pairs.is_empty(x):
        return EMPTY
    if kind == TAN:
        return _tan(x)
    # Each is monotone, so its ends bound it.
    left = bounds(kind, x[0])
    result = left if x[0] == x[1] else pairs.hull(left, bounds(kind, x[1]))
    # Only an end that is not in the domain gives nothing but an infinity.
    return EMPTY if result[0] == INF or result[1] == -INF else result


@inner
def solve(kind: int, result: Pair, x: Pair) -> Pair:
    """Enclose the x at which the function gives `result`."""
    if kind in (ARCSIN, ARCCOS):
        return pairs.intersect(x, pairs.sine(result, kind - ARCSIN))
    if kind == ARCTANH:
        return pairs.intersect(x, pairs.tanh(result))
    reached = ENTIRE
    if kind == ARCTAN:
        reached = -_RIGHT_ANGLE, _RIGHT_ANGLE
    elif kind == ARCCOSH:
        reached = NON_NEGATIVE
    inverse = COSH if kind == ARCCOSH else _INVERSES[kind]
    found = enclose(inverse, pairs.intersect(result, reached))
    if kind == TAN:
        return reverse.solve_periodic(found, PI, x)
    if kind == COSH:
        return reverse.solve_absolute(found, x)
    if kind == ARCTAN and not pairs.is_empty(found):
        # Past the last double before a pole there is no limit.
        found = -INF if result[0] < reached[0] else found[0], found[1]
        found = found[0], INF if result[1] > reached[1] else found[1]
    return pairs.intersect(x, found)


@inner
def derivatives(kind: int, x: Pair, value: Pair) -> tuple[Pair, Pair]:
    """Enclose the first and the second derivative, where the function is smooth."""
    if kind in (SINH, COSH):
        return enclose(COSH if kind == SINH else SINH, x), value
    if kind == EXPM1:
        power = pairs.exp(x)
        return power, power
    # The other slopes are powers of q = ±1 ± t², or of q = 1 + t. `half_rate` is q'/2.
    t = value if kind == TAN else x
    is_falling = kind in (ARCTANH, ARCSIN, ARCCOS)
    square = pairs.negate(pairs.square(t)) if is_falling else pairs.square(t)
    q = pairs.add((-1.0, -1.0) if kind == ARCCOSH else ONE, t if kind == LOG1P else square)
    half_rate = (0.5, 0.5) if kind == LOG1P else pairs.negate(t) if is_falling else t
    if kind == TAN:
        slope, factor = q, pairs.add(q, q)
    else:
        is_root = kind in (ARCSINH, ARCCOSH, ARCSIN, ARCCOS)
        slope = pairs.divide(ONE, pairs.sqrt(q) if is_root else q)
        slope = pairs.negate(slope) if kind == ARCCOS else slope
        # With s = 1/q, s' = -2·(s/q)·q'/2. With s = ±1/√q it is half of that.
        factor = pairs.scale(-1.0 if is_root else -2.0, pairs.divide(slope, q))
    return slope, pairs.multiply(factor, half_rate)
