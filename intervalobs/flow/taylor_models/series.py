"""Truncated polynomial arithmetic in floats, and proved bounds on what it leaves out.

`series` is rows × monomials × powers of time. A row of `code` is a kind and two earlier rows.
`norms` is rows × grades × powers of time, and bounds the sum of the coefficients' magnitudes.
"""

from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.float_errors import UNDERFLOW
from intervalobs.arithmetic.pairs import ENTIRE, Floats, Integers, Pair, get, put
from intervalobs.arithmetic.rounding import INF, add_down, add_up, div_up, mul_up
from intervalobs.compilation.decorators import inner, kernel, plain_at_first
from intervalobs.flow.taylor_models.basis import Basis

STATE, CONSTANT, SUM, DIFFERENCE, PRODUCT, QUOTIENT, ROOT = range(7)

_ONE_ROUNDING = 2.0**-53


class Bounds(NamedTuple):
    """For each row, over a span of time. Its *value* is its formula on the states' polynomials."""

    by_grade: Floats
    """On the sum of the magnitudes of the polynomial's terms of each grade."""
    by_power: Floats
    sizes: Floats
    """The same for all its terms."""
    spreads: Floats
    """The same without the constant term."""
    errors: Floats
    """On the distance from the polynomial to the value."""
    values: Floats
    """A (lo, hi) row that holds the value, wherever that is defined."""


@inner
def _product_term(series: Floats, x: int, y: int, basis: Basis, monomial: int, k: int) -> float:
    total = 0.0
    for pair in range(basis.firsts[monomial], basis.firsts[monomial + 1]):
        left, right = np.uint64(basis.left[pair]), np.uint64(basis.right[pair])
        part = 0.0
        for j in range(k + 1):
            part += series[x, left, np.uint64(j)] * series[y, right, np.uint64(k - j)]
        total += part
    return total


@inner
def _fill_power(code: Integers, series: Floats, basis: Basis, row: int, k: int) -> None:
    kind, x, y = code[row, 0], code[row, 1], code[row, 2]
    for monomial in range(len(basis.grades)):
        value = series[x, monomial, k]
        if kind == SUM:
            value += series[y, monomial, k]
        elif kind == DIFFERENCE:
            value -= series[y, monomial, k]
        elif code[y, 0] == CONSTANT and kind == PRODUCT:
            value *= series[y, 0, 0]
        elif code[y, 0] == CONSTANT and kind == QUOTIENT:
            value /= series[y, 0, 0]
        elif kind == ROOT and monomial == 0 and k == 0:
            value = np.sqrt(max(value, 0.0))
        else:
            # A quotient v solves v·y = x, and a root v·v = x, one coefficient after another.
            series[row, monomial, k] = 0.0
            left, right = x if kind == PRODUCT else row, row if kind == ROOT else y
            known = _product_term(series, left, right, basis, monomial, k)
            if kind == PRODUCT:
                value = known
            else:
                value = (value - known) / (series[right, 0, 0] * (2.0 if kind == ROOT else 1.0))
        series[row, monomial, k] = value


@plain_at_first(seconds=1)
@kernel
def fill_series(
    code: Integers, rates: Integers, basis: Basis, unit: float, series: Floats, norms: Floats
) -> None:
    """From the constants and the states at time 0, find every row, with time counted in `unit`."""
    powers = series.shape[2]
    for k in range(powers):
        for row in range(len(code)):
            if code[row, 0] > CONSTANT:
                _fill_power(code, series, basis, row, k)
        for state in range(len(rates) if k + 1 < powers else 0):
            for monomial in range(len(basis.grades)):
                series[state, monomial, k + 1] = series[rates[state], monomial, k] / (k + 1) * unit
    for row in range(len(code)):
        for monomial in range(1 if code[row, 0] == CONSTANT else len(basis.grades)):
            grade = basis.grades[monomial]
            for k in range(powers):
                norms[row, grade, k] = add_up(norms[row, grade, k], abs(series[row, monomial, k]))


@inner
def _left_out(x: Floats, y: Floats) -> float:
    """Σ x_i·y_j over the i + j beyond the last index."""
    total = tail = 0.0
    for i in range(1, len(x)):
        tail = add_up(tail, y[len(x) - i])
        total = add_up(total, mul_up(x[i], tail))
    return total


