"""Taylor coefficients of the solution of dx/dt = f(x), by recurrences along a tape."""

from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ENTIRE, ZERO, Floats, Integers, Pair, get, put
from intervalobs.compilation.decorators import flattened, inner
from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph
from intervalobs.expression.rules import OPERATOR_RULES, Rules
from intervalobs.expression.sweeps import evaluate


class Expansion(NamedTuple):
    """A field whose only powers are squares, and room for the series of its nodes."""

    code: Integers
    rates: Integers
    """The node that gives each state's derivative. The states are the first nodes."""
    series: Floats
    """order × nodes × (lo, hi)."""
    partners: Floats
    """For a sine, cosine or tanh, the series of its derivative by its operand."""


def _by_squares(x: Any, exponent: int) -> Any:
    if exponent < 0:
        return 1 / _by_squares(x, -exponent)
    if exponent < 2:
        return x if exponent else 0 * x + 1
    square = _by_squares(x, exponent // 2) ** 2
    return square * x if exponent % 2 else square


_RULES: Rules = {
    **OPERATOR_RULES,
    ops.INTEGER_POWER: _by_squares,
    ops.REAL_POWER: lambda x, y: (y * x.log()).exp(),
}


def prepare(field: TracedFunction, order: int) -> Expansion:
    graph = Graph()
    states = list(graph.variables(len(field.inputs)))
    plain = TracedFunction(states, field.replay(states, graph.lift, _RULES))
    series = np.zeros((order + 1, *plain.tape.ranges.shape))
    series[0] = plain.tape.ranges
    return Expansion(plain.tape.code, plain.tape.rows(plain.outputs), series, np.zeros_like(series))


@flattened
@inner
def _convolve(
    first: Floats, x: int, second: Floats, y: int, k: int, start: int, end: int, weighted: bool
) -> Pair:
    """Σ x_j·y_(k-j) for start <= j < end, with each term times j if `weighted`."""
    total = ZERO
    for j in range(start, end):
        a, b = get(first[j], x), get(second[k - j], y)
        if a != ZERO and b != ZERO:
            term = pairs.multiply(a, b)
            total = pairs.add(total, pairs.scale(float(j), term) if weighted else term)
    return total


@inner
def _coefficient(field: Expansion, node: int, k: int) -> Pair:
    """Coefficient k >= 1 of a smooth node, from differentiating its defining equation."""
    code, series = field.code, field.series
    op, x, y = code[node, 0], code[node, 1], code[node, 2]
    count = (float(k), float(k))
    x_k, y_k = get(series[k], x), get(series[k], y)
    if op == ops.ADD:
        return pairs.add(x_k, y_k)
    if op == ops.SUBTRACT:
        return pairs.subtract(x_k, y_k)
    if op in (ops.MULTIPLY, ops.INTEGER_POWER):
        # A constant has only its first coefficient.
        start = k if code[y, 0] == ops.CONSTANT else 0
        end = 1 if code[x, 0] == ops.CONSTANT else k + 1
        return _convolve(series, x, series, y, k, start, end, False)
    if op == ops.DIVIDE:
        rest = _convolve(series, y, series, node, k, 1, k + 1, False)
        return pairs.divide(pairs.subtract(x_k, rest), get(series[0], y))
    if op == ops.SQRT:
        rest = _convolve(series, node, series, node, k, 1, k, False)
        return pairs.divide(pairs.subtract(x_k, rest), pairs.scale(2.0, get(series[0], node)))
    if op == ops.EXP:
        return pairs.divide(_convolve(series, x, series, node, k, 1, k + 1, True), count)
    if op == ops.LOG:
        rest = pairs.divide(_convolve(series, node, series, x, k, 1, k, True), count)
        return pairs.divide(pairs.subtract(x_k, rest), get(series[0], x))
    x_0, y_0 = get(series[0], x), get(series[0], y)
    if op in (ops.SIN, ops.COS):
        if k == 1:
            put(field.partners[0], node, pairs.sine(x_0, op - ops.SIN + 1))
        turned = pairs.divide(_convolve(series, x, series, node, k, 1, k + 1, True), count)
        put(field.partners[k], node, pairs.negate(turned))
        return pairs.divide(_convolve(series, x, field.partners, node, k, 1, k + 1, True), count)
    if op == ops.TANH:
        # v' = (1 - v²)·x', and coefficient k of v needs those of 1 - v² below k.
        if k == 1:
            slope = pairs.tanh_slope(x_0)
        else:
            slope = pairs.negate(_convolve(series, node, series, node, k - 1, 0, k, False))
        put(field.partners[k - 1], node, slope)
        return pairs.divide(_convolve(series, x, field.partners, node, k, 1, k + 1, True), count)
    # Away from their kinks, these operators are linear.
    if op in (ops.MINIMUM, ops.MAXIMUM):
        return x_k if (x_0[0] > y_0[1]) == (op == ops.MAXIMUM) else y_k
    if op == ops.SIGN:
        return ZERO
    if op == ops.NEGATE or (op == ops.ABS and x_0[1] < 0.0):
        return pairs.negate(x_k)
    if op in (ops.COPY, ops.ABS):
        return x_k
    # Nothing is claimed of an operator that has no recurrence.
    return ENTIRE


@inner
def expand(field: Expansion, order: int) -> int:
    """From the states in series[0], fill their series to `order`, and return the regularity.

    Unless that is SMOOTH, only the first derivatives are filled.
    """
    series = field.series
    regularity = evaluate(field.code, series[0])
    for k in range(1, (order if regularity == ops.SMOOTH else 1) + 1):
        for node in range(len(field.code) if k > 1 else 0):
            if field.code[node, 0] > ops.VARIABLE:
                put(series[k - 1], node, _coefficient(field, node, k - 1))
        for state in range(len(field.rates)):
            rate = get(series[k - 1], field.rates[state])
            put(series[k], state, pairs.divide(rate, (float(k), float(k))))
    return regularity


@inner
def polynomial(series: Floats, state: int, terms: int, time: Pair) -> Pair:
    """The first `terms` terms of a state's series, by Horner's rule."""
    total = ZERO
    for k in range(terms - 1, -1, -1):
        total = pairs.add(get(series[k], state), pairs.multiply(total, time))
    return total
