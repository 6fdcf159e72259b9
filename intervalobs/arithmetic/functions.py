"""Elementary functions that take floats, arrays, intervals, Arb balls and traced values alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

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


def _apply(name: str, x: Any) -> Any:
    if hasattr(x, name) and not isinstance(x, Decimal):
        return getattr(x, name)()
    lift = _lift_constant.get()
    if isinstance(x, list | tuple | np.ndarray):
        items = np.asarray(x)
        if lift is not None or items.dtype.kind not in "fiub":
            return np.frompyfunc(lambda item: _apply(name, item), 1, 1)(items.astype(object))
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


def minimum(x: Any, y: Any) -> Any:
    """The smaller of two values. Python's own `min` has to branch, so it cannot be traced."""
    return _choose("minimum", x, y)


def maximum(x: Any, y: Any) -> Any:
    """The larger of two values. Python's own `max` has to branch, so it cannot be traced."""
    return _choose("maximum", x, y)


def _choose(name: str, x: Any, y: Any) -> Any:
    if any(isinstance(z, np.ndarray) and not is_number_like(z) for z in (x, y)):
        return np.frompyfunc(lambda a, b: _choose(name, a, b), 2, 1)(np.asarray(x), np.asarray(y))
    return getattr(np, name)(x, y)
