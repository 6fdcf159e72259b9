"""What a plan says: the role of each node, and the relations between the nonlinear ones."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.compilation.plain import record_type
from intervalobs.expression import operators as ops

# A node's role. Columns are the LP's variables; a linear node is an affine form in them.
UNUSED, FIXED, COLUMN, LINEAR = range(4)

# A relation's kind. Each holds at every point of the tape.
#   CURVE    out = factor·y(argument), where left is the argument
#   CONE     out = factor·right·y(argument) and left = right·x(argument)
#   PRODUCT  out = left·right
#   PLANE    out = any other operator on left and right
CURVE, CONE, PRODUCT, PLANE = range(4)
NONE = -1

# The rows set aside for a relation. One whose curve is straight needs only three, for the two
# ends of its factor and a trust region. A product has a row for each corner of its operands' box.
ROWS_OF_A_CURVE, ROWS_OF_A_LINE, ROWS_OF_A_CONE, ROWS_OF_TWO_OPERANDS = 8, 3, 7, 4

PARAMETER_FIELDS = ("first_parameter", "second_parameter")
NODE_FIELDS = ("node", "out", "left", "right", "argument", "x", "y", "factor", *PARAMETER_FIELDS)
RELATION = record_type(
    [(name, np.int64) for name in (*NODE_FIELDS, "kind", "is_cut", "body", "body_end", "rows")]
)
"""`node` is the last node involved. The parameters are further unknowns that a curve depends on.
A cut is implied by other relations and only tightens."""

# The columns of `Plan.bodies`.
BODY_NODE, LEFT_VARIES, RIGHT_VARIES = range(3)

_NOT_WORTH_COUNTING = 200_000


class Hint(NamedTuple):
    """Says that `outputs` are best bounded as functions of `argument`. A wrong one is harmless.

    With a `scale`, each output is scale·y(argument), and the first rises with the argument.
    With the argument NONE, each output is to be one curve, from as far back as it has one source.
    """

    argument: int
    outputs: tuple[int, ...]
    scale: int = NONE
    is_faint: bool = False
    """Whether y barely depends on its other unknowns, so that little is lost on their ranges."""


class Sums(NamedTuple):
    """The last nodes of a plan: node k of them is Σ weights[k, j]·terms[j]. They have no code."""

    terms: Integers
    weights: Floats


NO_SUMS = Sums(np.empty(0, np.int64), np.empty((0, 0)))


@dataclass(frozen=True)
class Plan:
    code: Integers
    role: Integers
    relations: Any
    """An array of RELATION records, in the order of their nodes."""
    bodies: Integers
    """The steps of each curve: a node, and whether each operand varies with the argument."""
    is_bounded: Any
    """For each node, whether the LP needs a row to hold it to its range."""
    sums: Sums = NO_SUMS

    @functools.cached_property
    def columns(self) -> int:
        return int(np.count_nonzero(self.role == COLUMN))

    @functools.cached_property
    def rows(self) -> int:
        return self.columns + int(np.count_nonzero(self.is_bounded) + self.relations["rows"].sum())

    @functools.cached_property
    def form_entries(self) -> int:
        """The most entries that the nodes' affine forms can have in all."""
        is_linear = self.role == LINEAR
        most = self.columns * (1 + int(np.count_nonzero(is_linear)))
        if most < _NOT_WORTH_COUNTING:
            return most
        lengths = (self.role == COLUMN).astype(int).tolist()
        first_sum = len(lengths) - len(self.sums.weights)
        operands = self.code[is_linear, :3].tolist()
        for node, (op, left, right) in zip(np.flatnonzero(is_linear), operands, strict=True):
            length = lengths[left] + (lengths[right] if op < ops.COPY else 0)
            lengths[node] = self.columns if node >= first_sum else min(length, self.columns)
        return sum(lengths)
