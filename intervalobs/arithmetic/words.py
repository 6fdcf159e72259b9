"""Double words: a number held as the sum of two doubles, the second under half an ulp of the first.

Barring overflow and underflow, each operation has a relative error below 2^-100.
Below, u = 2^-53 is the unit roundoff.
"""

import numpy as np

from intervalobs.arithmetic.instructions import fma
from intervalobs.arithmetic.rounding import two_product, two_sum
from intervalobs.compilation.decorators import inner

Word = tuple[float, float]


@inner
def negate(a: Word) -> Word:
    return -a[0], -a[1]


@inner
def add(a: Word, b: Word) -> Word:
    # About 3u², even if the sum cancels (Joldes, Muller and Popescu, 2017).
    high, high_error = two_sum(a[0], b[0])
    low, low_error = two_sum(a[1], b[1])
    high, rest = two_sum(high, high_error + low)
    return two_sum(high, rest + low_error)


@inner
def multiply(a: Word, b: Word) -> Word:
    # Two roundings of terms below 3u, and the dropped product of the low parts: 7u².
    product, error = two_product(a[0], b[0])
    return two_sum(product, fma(a[0], b[1], fma(a[1], b[0], error)))


@inner
def divide(a: Word, b: Word) -> Word:
    # The inner fma is exact. The correction is below 3u; it is rounded three times and leaves
    # out the low part of b: 12u².
    quotient = a[0] / b[0]
    remainder = fma(-quotient, b[1], fma(-quotient, b[0], a[0]) + a[1])
    return two_sum(quotient, remainder / b[0])


@inner
def sqrt(a: Word) -> Word:
    if a[0] == 0.0:
        return 0.0, 0.0
    # The fma is exact. Newton's correction is below 2u; it is rounded twice and is off by half
    # of its square: 6u².
    root = float(np.sqrt(a[0]))
    return two_sum(root, (fma(-root, root, a[0]) + a[1]) / (2.0 * root))
