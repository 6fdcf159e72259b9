"""Exact numbers: reading them, enclosing them in doubles, and printing bounds outward."""

import math
import numbers
import sys
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal, InvalidOperation
from fractions import Fraction

import numpy as np

from intervalobs.errors import InputError

Number = int | float | str | Decimal | Fraction

# Far beyond the doubles, yet small enough to expand into a fraction at once.
_LARGEST_EXPONENT = 5000


def to_fraction(value: object) -> Fraction:
    """The exact value of a finite number. A float is that double; text is a decimal or "8/3"."""
    exact = to_extended(value)
    if isinstance(exact, float):
        raise InputError(f"{value} is not finite; give a finite number")
    return exact


def to_extended(value: object) -> Fraction | float:
    """A fraction, or an infinite float."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, str):
        try:
            return Fraction(value) if "/" in value else to_extended(Decimal(value.strip()))
        except InputError:
            raise
        except (ValueError, ZeroDivisionError, InvalidOperation):
            raise InputError(
                f'{value!r} is not a number; write a decimal such as 0.25 or a fraction as "8/3"'
            ) from None
    if isinstance(value, numbers.Integral):
        return Fraction(int(value))
    if not isinstance(value, float | np.floating | Decimal):
        raise InputError(f"{value!r} is not a number; give an int, float, Decimal or Fraction")
    if value.is_nan() if isinstance(value, Decimal) else np.isnan(value):
        raise InputError("NaN is not a number; give a finite value")
    if value in (math.inf, -math.inf):
        return float(value)
    if isinstance(value, Decimal) and abs(value.adjusted()) > _LARGEST_EXPONENT:
        raise InputError(f"{value} is out of range; keep exponents within ±{_LARGEST_EXPONENT}")
    return Fraction(*value.as_integer_ratio())


def enclose_number(value: object) -> tuple[float, float]:
    """The nearest doubles at or below and at or above a number."""
    exact = to_extended(value)
    if isinstance(exact, float):
        return exact, exact
    top, bottom = exact.as_integer_ratio()
    try:
        near = top / bottom
    except OverflowError:
        near = sys.float_info.max if top > 0 else -sys.float_info.max
    near_top, near_bottom = near.as_integer_ratio()
    excess = near_top * bottom - top * near_bottom
    return (
        math.nextafter(near, -math.inf) if excess > 0 else near,
        math.nextafter(near, math.inf) if excess < 0 else near,
    )


def format_lower(bound: float, digits: int = 17) -> str:
    """A decimal at or below `bound`, with at most this many significant digits."""
    return _format(bound, Context(prec=digits, rounding=ROUND_FLOOR))


def format_upper(bound: float, digits: int = 17) -> str:
    """A decimal at or above `bound`, with at most this many significant digits."""
    return _format(bound, Context(prec=digits, rounding=ROUND_CEILING))


def _format(bound: float, context: Context) -> str:
    if not math.isfinite(bound):
        return str(float(bound))
    rounded = context.create_decimal_from_float(float(bound) + 0.0).normalize(context)
    return format(rounded, "f" if -5 <= rounded.adjusted() < 16 else "e")
