"""The operators of a graph and their interval rules: value, reverse, regularity, derivatives.

Every rule takes the operator, its operands x and y (y repeats x if there is one operand) and
the exponent of an integer power. Some also take the operator's value v.
A rule claims nothing of an operator that it does not name, so a forgotten one costs only tightness.
"""

from intervalobs.arithmetic import angles, derived, derived_pairs, pairs, reverse
from intervalobs.arithmetic.pairs import ENTIRE, NON_NEGATIVE, ONE, ZERO, Pair
from intervalobs.arithmetic.rounding import INF
from intervalobs.arithmetic.sinhc import sinhc
from intervalobs.compilation.decorators import inlined, inner

CONSTANT, VARIABLE = 0, 1
ADD, SUBTRACT, MULTIPLY, DIVIDE, REAL_POWER, MINIMUM, MAXIMUM, ARCTAN2 = range(2, 10)
COPY, NEGATE, INTEGER_POWER, SQRT, EXP, LOG, SIN, COS, ABS, SIGN, TANH, SINHC, WRAP = range(10, 23)
# The kinds of `arithmetic.derived`, in their order: op - TAN is the kind.
TAN, ARCTAN, SINH, ARCSINH, COSH, EXPM1, LOG1P, ARCTANH, ARCCOSH, ARCSIN, ARCCOS = range(23, 34)

# What is proved of an operator over the whole of its operands, from least to most.
# LIPSCHITZ and SMOOTH hold on an open set around them, except that an exponent which is one whole
# number stays fixed. DEFINED allows a jump.
PARTIAL, DEFINED, LIPSCHITZ, SMOOTH = range(4)

_MINUS_ONE = (-1.0, -1.0)

# Linear, away from any kink or jump.
_LINEAR = (CONSTANT, VARIABLE, ADD, SUBTRACT, COPY, NEGATE, MINIMUM, MAXIMUM, ABS, SIGN, WRAP)
# Smooth, away from the places that `regularity` tests for.
_CURVED = (MULTIPLY, REAL_POWER, SQRT, EXP, LOG, SIN, COS, TANH, SINHC, ARCTAN2)


def operand_count(op: int) -> int:
    if op <= VARIABLE:
        return 0
    return 2 if op < COPY else 1


@inner
def _is_derived(op: int) -> bool:
    return TAN <= op <= ARCCOS


@inner
def has_domain(op: int) -> bool:
    """Whether `narrow` can drop operands even when the value is not limited."""
    return op in (SQRT, LOG, REAL_POWER) or LOG1P <= op <= ARCCOS


@inner
def _sign(x: Pair) -> Pair:
    """The slopes of |x|, with all of [-1, 1] at the kink."""
    return (
        pairs.EMPTY if pairs.is_empty(x) else (1.0 if x[0] > 0 else -1.0, -1.0 if x[1] < 0 else 1.0)
    )


@inlined
def value(op: int, x: Pair, y: Pair, exponent: int) -> Pair:
    if op == MULTIPLY:
        return pairs.multiply(x, y)
    if op == ADD:
        return pairs.add(x, y)
    if op == COPY:
        return x
    return _other_value(op, x, y, exponent)


@inner
def _other_value(op: int, x: Pair, y: Pair, exponent: int) -> Pair:
    if op == SUBTRACT:
        return pairs.subtract(x, y)
    if op == DIVIDE:
        return pairs.divide(x, y)
    if op == NEGATE:
        return pairs.negate(x)
    if op == INTEGER_POWER:
        return pairs.square(x) if exponent == 2 else pairs.integer_power(x, exponent)
    if op == EXP:
        return pairs.exp(x)
    if op == LOG:
        return pairs.log(x)
    if op == SQRT:
        return pairs.sqrt(x)
    if op == REAL_POWER:
        return pairs.power(x, y)
    if op in (SIN, COS):
        return pairs.sine(x, op - SIN)
    if op == ABS:
        return pairs.absolute(x)
    if op == MINIMUM:
        return pairs.minimum(x, y)
    if op == MAXIMUM:
        return pairs.maximum(x, y)
    if op == TANH:
        return pairs.tanh(x)
    if op == SINHC:
        return sinhc(x, 0)
    if op == SIGN:
        return _sign(x)
    if op == ARCTAN2:
        return angles.arctan2(x, y)
    if op == WRAP:
        return angles.wrap(x)
    if _is_derived(op):
        return derived_pairs.enclose(op - TAN, x)
    return ENTIRE


