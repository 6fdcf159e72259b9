"""Reverse operations: narrow x to the points at which an operation can give `result`."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import NON_NEGATIVE, ONE, Pair
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner

_MOST_EXPONENTS_TRIED = 8


@inner
def solve_product(factor: Pair, result: Pair, x: Pair) -> Pair:
    """Enclose the x for which factor·x = result."""
    if not pairs.holds_zero(factor):
        return pairs.intersect(x, pairs.divide(result, factor))
    if pairs.holds_zero(result):
        return x
    # Each sign of the factor gives a half-line, and x may miss one of them.
    positive = pairs.intersect(x, pairs.divide(result, (0.0, factor[1])))
    negative = pairs.intersect(x, pairs.divide(result, (factor[0], 0.0)))
    return pairs.hull(positive, negative)


@inner
def solve_absolute(result: Pair, x: Pair) -> Pair:
    """Enclose the x for which |x| = result."""
    size = pairs.intersect(result, NON_NEGATIVE)
    return pairs.hull(pairs.intersect(x, size), pairs.intersect(x, pairs.negate(size)))


@inner
def _root(x: Pair, degree: int) -> Pair:
    """The non-negative roots of the non-negative part of x."""
    x = pairs.intersect(x, NON_NEGATIVE)
    if degree == 1 or pairs.is_empty(x):
        return x
    if degree == 2:
        return pairs.sqrt(x)
    return pairs.real_power(x, pairs.divide(ONE, (float(degree), float(degree))))


@inner
def solve_integer_power(exponent: int, result: Pair, x: Pair) -> Pair:
    """Enclose the x for which x^exponent = result."""
    if exponent == 0:
        return x if result[0] <= 1.0 <= result[1] else pairs.EMPTY
    if exponent < 0:
        result = solve_product(result, ONE, (-INF, INF))
    degree = abs(exponent)
    positive = _root(result, degree)
    negative = _root(pairs.negate(result), degree) if degree & 1 else positive
    return pairs.hull(pairs.intersect(x, positive), pairs.intersect(x, pairs.negate(negative)))


@inner
def _solve_real_power(y: Pair, result: Pair) -> Pair:
    """Enclose the x >= 0 for which x^y = result."""
    return NON_NEGATIVE if pairs.holds_zero(y) else pairs.real_power(result, pairs.divide(ONE, y))


@inner
def solve_base(y: Pair, result: Pair, x: Pair) -> Pair:
    """Enclose the x for which x^y = result."""
    if pairs.is_whole(y):
        return solve_integer_power(int(y[0]), result, x)
    found, exponents = pairs.intersect(x, _solve_real_power(y, result)), pairs.whole_numbers(y)
    if x[0] >= 0.0 or pairs.is_empty(exponents):
        return found
    first, last = exponents
    if last - first < _MOST_EXPONENTS_TRIED and pairs.is_whole((first, first)) and last < 2.0**53:
        for exponent in range(int(first), int(last) + 1):
            found = pairs.hull(found, solve_integer_power(exponent, result, x))
        return found
    sizes = _solve_real_power(exponents, pairs.absolute(result))
    return pairs.hull(found, pairs.intersect(x, pairs.negate(sizes)))


@inner
def solve_exponent(x: Pair, result: Pair, y: Pair) -> Pair:
    """Enclose the y for which x^y = result. Only a whole one takes a base below 0."""
    return pairs.whole_numbers(y) if x[1] < 0.0 or result[1] < 0.0 else y


@inner
def solve_periodic(base: Pair, period: Pair, x: Pair) -> Pair:
    """Enclose the x that are a whole number of periods from a point of `base`."""
    counts = pairs.whole_numbers(pairs.divide(pairs.subtract(x, base), period))
    return pairs.intersect(x, pairs.add(base, pairs.multiply(counts, period)))
