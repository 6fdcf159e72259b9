"""The machine instructions that rounding rests on, each with its meaning in plain Python."""

import math
import struct
from typing import Any

import numpy as np
from numba import float64, int64

from intervalobs.compilation.decorators import instruction


def _generate_fma(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return builder.fma(*args)


def _generate_bitcast(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(args[0], context.get_value_type(signature.return_type))


@instruction(float64(float64, float64, float64), _generate_fma)
def fma(a: float, b: float, c: float) -> float:
    """a·b + c, rounded once to the nearest double."""
    a, b, c = float(a), float(b), float(c)
    if a == 0.0 or b == 0.0 or not (math.isfinite(a) and math.isfinite(b)):
        # The product is exact: zero, infinite or NaN.
        return np.float64(a * b + c)
    if not math.isfinite(c):
        return np.float64(c)
    (a_top, a_bottom), (b_top, b_bottom) = a.as_integer_ratio(), b.as_integer_ratio()
    c_top, c_bottom = c.as_integer_ratio()
    top = a_top * b_top * c_bottom + c_top * a_bottom * b_bottom
    try:
        # Python rounds a quotient of integers correctly.
        return np.float64(top / (a_bottom * b_bottom * c_bottom))
    except OverflowError:
        return np.float64(math.inf if top > 0 else -math.inf)


@instruction(int64(float64), _generate_bitcast)
def to_bits(x: float) -> int:
    """The 64 bits of a double, as a signed integer."""
    return int(struct.unpack("q", struct.pack("d", x))[0])


@instruction(float64(int64), _generate_bitcast)
def from_bits(bits: int) -> float:
    """The double with these 64 bits. Integers wrap around, as they do in compiled code."""
    return np.float64(struct.unpack("d", struct.pack("Q", int(bits) % 2**64))[0])