@inner
def _measure(norms: Floats, span: float, bounds: Bounds, row: int) -> None:
    by_grade, by_power = bounds.by_grade[row], bounds.by_power[row]
    spread = 0.0
    weight = 1.0
    for k in range(len(by_power)):
        by_power[k] = 0.0
        for grade in range(len(by_grade)):
            part = mul_up(norms[grade, k], weight)
            by_power[k] = add_up(by_power[k], part)
            by_grade[grade] = add_up(by_grade[grade], part) if k else part
            spread = add_up(spread, part) if k or grade else 0.0
        weight = mul_up(weight, span)
    bounds.spreads[row], bounds.sizes[row] = spread, add_up(spread, norms[0, 0])


@inner
def _product_error(bounds: Bounds, left: int, right: int, share: float) -> float:
    """The distance from the exact product of two polynomials to what is kept of it."""
    # A term is dropped only for its grade or for its power of time.
    dropped = add_up(
        _left_out(bounds.by_grade[left], bounds.by_grade[right]),
        _left_out(bounds.by_power[left], bounds.by_power[right]),
    )
    # A quotient's underflow is multiplied by its divisor here.
    rounding = mul_up(add_up(mul_up(share, bounds.sizes[left]), UNDERFLOW), bounds.sizes[right])
    return add_up(dropped, add_up(rounding, UNDERFLOW))


@inner
def _bound_nonlinear(code: Integers, row: int, centre: float, share: float, bounds: Bounds) -> Pair:
    """Set the row's error, and return a range of its value. X and Y are the operands' values."""
    kind, x, y = code[row, 0], code[row, 1], code[row, 2]
    x_range, y_range = get(bounds.values, x), get(bounds.values, y)
    left, right = x if kind == PRODUCT else row, row if kind == ROOT else y
    error = _product_error(
        bounds, left, right, 2 * _ONE_ROUNDING if code[right, 0] == CONSTANT else share
    )
    if kind != ROOT:
        error = add_up(error, mul_up(bounds.sizes[left], bounds.errors[y]))
    if kind == PRODUCT:
        # X·Y - x·y = x·(Y - y) + (X - x)·Y.
        bounds.errors[row] = add_up(error, mul_up(bounds.errors[x], pairs.magnitude(y_range)))
        return pairs.square(x_range) if x == y else pairs.multiply(x_range, y_range)
    if kind == QUOTIENT:
        # X/Y - v = (X - v·Y)/Y.
        value, least = pairs.divide(x_range, y_range), pairs.absolute(y_range)[0]
    else:
        # √X - v = (X - v²)/(√X + v).
        value = pairs.sqrt(x_range)
        least = add_down(value[0], add_down(centre, -bounds.spreads[row]))
    bounds.errors[row] = div_up(add_up(error, bounds.errors[x]), least) if least > 0.0 else INF
    return value


@plain_at_first(seconds=1)
@kernel
def bound_rows(
    code: Integers,
    first: int,
    series: Floats,
    norms: Floats,
    span: float,
    product_share: float,
    bounds: Bounds,
) -> bool:
    """Fill the bounds from row `first` on, for times in [0, span]; False if one is not finite.

    The errors of states and constants are given. `product_share` is the `error_share` of a
    coefficient of a product, with two more roundings.
    """
    for row in range(first, len(code)):
        kind, x, y = code[row, 0], code[row, 1], code[row, 2]
        centre = series[row, 0, 0]
        _measure(norms[row], span, bounds, row)
        value = ENTIRE
        if kind in (SUM, DIFFERENCE):
            rounding = mul_up(_ONE_ROUNDING, bounds.sizes[row])
            bounds.errors[row] = add_up(add_up(bounds.errors[x], bounds.errors[y]), rounding)
            other = get(bounds.values, y)
            value = pairs.add(get(bounds.values, x), other if kind == SUM else pairs.negate(other))
        elif kind > CONSTANT:
            value = _bound_nonlinear(code, row, centre, product_share, bounds)
        reach = add_up(bounds.spreads[row], bounds.errors[row])
        value = pairs.intersect(value, pairs.add((centre, centre), (-reach, reach)))
        if not add_up(reach, bounds.sizes[row]) < INF or pairs.is_empty(value):
            return False
        put(bounds.values, row, value)
    return True
