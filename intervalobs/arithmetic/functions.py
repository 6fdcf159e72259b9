"""Elementary functions that take floats, arrays, intervals, Arb balls and traced values alike."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, ctx

from intervalobs.arithmetic.balls import Ball
from intervalobs.arithmetic.endpoints import is_number_like
from intervalobs.arithmetic.interval import Interval

_lift_constant: ContextVar[Any] = ContextVar("lift_constant", default=None)


@contextmanager
def constants_lifted_by(lift: Any) -> Iterator[None]:
    """Inside the block, `sqrt(2)` means `lift(2).sqrt()`: the real number, not a nearby float."""
    token = _lift_constant.set(lift)
    try:
        yield
    finally:
        _lift_constant.reset(token)


def current_lift() -> Any:
    """What makes a constant a traced value; None unless a function is being traced."""
    return _lift_constant.get()


def _apply(name: str, x: Any) -> Any:
    if hasattr(x, name) and not isinstance(x, Decimal):
        return getattr(x, name)()
    if isinstance(x, arb):
        return getattr(Ball(x, ctx.prec), name)().arb
    lift = _lift_constant.get()
    if isinstance(x, list | tuple | np.ndarray):
        items = np.asanyarray(x)
        if lift is not None or items.dtype.kind not in "fiub":
            return _each(lambda item: _apply(name, item), items.astype(object))
    elif lift is not None:
        return getattr(lift(x), name)()
    elif isinstance(x, str | Decimal | Fraction):
        return getattr(Interval(x), name)()
    return getattr(np, name)(x)


def exp(x: Any) -> Any:
    """e^x."""
    return _apply("exp", x)


def log(x: Any) -> Any:
    """The natural logarithm. An interval's points at or below 0 are left out."""
    return _apply("log", x)


def sqrt(x: Any) -> Any:
    """The square root. An interval's negative points are left out."""
    return _apply("sqrt", x)


def sin(x: Any) -> Any:
    """The sine of an angle in radians."""
    return _apply("sin", x)


def cos(x: Any) -> Any:
    """The cosine of an angle in radians."""
    return _apply("cos", x)


def tanh(x: Any) -> Any:
    """The hyperbolic tangent."""
    return _apply("tanh", x)


def tan(x: Any) -> Any:
    """The tangent of an angle in radians. An interval that holds a pole gives the whole line."""
    return _apply("tan", x)


def arcsin(x: Any) -> Any:
    """The inverse sine. An interval's points outside [-1, 1] are left out."""
    return _apply("arcsin", x)


def arccos(x: Any) -> Any:
    """The inverse cosine. An interval's points outside [-1, 1] are left out."""
    return _apply("arccos", x)


def arctan(x: Any) -> Any:
    """The inverse tangent."""
    return _apply("arctan", x)


def sinh(x: Any) -> Any:
    """The hyperbolic sine."""
    return _apply("sinh", x)


def cosh(x: Any) -> Any:
    """The hyperbolic cosine."""
    return _apply("cosh", x)


def arcsinh(x: Any) -> Any:
    """The inverse hyperbolic sine."""
    return _apply("arcsinh", x)


def arccosh(x: Any) -> Any:
    """The inverse hyperbolic cosine. An interval's points below 1 are left out."""
    return _apply("arccosh", x)


def arctanh(x: Any) -> Any:
    """The inverse hyperbolic tangent. An interval's points outside (-1, 1) are left out."""
    return _apply("arctanh", x)


def expm1(x: Any) -> Any:
    """e^x - 1, which stays accurate near 0."""
    return _apply("expm1", x)


def log1p(x: Any) -> Any:
    """log(1 + x), which stays accurate near 0."""
    return _apply("log1p", x)


def log2(x: Any) -> Any:
    """The logarithm to base 2."""
    return _apply("log2", x)


def log10(x: Any) -> Any:
    """The logarithm to base 10."""
    return _apply("log10", x)


def arctan2(y: Any, x: Any) -> Any:
    """The angle of the point (x, y), in (-π, π]. An interval's point at the origin is left out."""
    return _apply_to_two("arctan2", y, x)


def hypot(x: Any, y: Any) -> Any:
    """The distance of the point (x, y) from the origin."""
    return _apply_to_two("hypot", x, y)


def _apply_to_two(name: str, x: Any, y: Any) -> Any:
    for ball in (x, y):
        if isinstance(ball, Ball):
            return getattr(Ball(x, ball.bits), name)(y)
        if isinstance(ball, arb):
            return getattr(Ball(x, ctx.prec), name)(y).arb
    lift = _lift_constant.get()
    if any(isinstance(z, list | tuple | np.ndarray) for z in (x, y)):
        is_ready = any(isinstance(z, Interval) for z in (x, y)) and is_number_like([x, y])
        if not is_ready and (lift or any(np.asarray(z).dtype.kind not in "fiub" for z in (x, y))):
            items = (np.asanyarray(z, dtype=object) for z in (x, y))
            return _each(lambda a, b: _apply_to_two(name, a, b), *items)
    elif lift is not None and not any(isinstance(z, Interval) for z in (x, y)):
        x = lift(x)
    elif any(isinstance(z, str | Decimal | Fraction) for z in (x, y)):
        x, y = (Interval(z) if is_number_like(z) else z for z in (x, y))
    return getattr(np, name)(x, y)


def _each(function: Callable[..., Any], *arrays: Any) -> Any:
    """Item by item. The result keeps the class of an array of traced values."""
    result = np.frompyfunc(function, len(arrays), 1)(*map(np.asarray, arrays))
    kinds = [type(array) for array in arrays if type(array) is not np.ndarray]
    return result.view(kinds[0]) if kinds and isinstance(result, np.ndarray) else result


def minimum(x: Any, y: Any) -> Any:
    """The smaller of two values. Python's own `min` has to branch, so it cannot be traced."""
    return _choose("minimum", x, y)


def maximum(x: Any, y: Any) -> Any:
    """The larger of two values. Python's own `max` has to branch, so it cannot be traced."""
    return _choose("maximum", x, y)


def _choose(name: str, x: Any, y: Any) -> Any:
    if any(isinstance(z, np.ndarray) and not is_number_like(z) for z in (x, y)):
        return _each(lambda a, b: _choose(name, a, b), np.asanyarray(x), np.asanyarray(y))
    return getattr(np, name)(x, y)
