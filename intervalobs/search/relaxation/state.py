"""The arrays that the compiled relaxation works in. Python allocates them; kernels never do."""

from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.compilation.plain import record_type
from intervalobs.search.relaxation.plan import LINEAR, Plan

MAX_PIECES = 24


def _record(integers: str, floats: str) -> np.dtype[Any]:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return record_type(fields)


ROW = _record(
    "first second third position is_stale",
    "a b c drawn_lo drawn_hi proved_lo proved_hi lo hi span slack",
)
"""lo <= a·first + b·second + c·third <= hi, on three nodes' forms.

The drawn limits come from a relation, and the proved ones add what the nodes' ranges imply.
lo and hi are those, made finite for the simplex method. `span` is how far the columns can
move the row, `slack` the violation that passes as rounding, `position` the row's
place in the basis or -1, and `is_stale` says that it changed since it entered the basis.
"""

SKETCH = _record("first_row is_drawn tangents", "at at_right radius radius_right gap miss error")
"""What is known of a relation: where its rows are, the `gap` that they leave, the LP's point
on it (`at`) and how far off that is (`miss`, and `error` unless that is too small to count), and
the local search's trust region."""

COUNTERS = _record("columns used active pivots solves limit total_pivots", "")


class Forms(NamedTuple):
    """Each node as offset + Σ coefficient·column, with interval offset and coefficients."""

    start: Integers
    column: Integers
    coefficient: Floats
    offset: Floats


class Simplex(NamedTuple):
    """An LP and its basis. Row i < len(basis) bounds column i."""

    rows: Any
    basis: Integers
    inverse: Floats
    """inverse[i, j] is how far column i moves when basic row j rises by 1."""
    vectors: Floats
    """The rows named below, each with one entry for each column or basic row."""
    lists: Integers
    """The nodes that rows use, the rows that are not redundant, and scratch."""
    values: Floats
    """Each used node at the LP's point."""
    spans: Floats
    """How far each used node can move as the columns cross their ranges."""
    counters: Any


POINT, DUALS, ENTERING, SIDE, RATIOS, REACH = range(6)
USED, ACTIVE, SCRATCH = range(3)


class Relaxation(NamedTuple):
    code: Integers
    relations: Any
    bodies: Integers
    sketches: Any
    drawn_for: Floats
    """Four rows for each relation: the ranges on which its rows are valid."""
    jets: Floats
    """Three rows for each node: value, slope and curvature along a curve."""
    pieces: Floats
    scratch: Floats
    """One pair for each node, and one more."""


def allocate_forms(plan: Plan) -> Forms:
    size, columns = len(plan.code), plan.columns
    # An upper bound: the pages that stay untouched take no memory.
    room = columns * (1 + np.count_nonzero(plan.role == LINEAR))
    return Forms(
        np.empty(size + 1, np.int64),
        np.empty(room, np.int64),
        np.empty((room, 2)),
        np.empty((size, 2)),
    )


def allocate_simplex(plan: Plan) -> Simplex:
    size, columns = len(plan.code), plan.columns
    rows = plan.rows
    return Simplex(
        np.zeros(rows, ROW),
        np.empty(columns, np.int64),
        np.empty((columns, columns)),
        np.zeros((6, columns)),
        np.empty((3, max(rows, size)), np.int64),
        np.zeros(size),
        np.zeros(size),
        np.zeros(1, COUNTERS),
    )


def allocate_relaxation(plan: Plan) -> Relaxation:
    size, relations = len(plan.code), len(plan.relations)
    return Relaxation(
        plan.code.copy(),
        plan.relations,
        plan.bodies,
        np.zeros(relations, SKETCH),
        np.empty((4 * relations, 2)),
        np.empty((3 * size, 2)),
        np.empty((MAX_PIECES + 1, 8, 2)),
        np.empty((size + 1, 2)),
    )
