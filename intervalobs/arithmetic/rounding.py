"""The five basic operations on doubles, rounded down or up without changing the FPU mode.

Each computes the nearest double, finds the sign of its error exactly, and steps to the
neighbour only if it must. The results are the tightest possible, so exact ones stay exact.
"""

import math
import sys
from collections.abc import Callable
from typing import Any, cast

from numba import types
from numba.extending import intrinsic

from intervalobs.arithmetic.compilation import inner
from intervalobs.arithmetic.float_mode import require_default_float_mode

# The tables and literals that are about to be built would be rounded wrongly too.
require_default_float_mode()

INF = math.inf
LARGEST = sys.float_info.max
SMALLEST = math.ulp(0.0)
_NEGATIVE_ZERO_BITS = -(2**63)


def _fma(_context: Any, _a: Any, _b: Any, _c: Any) -> Any:
    double = types.float64
    return double(double, double, double), lambda _c, builder, _s, args: builder.fma(*args)


def _bitcast(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.bitcast(args[0], context.get_value_type(signature.return_type))


def _to_bits(_context: Any, _x: Any) -> Any:
    return types.int64(types.float64), _bitcast


def _from_bits(_context: Any, _bits: Any) -> Any:
    return types.float64(types.int64), _bitcast


fma = cast(Callable[[float, float, float], float], intrinsic(_fma))
to_bits = cast(Callable[[float], int], intrinsic(_to_bits))
from_bits = cast(Callable[[int], float], intrinsic(_from_bits))


@inner
def _step_down_if(too_high: bool, x: float) -> float:
    # Doubles of one sign are ordered like their bits; -|x| turns +0 into -0 first.
    below = from_bits(to_bits(x) - 1) if x > 0.0 else from_bits(to_bits(-abs(x)) + 1)
    return below if too_high else x


@inner
def _is_negative(residual: float) -> bool:
    # An exact zero from fma is +0, so -0 can only be a negative residual that underflowed.
    return (residual < 0.0) | (to_bits(residual) == _NEGATIVE_ZERO_BITS)


@inner
def add_down(a: float, b: float) -> float:
    total = a + b
    # Subtracting the larger operand is exact (Dekker, 1971), so one test sees any excess.
    # Rounding is monotone, so the other cannot report an excess that is not there.
    return _step_down_if((total - a > b) | (total - b > a), total)


@inner
def add_up(a: float, b: float) -> float:
    return -add_down(-a, -b)


@inner
def mul_down(a: float, b: float) -> float:
    """Round a·b down, with 0·∞ = 0: an infinite bound stands for large finite numbers."""
    product = a * b
    rounded = _step_down_if(_is_negative(fma(a, b, -product)), product)
    return 0.0 if (a == 0.0) | (b == 0.0) else rounded


@inner
def mul_up(a: float, b: float) -> float:
    return -mul_down(-a, b)


@inner
def div_down(a: float, b: float) -> float:
    """Round a/b down, for b > 0 or b = +0."""
    quotient = a / b
    return _step_down_if(_is_negative(fma(-quotient, b, a)), quotient)


@inner
def div_up(a: float, b: float) -> float:
    return -div_down(-a, b)


@inner
def sqrt_down(a: float) -> float:
    # abs makes -0 into +0, whose residual would otherwise pass for a negative one.
    root = math.sqrt(abs(a))
    return _step_down_if(_is_negative(fma(-root, root, abs(a))), root)


@inner
def sqrt_up(a: float) -> float:
    root = math.sqrt(a)
    return -_step_down_if(_is_negative(fma(root, root, -a)), -root)


@inner
def two_sum(a: float, b: float) -> tuple[float, float]:
    """The nearest double to a + b and its exact error (Knuth), barring overflow."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


@inner
def two_product(a: float, b: float) -> tuple[float, float]:
    """The nearest double to a·b and its exact error, barring overflow and underflow."""
    product = a * b
    return product, fma(a, b, -product)
