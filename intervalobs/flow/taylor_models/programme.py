"""Rewrite a field as sums, products, quotients and roots, which polynomials can follow."""

from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph, Term
from intervalobs.expression.rules import Rules
from intervalobs.flow import taylor
from intervalobs.flow.taylor_models import series
from intervalobs.flow.taylor_models.functions import AbsoluteValue, SmoothFunction

_RULES: Rules = {
    **taylor.RULES,
    ops.NEGATE: lambda x: 0 - x,
    ops.MINIMUM: lambda x, y: (x + y - abs(x - y)) / 2,
    ops.MAXIMUM: lambda x, y: (x + y + abs(x - y)) / 2,
    # By the half angle. The divisor is 0 only on the cut.
    ops.ARCTAN2: lambda y, x: 2 * (y / (x.hypot(y) + x)).arctan(),
}
_KINDS = {
    ops.ADD: series.SUM,
    ops.SUBTRACT: series.DIFFERENCE,
    ops.MULTIPLY: series.PRODUCT,
    ops.INTEGER_POWER: series.PRODUCT,
    ops.DIVIDE: series.QUOTIENT,
    ops.SQRT: series.ROOT,
}


class Call(NamedTuple):
    """The rows that apply one elementary function, by Horner's rule."""

    function: SmoothFunction | AbsoluteValue
    centre: int
    offset: int
    """The argument less the centre."""
    coefficients: list[int]
    """Constants, from the lowest power up. They all come after `offset`."""


class Programme:
    """The rows of `series.fill_series`. The states are the first."""

    def __init__(self, field: TracedFunction) -> None:
        self.field = field
        graph = Graph()
        states = list(graph.variables(len(field.inputs)))
        rewritten = TracedFunction(states, field.replay(states, graph.lift, _RULES))
        self._rows: list[tuple[int, int, int]] = []
        self._constants: list[Any] = []
        self.calls: list[Call] = []
        tape = rewritten.tape
        nodes = list(tape.position)
        arguments = []
        row_of: list[int] = []
        for (op, x, y, _), limits in zip(tape.code.tolist(), tape.ranges, strict=True):
            if op == ops.VARIABLE:
                row_of.append(self._add(series.STATE))
            elif op == ops.CONSTANT:
                row_of.append(self._add(series.CONSTANT, limits=limits))
            elif op in _KINDS:
                row_of.append(self._add(_KINDS[op], row_of[x], row_of[y]))
            else:
                row_of.append(self._call(op, row_of[x]))
                arguments.append(Term(graph, nodes[x]))
        self.code = np.array(self._rows, dtype=np.int64)
        self.rates = np.array(row_of, dtype=np.int64)[tape.rows(rewritten.outputs)]
        self.constants = Interval.unchecked(*np.array(self._constants).T)
        """For each row. It is 0 unless the row is a constant of the field."""
        self.arguments = TracedFunction(states, arguments)
        """That of each call."""
        kinds = self.code[:, 0]
        self.product_count = int(
            np.sum((kinds >= series.PRODUCT) & (kinds[self.code[:, 2]] != series.CONSTANT))
        )

    def _add(self, kind: int, x: int = 0, y: int = 0, limits: Any = (0.0, 0.0)) -> int:
        if kind == series.PRODUCT and self._rows[x][0] == series.CONSTANT:
            x, y = y, x
        self._rows.append((kind, x, y))
        self._constants.append(limits)
        return len(self._rows) - 1

    def _call(self, op: int, argument: int) -> int:
        function = AbsoluteValue() if op == ops.ABS else SmoothFunction(op)
        centre = self._add(series.CONSTANT)
        offset = self._add(series.DIFFERENCE, argument, centre)
        coefficients = [self._add(series.CONSTANT) for _ in range(function.degree + 1)]
        self.calls.append(Call(function, centre, offset, coefficients))
        total = coefficients[-1]
        for coefficient in reversed(coefficients[:-1]):
            total = self._add(series.SUM, self._add(series.PRODUCT, total, offset), coefficient)
        return total
