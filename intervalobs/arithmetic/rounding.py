"""The five basic operations on doubles, rounded down or up without changing the FPU mode.

Each computes the nearest double, finds the sign of its error exactly, and steps to the
neighbour only if it must. The results are the tightest possible, so exact ones stay exact.
No step depends on the sign of a zero, which a compiler may assume away.
"""

import math
import sys

import numpy as np

from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.instructions import fma, from_bits, to_bits
from intervalobs.compilation.decorators import inner

# The tables and literals that are about to be built would be rounded wrongly too.
require_default_float_mode()

INF = math.inf
LARGEST = sys.float_info.max
SMALLEST = math.ulp(0.0)
_SIGN_BIT = -(2**63)
_TINY, _MAGNIFIER = 2.0**-900, 2.0**600


@inner
def _step_down_if(too_high: bool, x: float) -> float:
    # Doubles of one sign are ordered like their bits. The sign bit makes either zero negative.
    below = from_bits(to_bits(x) - 1) if x > 0.0 else from_bits((to_bits(x) | _SIGN_BIT) + 1)
    return below if too_high else x


@inner
def _is_product_below(a: float, b: float, c: float) -> bool:
    """Whether a·b < c exactly, where one of the three is the double nearest to making them equal.

    Rounding keeps the sign of a·b - c unless it underflows. With |c| >= 2^-900 it cannot, since
    both terms are then multiples of 2^-1010.
    """
    if abs(c) < _TINY and a != 0.0 and b != 0.0:
        # Now |a·b| < 2^-899, so |a| and |b| are below 2^175 and scale exactly. Both scaled terms
        # are multiples of 2^-948.
        return fma(a * _MAGNIFIER, b * _MAGNIFIER, -c * _MAGNIFIER * _MAGNIFIER) < 0.0
    return fma(a, b, -c) < 0.0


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
    rounded = _step_down_if(_is_product_below(a, b, product), product)
    return 0.0 if (a == 0.0) | (b == 0.0) else rounded


@inner
def mul_up(a: float, b: float) -> float:
    return -mul_down(-a, b)


@inner
def div_down(a: float, b: float) -> float:
    """Round a/b down, for b >= 0. A zero b stands for small positive numbers."""
    quotient = a * INF if b == 0.0 else a / b
    return _step_down_if(_is_product_below(-quotient, b, -a), quotient)


@inner
def div_up(a: float, b: float) -> float:
    return -div_down(-a, b)


@inner
def sqrt_down(a: float) -> float:
    root = np.sqrt(a)
    return _step_down_if(_is_product_below(-root, root, -a), root)


@inner
def sqrt_up(a: float) -> float:
    root = np.sqrt(a)
    return -_step_down_if(_is_product_below(root, root, a), -root)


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
