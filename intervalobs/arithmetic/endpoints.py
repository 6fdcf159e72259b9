"""Turn what users pass to `Interval` into checked arrays of doubles."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.exact import enclose_number, to_fraction
from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError

_SCALARS = (float, int, str, Decimal, Fraction, np.integer, np.floating)


def is_number_like(value: Any) -> bool:
    """Whether this is a number, an interval, or a list or array of them."""
    if isinstance(value, np.ndarray):
        return value.dtype != object or all(is_number_like(item) for item in value.flat)
    if isinstance(value, list | tuple):
        return all(is_number_like(item) for item in value)
    return isinstance(value, _SCALARS) or hasattr(value, "to_pairs")


def parse_endpoints(lower: Any, upper: Any) -> tuple[Floats, Floats]:
    """Bounds from one value, or from a lower and an upper one, rounded outward."""
    if upper is None and type(lower) is float and math.isfinite(lower):
        return np.array(lower), np.array(lower)
    lo, hi = _enclose(lower)
    if upper is not None:
        try:
            lo, hi = (np.array(end) for end in np.broadcast_arrays(lo, _enclose(upper)[1]))
        except InputError:
            raise
        except ValueError:
            raise InputError("the lower and upper bounds have different shapes") from None
    if np.isnan(lo).any() or np.isnan(hi).any():
        raise InputError("a bound is NaN; give a number, or ±inf for no bound")
    if upper is not None and (np.any(lo > hi) or _reversed_within_rounding(lower, upper)):
        where = np.unravel_index(np.argmax(lo > hi), lo.shape)
        ends = (lo[where], hi[where]) if lo.ndim else (_shown(lower), _shown(upper))
        raise InputError(f"lower bound {ends[0]} is above upper bound {ends[1]}; swap them")
    if np.any((lo == hi) & np.isinf(lo)):
        raise InputError("both bounds are the same infinity, which holds no real number")
    return lo, hi


def _shown(value: Any) -> str:
    try:
        return str(value)
    except ValueError:
        # Python refuses to print a whole number of thousands of digits.
        return f"near {enclose_number(value)[0]}"


def _reversed_within_rounding(lower: Any, upper: Any) -> bool:
    if not isinstance(lower, _SCALARS) or not isinstance(upper, _SCALARS):
        return False
    if isinstance(lower, float) and isinstance(upper, float):
        return False
    try:
        return to_fraction(lower) > to_fraction(upper)
    except InputError:
        return False


def _enclose(value: Any) -> tuple[Floats, Floats]:
    if hasattr(value, "to_pairs"):
        return np.array(value.lo), np.array(value.hi)
    if isinstance(value, str) and value.startswith("["):
        return _parse_brackets(value)
    if isinstance(value, float):
        return np.array(value), np.array(value)
    if isinstance(value, _SCALARS):
        lo, hi = enclose_number(value)
        return np.array(lo), np.array(hi)
    # A list goes item by item: NumPy would round a large int that stands beside a float.
    if not isinstance(value, list | tuple):
        if not hasattr(value, "__array__") and not isinstance(value, range):
            raise InputError(f"{value!r} is not a number; give a number, text or an array")
        array = np.asarray(value)
        small_integers = array.dtype.kind in "iub" and np.all(abs(array.astype(float)) < 2**53)
        if small_integers or (array.dtype.kind == "f" and array.dtype.itemsize <= 8):
            return array.astype(np.float64), array.astype(np.float64)
        if array.ndim == 0:
            return _enclose(array[()] if array.dtype.kind == "f" else array.item())
        value = list(array)
    ends = [_enclose(item) for item in value]
    if len({lo.shape for lo, _ in ends}) > 1:
        raise InputError("the rows have different lengths; give each the same number of values")
    return np.array([lo for lo, _ in ends]), np.array([hi for _, hi in ends])


def _parse_brackets(text: str) -> tuple[Floats, Floats]:
    if text == "[empty]":
        return np.array(math.inf), np.array(-math.inf)
    ends = text[1:-1].split(",")
    if len(ends) != 2 or not text.endswith("]"):
        raise InputError(f'{text!r} is not an interval; write it like "[1, 2.5]"')
    return parse_endpoints(*ends)
