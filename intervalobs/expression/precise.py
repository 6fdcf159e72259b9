"""A second opinion: evaluate a traced function in Arb, at any precision."""

from collections.abc import Callable, Sequence
from typing import Any

from flint import arb

from intervalobs.arithmetic.balls import Ball, at_precision
from intervalobs.arithmetic.exact import to_fraction
from intervalobs.arithmetic.interval import PI, Interval
from intervalobs.errors import InputError
from intervalobs.expression.function import TracedFunction, trace

MAX_DIGITS = 1_000_000


def to_ball(value: Any, bits: int) -> Ball:
    """An exact number, an interval or a ball as a ball that works to this precision."""
    if isinstance(value, arb | Ball):
        return Ball(value, bits)
    if value is PI:
        return Ball(at_precision(bits, arb.pi), bits)
    if isinstance(value, Interval):
        return Ball(value.to_arb() if value.exact is None else value.exact, bits)
    return Ball(to_fraction(value), bits)


def bits_for(digits: int) -> int:
    """A working precision with some bits to spare."""
    if not isinstance(digits, int) or not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits is {digits!r}; give a whole number from 1 to {MAX_DIGITS}")
    return digits * 10 // 3 + 32


def replay_in_arb(function: TracedFunction, point: Sequence[Any], bits: int) -> list[arb]:
    balls = function.replay([to_ball(x, bits) for x in point], lambda x: to_ball(x, bits))
    return [ball.arb for ball in balls]


def evaluate_arb(function: Callable[[Any], Any], point: Sequence[Any], digits: int = 50) -> Any:
    """Enclose the function at a point in an Arb ball, or a list of them, working to `digits`.

    The point may hold numbers, intervals or balls. A ball is NaN where it proves nothing.
    """
    traced = trace(function, len(point))
    values = replay_in_arb(traced, point, bits_for(digits))
    return values[0] if traced.is_scalar else values