@inner
def narrow(op: int, x: Pair, y: Pair, exponent: int, v: Pair, second: bool) -> Pair:
    """The part of x (or of y, if `second`) at which the operator can take a value in v."""
    own, other = (y, x) if second else (x, y)
    if op == MULTIPLY:
        return reverse.solve_product(other, v, own)
    if op == INTEGER_POWER:
        return reverse.solve_integer_power(exponent, v, x)
    if op == ABS:
        return reverse.solve_absolute(v, x)
    if op == ARCTAN2:
        return angles.solve_arctan2(x, y, v, second)
    if op == WRAP:
        return reverse.solve_periodic(v, angles.TURN, x)
    if _is_derived(op):
        return derived_pairs.solve(op - TAN, v, x)
    if op == DIVIDE and second:
        return reverse.solve_product(v, x, y)
    if op == REAL_POWER:
        return reverse.solve_exponent(x, v, y) if second else reverse.solve_base(y, v, x)
    allowed = ENTIRE
    if op == ADD:
        allowed = pairs.subtract(v, other)
    elif op == SUBTRACT:
        allowed = pairs.subtract(x, v) if second else pairs.add(v, y)
    elif op == DIVIDE:
        allowed = pairs.multiply(v, y)
    elif op == COPY:
        allowed = v
    elif op == NEGATE:
        allowed = pairs.negate(v)
    elif op == SQRT:
        allowed = pairs.square(pairs.intersect(v, NON_NEGATIVE))
    elif op == EXP:
        allowed = pairs.log(v)
    elif op == LOG:
        allowed = pairs.exp(v)
    elif op == TANH:
        allowed = derived_pairs.enclose(derived.ARCTANH, v)
    elif op == MINIMUM:
        allowed = v if other[0] > v[1] else (v[0], INF)
    elif op == MAXIMUM:
        allowed = v if other[1] < v[0] else (-INF, v[1])
    return pairs.intersect(own, allowed)


@inner
def _derived_regularity(kind: int, x: Pair) -> int:
    if kind == derived.TAN:
        return SMOOTH if pairs.magnitude(derived_pairs.enclose(kind, x)) < INF else PARTIAL
    lo, hi = derived_pairs.domain(kind)
    if (lo < x[0] or lo == -INF) and (x[1] < hi or hi == INF):
        return SMOOTH
    return DEFINED if lo <= x[0] and x[1] <= hi and derived_pairs.takes_its_ends(kind) else PARTIAL


@inner
def regularity(op: int, x: Pair, y: Pair, exponent: int) -> int:
    if op == DIVIDE:
        return PARTIAL if pairs.holds_zero(y) else SMOOTH
    if op == INTEGER_POWER:
        return PARTIAL if exponent < 0 and pairs.holds_zero(x) else SMOOTH
    if op == REAL_POWER and pairs.is_whole(y):
        return PARTIAL if y[0] < 0.0 and pairs.holds_zero(x) else SMOOTH
    if op in (SQRT, LOG, REAL_POWER) and x[0] <= 0.0:
        takes_zero = op == SQRT or (op == REAL_POWER and y[0] > 0.0)
        return DEFINED if x[0] == 0.0 and takes_zero else PARTIAL
    if op in (ABS, SIGN) and pairs.holds_zero(x):
        return LIPSCHITZ if op == ABS else DEFINED
    if op in (MINIMUM, MAXIMUM) and x[0] <= y[1] and y[0] <= x[1]:
        return LIPSCHITZ
    if op == ARCTAN2 and pairs.holds_zero(x) and y[0] <= 0.0:
        # The operands meet the cut, or the origin too.
        return DEFINED if y[1] < 0.0 else PARTIAL
    if op == WRAP and angles.wrap(x) == angles.ANY_ANGLE:
        return DEFINED
    if _is_derived(op):
        return _derived_regularity(op - TAN, x)
    return SMOOTH if op in _LINEAR or op in _CURVED else PARTIAL


@inner
def _times_power(factor: float, x: Pair, exponent: int) -> Pair:
    return pairs.scale(factor, x if exponent == 1 else pairs.integer_power(x, exponent))


@inner
def _times_real_power(factor: Pair, x: Pair, y: Pair) -> Pair:
    # The slope of x^0 is 0 even at x = 0, where x^-1 is undefined.
    return ZERO if factor == ZERO else pairs.multiply(factor, pairs.power(x, y))


