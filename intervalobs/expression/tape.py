"""Flatten part of a graph into the arrays that compiled code walks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.bridges import arb_endpoints
from intervalobs.arithmetic.exact import enclose_number
from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.pairs import ENTIRE, Floats, Integers
from intervalobs.expression import operators as ops
from intervalobs.expression.graph import Graph, Term


@dataclass(frozen=True)
class Tape:
    """Nodes in the order of evaluation, with the inputs first."""

    code: Integers
    """One row for each node: operator, two operands, integer exponent."""
    ranges: Floats
    """One (lo, hi) row for each node: a constant's enclosure, or else the whole line."""
    position: dict[int, int]
    """The row of each graph node that was kept."""

    def rows(self, terms: Iterable[Term]) -> Integers:
        return np.array([self.position[term.index] for term in terms], dtype=np.int64)


def flatten(graph: Graph, inputs: Iterable[Term], *stages: Sequence[Term]) -> Tape:
    """Keep what the stages need. All that one stage needs comes before the rest of the next."""
    require_default_float_mode()
    position = {term.index: row for row, term in enumerate(inputs)}
    for stage in stages:
        for index in graph.ancestors(stage):
            position.setdefault(index, len(position))
    nodes = [graph.nodes[index] for index in position]
    code = [(op, position[x], position[y], exponent) for op, x, y, exponent in nodes]
    ranges = np.tile(ENTIRE, (len(code), 1))
    for index, row in position.items():
        constant = graph.constants.get(index)
        if isinstance(constant, Fraction):
            ranges[row] = enclose_number(constant)
        elif constant is not None:
            ranges[row] = constant.to_pairs()
        elif index in graph.balls:
            code[row], ranges[row] = (
                (ops.CONSTANT, row, row, 0),
                arb_endpoints(graph.balls[index].arb),
            )
    return Tape(np.array(code, dtype=np.int64), ranges, position)
