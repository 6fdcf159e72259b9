"""A second opinion: evaluate a traced function in Arb, at any precision."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import arb, ctx

from intervalobs.arithmetic.bridges import fraction_to_arb
from intervalobs.arithmetic.exact import to_fraction
from intervalobs.arithmetic.interval import PI, Interval
from intervalobs.errors import InputError
from intervalobs.expression import operators as ops
from intervalobs.expression.function import OPERATOR_RULES, Rules, TracedFunction, trace

MAX_DIGITS = 1_000_000


def _integer_power(x: arb, exponent: int) -> arb:
    """By products: Arb's own power is NaN on a ball that holds 0."""
    if exponent < 0:
        return 1 / _integer_power(x, -exponent)
    if exponent == 0:
        return arb(1)
    half = _integer_power(x, exponent // 2)
    return half * half * x if exponent % 2 else half * half


_ARB_RULES: Rules = {
    **OPERATOR_RULES,
    ops.INTEGER_POWER: _integer_power,
    ops.MINIMUM: lambda x, y: x.min(y),
    ops.MAXIMUM: lambda x, y: x.max(y),
    ops.SIGN: lambda x: arb(1) if x > 0 else arb(-1) if x < 0 else arb(0, 1),
}


def to_ball(value: Any) -> arb:
    """An exact number, an interval or a ball as a ball, at Arb's current precision."""
    if isinstance(value, arb):
        return value
    if value is PI:
        return arb.pi()
    if isinstance(value, Interval):
        return value.to_arb() if value.exact is None else fraction_to_arb(value.exact)
    return fraction_to_arb(value if isinstance(value, Fraction) else to_fraction(value))


def bits_for(digits: int) -> int:
    """A working precision with some bits to spare."""
    if not isinstance(digits, int) or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits is {digits!r}; give a whole number from 1 to {MAX_DIGITS}")
    return digits * 10 // 3 + 32


def replay_in_arb(function: TracedFunction, point: Sequence[Any]) -> list[arb]:
    return function.replay([to_ball(x) for x in point], to_ball, _ARB_RULES)


def evaluate_arb(function: Callable[[Any], Any], point: Sequence[Any], digits: int = 50) -> Any:
    """Enclose the function at a point in an Arb ball, or a list of them, working to `digits`.

    The point may hold numbers, intervals or balls. A ball is NaN where it proves nothing.
    """
    traced = trace(function, len(point))
    with ctx.workprec(bits_for(digits)):
        values = replay_in_arb(traced, point)
    return values[0] if traced.is_scalar else values