@inner
def slopes(op: int, x: Pair, y: Pair, exponent: int, v: Pair) -> tuple[Pair, Pair]:
    """Enclose ∂v/∂x and ∂v/∂y, where the regularity is at least LIPSCHITZ."""
    if op == MULTIPLY:
        return y, x
    if op in (ADD, SUBTRACT):
        return ONE, ONE if op == ADD else _MINUS_ONE
    if op == DIVIDE:
        return pairs.divide(ONE, y), pairs.negate(pairs.divide(v, y))
    if op == REAL_POWER:
        # Unless the base is positive there is no slope by the exponent, so nothing is claimed.
        by_exponent = pairs.multiply(v, pairs.log(x)) if x[0] > 0.0 else ENTIRE
        return _times_real_power(y, x, pairs.subtract(y, ONE)), by_exponent
    if op in (MINIMUM, MAXIMUM):
        x_larger = pairs.intersect(pairs.hull(_sign(pairs.subtract(x, y)), ZERO), (0.0, 1.0))
        x_larger = ONE if x[0] > y[1] else x_larger
        y_larger = pairs.subtract(ONE, x_larger)
        return (x_larger, y_larger) if op == MAXIMUM else (y_larger, x_larger)
    if op == ARCTAN2:
        return angles.arctan2_slopes(x, y)
    if op in (COPY, NEGATE, WRAP):
        slope = _MINUS_ONE if op == NEGATE else ONE
    elif op == INTEGER_POWER:
        slope = _times_power(float(exponent), x, exponent - 1)
    elif op == EXP:
        slope = v
    elif op == LOG:
        slope = pairs.divide(ONE, x)
    elif op == SQRT:
        slope = pairs.divide((0.5, 0.5), v)
    elif op in (SIN, COS):
        slope = pairs.sine(x, op - SIN + 1)
    elif op == ABS:
        slope = _sign(x)
    elif op == TANH:
        slope = pairs.tanh_slope(x)
    elif op == SINHC:
        slope = sinhc(x, 1)
    elif _is_derived(op):
        slope = derived_pairs.derivatives(op - TAN, x, v)[0]
    elif op in (CONSTANT, VARIABLE, SIGN):
        slope = ZERO
    else:
        return ENTIRE, ENTIRE
    return slope, ZERO


@inner
def curvatures(op: int, x: Pair, y: Pair, exponent: int, v: Pair) -> tuple[Pair, Pair, Pair]:
    """Enclose ∂²v/∂x², ∂²v/∂x∂y and ∂²v/∂y², where the operator is SMOOTH."""
    if op == MULTIPLY:
        return ZERO, ONE, ZERO
    if op == DIVIDE:
        inverse_square = pairs.divide(ONE, pairs.square(y))
        return (
            ZERO,
            pairs.negate(inverse_square),
            pairs.scale(2.0, pairs.multiply(v, inverse_square)),
        )
    if op == REAL_POWER:
        log, lower = pairs.log(x), pairs.subtract(y, ONE)
        by_base = _times_real_power(pairs.multiply(y, lower), x, pairs.subtract(lower, ONE))
        if x[0] <= 0.0:
            return by_base, ENTIRE, ENTIRE
        return (
            by_base,
            pairs.multiply(pairs.real_power(x, lower), pairs.add(ONE, pairs.multiply(y, log))),
            pairs.multiply(v, pairs.square(log)),
        )
    if op == ARCTAN2:
        by_x, by_y = angles.arctan2_slopes(x, y)
        twice = pairs.scale(2.0, pairs.multiply(by_x, by_y))
        return twice, pairs.subtract(pairs.square(by_y), pairs.square(by_x)), pairs.negate(twice)
    if op in _LINEAR:
        curvature = ZERO
    elif op == INTEGER_POWER:
        curvature = pairs.scale(float(exponent), _times_power(exponent - 1.0, x, exponent - 2))
    elif op == EXP:
        curvature = v
    elif op == LOG:
        curvature = pairs.divide(_MINUS_ONE, pairs.square(x))
    elif op == SQRT:
        curvature = pairs.divide((-0.25, -0.25), pairs.multiply(v, x))
    elif op in (SIN, COS):
        curvature = pairs.negate(v)
    elif op == TANH:
        curvature = pairs.multiply((-2.0, -2.0), pairs.multiply(v, pairs.tanh_slope(x)))
    elif op == SINHC:
        curvature = sinhc(x, 2)
    elif _is_derived(op):
        curvature = derived_pairs.derivatives(op - TAN, x, v)[1]
    else:
        return ENTIRE, ENTIRE, ENTIRE
    return curvature, ZERO, ZERO
