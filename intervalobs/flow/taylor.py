"""Taylor coefficients of the solution of dx/dt = f(x), by recurrences along a tape."""

from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ENTIRE, ZERO, Floats, Integers, Pair, get, put
from intervalobs.compilation.decorators import flattened, inner, kernel, plain_at_first
from intervalobs.expression import operators as ops
from intervalobs.expression.derivatives import partial_derivative
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph, Term
from intervalobs.expression.rules import OPERATOR_RULES, Rules
from intervalobs.expression.sweeps import evaluate, fold_constants
from intervalobs.expression.tape import flatten

_NO_SLOPE = -1
_BY_SLOPES = (ops.SIN, ops.COS, ops.TANH, ops.ARCTAN2, *range(ops.TAN, ops.ARCCOS + 1))


class Expansion(NamedTuple):
    """A field whose only powers are squares, and room for the series of its nodes."""

    code: Integers
    rates: Integers
    """The node that gives each state's derivative. The states are the first nodes."""
    series: Floats
    """order × nodes × (lo, hi)."""
    slopes: Integers
    """For each node that is expanded by its slopes, the nodes of those by its two operands."""
    own_nodes: int
    """How many nodes the field itself has. The rest serve the slopes."""


def _by_squares(x: Any, exponent: int) -> Any:
    if exponent < 0:
        return 1 / _by_squares(x, -exponent)
    if exponent < 2:
        return x if exponent else 0 * x + 1
    square = _by_squares(x, exponent // 2) ** 2
    return square * x if exponent % 2 else square


RULES: Rules = {
    **OPERATOR_RULES,
    ops.INTEGER_POWER: _by_squares,
    ops.REAL_POWER: lambda x, y: (y * x.log()).exp(),
}


def prepare(field: TracedFunction, order: int) -> Expansion:
    graph = Graph()
    states = list(graph.variables(len(field.inputs)))
    rates = field.replay(states, graph.lift, RULES)
    slopes = _slope_terms(graph, rates)
    tape = flatten(graph, states, rates, [term for pair in slopes.values() for term in pair])
    fold_constants(tape.code, tape.ranges)
    slope_rows = np.full((len(tape.code), 2), _NO_SLOPE)
    for index, pair in slopes.items():
        slope_rows[tape.position[index]] = tape.rows(pair)
    series = np.zeros((order + 1, *tape.ranges.shape))
    series[0] = tape.ranges
    own_nodes = len({*graph.ancestors(rates), *(state.index for state in states)})
    return Expansion(tape.code, tape.rows(rates), series, slope_rows, own_nodes)


def _slope_terms(graph: Graph, rates: list[Term]) -> dict[int, list[Term]]:
    """The derivatives of each node that is expanded by its slopes, those among them included."""
    slopes: dict[int, list[Term]] = {}
    pending = graph.ancestors(rates)
    while pending:
        index = pending.pop()
        op, left, right, _ = graph.nodes[index]
        if op in _BY_SLOPES and index not in slopes:
            x, y, v = (Term(graph, node) for node in (left, right, index))
            slopes[index] = [
                partial_derivative(op, x, y, 0, v, second=second) for second in (False, True)
            ]
            pending += graph.ancestors(slopes[index])
    return slopes


@flattened
@inner
def _convolve(series: Floats, x: int, y: int, k: int, start: int, end: int, weighted: bool) -> Pair:
    """Σ x_j·y_(k-j) for start <= j < end, with each term times j if `weighted`."""
    total = ZERO
    for j in range(start, end):
        a, b = get(series[j], x), get(series[k - j], y)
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
        return _convolve(series, x, y, k, start, end, False)
    if op == ops.DIVIDE:
        rest = _convolve(series, y, node, k, 1, k + 1, False)
        return pairs.divide(pairs.subtract(x_k, rest), get(series[0], y))
    if op == ops.SQRT:
        rest = _convolve(series, node, node, k, 1, k, False)
        return pairs.divide(pairs.subtract(x_k, rest), pairs.scale(2.0, get(series[0], node)))
    if op == ops.EXP:
        return pairs.divide(_convolve(series, x, node, k, 1, k + 1, True), count)
    if op == ops.LOG:
        rest = pairs.divide(_convolve(series, node, x, k, 1, k, True), count)
        return pairs.divide(pairs.subtract(x_k, rest), get(series[0], x))
    x_0, y_0 = get(series[0], x), get(series[0], y)
    if field.slopes[node, 0] != _NO_SLOPE:
        # v' = (∂v/∂x)·x' + (∂v/∂y)·y', and coefficient k of v needs those of the slopes below k.
        total = ZERO
        for side in range(2 if op < ops.COPY else 1):
            operand, slope = code[node, 1 + side], field.slopes[node, side]
            total = pairs.add(total, _convolve(series, operand, slope, k, 1, k + 1, True))
        return pairs.divide(total, count)
    # Away from their kinks, these operators are linear.
    if op in (ops.MINIMUM, ops.MAXIMUM):
        return x_k if (x_0[0] > y_0[1]) == (op == ops.MAXIMUM) else y_k
    if op == ops.SIGN:
        return ZERO
    if op == ops.NEGATE or (op == ops.ABS and x_0[1] < 0.0):
        return pairs.negate(x_k)
    if op in (ops.COPY, ops.ABS, ops.WRAP):
        return x_k
    # Nothing is claimed of an operator that has no recurrence.
    return ENTIRE


@plain_at_first(seconds=1)
@kernel
def expand(field: Expansion, order: int) -> int:
    """From the states in series[0], fill their series to `order`, and return the regularity.

    Unless that is SMOOTH, only the first derivatives are filled.
    """
    series = field.series
    regularity = evaluate(field.code, series[0])
    if regularity < ops.SMOOTH and field.own_nodes < len(field.code):
        # First derivatives need no slopes, which may be undefined where the field is not.
        regularity = min(evaluate(field.code[: field.own_nodes], series[0]), ops.LIPSCHITZ)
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
