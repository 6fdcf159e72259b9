"""The arrays that the compiled relaxation works in. Python allocates them; kernels never do."""

from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.compilation.plain import record_type
from intervalobs.search.relaxation.planning.plan import LINEAR, Plan

MAX_PIECES = 24
# The entries of pieces[k]: knot k, the curve there, and its range and curvature up to knot k + 1.
KNOT, X, Y, X_RANGE, Y_RANGE, X_CURVATURE, Y_CURVATURE, PIECE_ENTRIES = range(8)
# The rows of `Simplex.vectors` and of `Simplex.lists`.
POINT, DUALS, ENTERING, SIDE, RATIOS, REACH, VECTOR_COUNT = range(7)
USED, ACTIVE, SCRATCH, LIST_COUNT = range(4)
WATCHED_NODES = 4


def _record(integers: str, floats: str) -> np.dtype[Any]:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return record_type(fields)


ROW = _record(
    "first second third position is_stale",
    "a b c drawn_lo drawn_hi implied_lo implied_hi proved_lo proved_hi lo hi span slack",
)
"""The claim that a·first + b·second + c·third, on three nodes, lies between two limits.

The drawn limits come from a relation, the implied ones from the nodes' ranges, and the proved
ones from both. The other fields belong to the simplex method, and no proof reads them.
"""

DRAWING = _record("first_row is_drawn", "gap")
"""Where a relation's rows are, whether they are on, and roughly how much room they leave."""

ITERATE = _record("tangents", "at at_right radius radius_right miss error")
"""The local search's guesses about one relation."""

COUNTERS = _record(
    "columns used active pivots solves limit total_pivots last_node", "last_sign last_span"
)


class Forms(NamedTuple):
    """Each node as offset + Σ coefficient·column, with interval offset and coefficients."""

    start: Integers
    column: Integers
    coefficient: Floats
    offset: Floats


class Simplex(NamedTuple):
    """An LP and the guesses about it. Row i < len(basis) bounds column i."""

    rows: Any
    basis: Integers
    inverse: Floats
    vectors: Floats
    lists: Integers
    """The nodes that rows use, the rows that are not redundant, and scratch."""
    values: Floats
    """Each used node at the LP's point."""
    rates: Floats
    """How fast each used node changes along the edge being followed."""
    spans: Floats
    """How far each used node can move as the columns cross their ranges."""
    counters: Any


class Relaxation(NamedTuple):
    code: Integers
    relations: Any
    bodies: Integers
    drawings: Any
    iterates: Any
    drawn_for: Floats
    """WATCHED_NODES rows for each relation: the ranges on which its rows are valid."""
    jets: Floats
    """Three rows for each node: value, slope and curvature along a curve."""
    pieces: Floats
    hints: Floats
    """Scratch for guesses about the curve being drawn, one for each piece."""
    scratch: Floats
    """One pair for each node, and one more."""


class Search(NamedTuple):
    ranges: Floats
    """Valid for every admissible point."""
    targets: Integers
    leaves: Floats
    bounds: Floats
    """The proved bound on the objective in each leaf."""
    found: Floats
    """A guess: the range of each target over the admissible points found so far."""
    scores: Floats
    tolerance: float
    negligible: float
    """A gap too small to matter, even when the target is 0."""
    stop: Integers


def allocate_forms(plan: Plan) -> Forms:
    size = len(plan.code)
    # An upper bound: the pages that stay untouched take no memory.
    room = plan.columns * (1 + np.count_nonzero(plan.role == LINEAR))
    return Forms(
        start=np.empty(size + 1, np.int64),
        column=np.empty(room, np.int64),
        coefficient=np.empty((room, 2)),
        offset=np.empty((size, 2)),
    )


def allocate_simplex(plan: Plan) -> Simplex:
    size, columns = len(plan.code), plan.columns
    return Simplex(
        rows=np.zeros(plan.rows, ROW),
        basis=np.empty(columns, np.int64),
        inverse=np.empty((columns, columns)),
        vectors=np.zeros((VECTOR_COUNT, columns)),
        lists=np.empty((LIST_COUNT, max(plan.rows, size)), np.int64),
        values=np.zeros(size),
        rates=np.zeros(size),
        spans=np.zeros(size),
        counters=np.zeros(1, COUNTERS),
    )


def allocate_relaxation(plan: Plan) -> Relaxation:
    size, relations = len(plan.code), len(plan.relations)
    return Relaxation(
        code=plan.code.copy(),
        relations=plan.relations,
        bodies=plan.bodies,
        drawings=np.zeros(relations, DRAWING),
        iterates=np.zeros(relations, ITERATE),
        drawn_for=np.empty((WATCHED_NODES * relations, 2)),
        jets=np.empty((3 * size, 2)),
        pieces=np.empty((MAX_PIECES + 1, PIECE_ENTRIES, 2)),
        hints=np.zeros(MAX_PIECES + 1),
        scratch=np.empty((size + 1, 2)),
    )
