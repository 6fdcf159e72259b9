"""The machine instructions that rounding rests on, each with its meaning in plain Python."""

import math
import struct
from typing import Any

from intervalobs.compilation.decorators import instruction

_SPLITTER = 2.0**27 + 1.0
_DOUBLE, _SIGNED, _UNSIGNED = struct.Struct("d"), struct.Struct("q"), struct.Struct("Q")


def _generate_fma(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return builder.fma(*args)


def _generate_bitcast(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(args[0], context.get_value_type(signature.return_type))


@instruction("float64(float64, float64, float64)", _generate_fma)
def fma(a: float, b: float, c: float) -> float:
    """a·b + c, rounded once to the nearest double."""
    a, b, c = float(a), float(b), float(c)
    if 1e-120 < abs(a) < 1e120 and 1e-120 < abs(b) < 1e120 and abs(c) < 1e300:
        # Halves of 26 bits (Veltkamp) have exact products in this range, and fsum rounds once.
        a_scaled, b_scaled = a * _SPLITTER, b * _SPLITTER
        a_high, b_high = a_scaled - (a_scaled - a), b_scaled - (b_scaled - b)
        a_low, b_low = a - a_high, b - b_high
        return math.fsum((a_high * b_high, c, a_high * b_low, a_low * b_high, a_low * b_low))
    if a == 0.0 or b == 0.0 or not (math.isfinite(a) and math.isfinite(b)):
        # The product is exact: zero, infinite or NaN.
        return a * b + c
    if not math.isfinite(c):
        return c
    (a_top, a_bottom), (b_top, b_bottom) = a.as_integer_ratio(), b.as_integer_ratio()
    c_top, c_bottom = c.as_integer_ratio()
    top = a_top * b_top * c_bottom + c_top * a_bottom * b_bottom
    try:
        # Python rounds a quotient of integers correctly.
        return top / (a_bottom * b_bottom * c_bottom)
    except OverflowError:
        return math.inf if top > 0 else -math.inf


@instruction("int64(float64)", _generate_bitcast)
def to_bits(x: float) -> int:
    """The 64 bits of a double, as a signed integer."""
    bits: int = _SIGNED.unpack(_DOUBLE.pack(x))[0]
    return bits


@instruction("float64(int64)", _generate_bitcast)
def from_bits(bits: int) -> float:
    """The double with these 64 bits. Integers wrap around, as they do in compiled code."""
    x: float = _DOUBLE.unpack(_UNSIGNED.pack(int(bits) % 2**64))[0]
    return x
