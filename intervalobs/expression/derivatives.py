"""Derivatives and secants of terms, as new terms of the same graph."""

from collections.abc import Callable, Sequence
from typing import Any

from intervalobs.expression import operators as ops
from intervalobs.expression.graph import Term

_LONGEST_EXACT_POWER = 12


def _undefined_at_half_turn(angle: Term) -> Term:
    """0, but undefined where the angle jumps, so that no mean value is taken across the jump."""
    return 0 / (angle / 2).cos()


def partial_derivative(op: int, x: Term, y: Term, exponent: int, v: Term, *, second: bool) -> Any:
    """∂v/∂x, or ∂v/∂y if `second`. At a kink it is the range of the one-sided slopes."""
    if op in (ops.ADD, ops.SUBTRACT):
        return -1 if op == ops.SUBTRACT and second else 1
    if op == ops.MULTIPLY:
        return x if second else y
    if op == ops.DIVIDE:
        return -v / y if second else 1 / y
    if op == ops.REAL_POWER:
        return v * x.log() if second else y * x ** (y - 1)
    if op in (ops.MINIMUM, ops.MAXIMUM):
        lead = x - y if (op == ops.MAXIMUM) != second else y - x
        return (1 + x.graph.apply(ops.SIGN, lead)) / 2
    if op == ops.ARCTAN2:
        return (-x if second else y) / (x**2 + y**2) + _undefined_at_half_turn(v)
    rules: dict[int, Callable[[], Any]] = {
        ops.NEGATE: lambda: -1,
        ops.INTEGER_POWER: lambda: exponent * x ** (exponent - 1),
        ops.SQRT: lambda: 0.5 / v,
        ops.EXP: lambda: v,
        ops.LOG: lambda: 1 / x,
        ops.SIN: x.cos,
        ops.COS: lambda: -x.sin(),
        ops.TANH: lambda: 1 - v**2,
        ops.TAN: lambda: 1 + v**2,
        ops.ARCSIN: lambda: 1 / (1 - x**2).sqrt(),
        ops.ARCCOS: lambda: -1 / (1 - x**2).sqrt(),
        ops.ARCTAN: lambda: 1 / (1 + x**2),
        ops.SINH: x.cosh,
        ops.COSH: x.sinh,
        ops.ARCSINH: lambda: 1 / (x**2 + 1).sqrt(),
        ops.ARCCOSH: lambda: 1 / (x**2 - 1).sqrt(),
        ops.ARCTANH: lambda: 1 / (1 - x**2),
        ops.EXPM1: x.exp,
        ops.LOG1P: lambda: 1 / (1 + x),
        ops.WRAP: lambda: 1 + _undefined_at_half_turn(v),
        ops.ABS: lambda: x.graph.apply(ops.SIGN, x),
        # 0, but undefined at the jump.
        ops.SIGN: lambda: 0 / x,
    }
    return rules[op]()


def differentiate(
    outputs: Sequence[Term], inputs: Sequence[Term], direction: Sequence[Any]
) -> list[Term]:
    """The derivative of each output along a direction; with a vector field, the Lie derivative."""
    graph = inputs[0].graph
    lifted = {term.index: graph.lift(rate) for term, rate in zip(inputs, direction, strict=True)}
    rates = {index: rate for index, rate in lifted.items() if rate.exact != 0}
    for index in graph.ancestors(outputs):
        op, left, right, exponent = graph.nodes[index]
        if op <= ops.VARIABLE:
            continue
        x, y, v = Term(graph, left), Term(graph, right), Term(graph, index)
        factors = [
            (
                graph.lift(partial_derivative(op, x, y, exponent, v, second=bool(side))),
                rates[operand],
            )
            for side, operand in enumerate((left, right) if op < ops.COPY else (left,))
            if operand in rates
        ]
        parts = [slope * rate for slope, rate in factors if slope.exact != 0]
        if parts and (rate := sum(parts[1:], parts[0])).exact != 0:
            rates[index] = rate
    return [rates.get(term.index, graph.lift(0)) for term in outputs]


def jacobian(outputs: Sequence[Term], inputs: Sequence[Term]) -> list[list[Term]]:
    """One row for each output."""
    columns = [differentiate(outputs, [term], [1]) for term in inputs]
    return [list(row) for row in zip(*columns, strict=True)]


def secant(
    outputs: Sequence[Term],
    inputs: Sequence[Term],
    others: Sequence[Term],
    direction: Sequence[Term],
) -> tuple[list[Term], list[Term], list[tuple[Term, Term, Term]]]:
    """The outputs at `others`, and S·direction, where f(others) - f(inputs) = S·their gap.

    Where the mean value theorem is needed, S depends on a new variable. Each is returned with the
    two terms that it lies between.
    """
    graph = inputs[0].graph
    twin = {term.index: other for term, other in zip(inputs, others, strict=True)}
    rates = {term.index: rate for term, rate in zip(inputs, direction, strict=True)}
    between: list[tuple[Term, Term, Term]] = []

    def somewhere(index: int) -> Term:
        if index not in rates:
            return Term(graph, index)
        between.append((graph.variable(), Term(graph, index), twin[index]))
        return between[-1][0]

    for index in graph.ancestors(outputs):
        op, left, right, exponent = graph.nodes[index]
        v = Term(graph, index)
        if op <= ops.VARIABLE or not (left in rates or right in rates):
            twin.setdefault(index, v)
            continue
        twin[index] = graph.apply(op, twin[left], twin[right], exponent)
        x, y = Term(graph, left), Term(graph, right)
        if op == ops.MULTIPLY:
            slopes = [y, twin[left]]
        elif op == ops.DIVIDE:
            slopes = [1 / twin[right], -v / twin[right]]
        elif op == ops.INTEGER_POWER and 0 < exponent <= _LONGEST_EXACT_POWER:
            slopes = [x + twin[left]]
            for k in range(2, exponent):
                slopes = [slopes[0] * twin[left] + x**k]
        else:
            if op not in (ops.ADD, ops.SUBTRACT, ops.NEGATE):
                x = somewhere(left)
                y = somewhere(right) if op < ops.COPY else x
            value = graph.apply(op, x, y, exponent)
            sides = range(2 if op < ops.COPY else 1)
            slopes = [
                partial_derivative(op, x, y, exponent, value, second=bool(side)) for side in sides
            ]
        parts = [
            slope * rates[operand]
            for slope, operand in zip(slopes, (left, right), strict=False)
            if operand in rates
        ]
        rates[index] = sum(parts[1:], parts[0])
    return (
        [twin[t.index] for t in outputs],
        [rates.get(t.index, graph.lift(0)) for t in outputs],
        between,
    )
