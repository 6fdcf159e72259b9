"""The arrays that the compiled relaxation works in. Python allocates them; kernels never do."""

from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.compilation.plain import record_type
from intervalobs.search.relaxation.planning.plan import Plan

MAX_PIECES = 24
# The entries of pieces[k]: knot k, the curve there, and its range and curvature up to knot k + 1.
KNOT, X, Y, X_RANGE, Y_RANGE, X_CURVATURE, Y_CURVATURE, PIECE_ENTRIES = range(8)
# The rows of `Simplex.vectors` and of `Simplex.lists`.
DUALS, SIDE, UNIT, GAIN, WORK, WEIGHTS, RATIOS, REACH, VECTOR_COUNT = range(9)
COLUMN_AT, NONZERO, MOVED, TOUCHED, ACTIVE, VIOLATED, SCRATCH, LIST_COUNT = range(8)
WATCHED_NODES = 4
_MOST_UPDATES = 100


def _fields(kind: str, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


def _record(integers: str, floats: str) -> np.dtype[Any]:
    return record_type(_fields("i8", integers) + _fields("f8", floats))


# Indices in hot loops are unsigned, so that compiled code need not check them for a minus sign.
# The fields that every pivot reads come first, to share a line of the cache.
ROW = record_type(
    _fields("u4", "first second third")
    + _fields("i4", "position")
    + _fields("f8", "a b c lo hi slack span drawn_lo drawn_hi proved_lo proved_hi")
    + _fields("i4", "is_stale is_listed first_active end_active")
)
"""The claim that a·first + b·second + c·third, on three nodes, lies between two limits.

The drawn limits come from a relation, and the proved ones from those and the nodes' ranges. The
other fields belong to the simplex method, and no proof reads them.
"""

DRAWING = _record("first_row is_drawn", "gap fineness")
"""Where a relation's rows are, whether they are on, and roughly how much room they leave.

A curve's rows follow it 1 + `fineness` times more closely than a window needs.
"""

ITERATE = _record("tangents", "at at_right radius radius_right miss error")
"""The local search's guesses about one relation."""

ELEMENT = record_type(
    [
        ("row", "u4"),
        ("column", "u4"),
        ("next_in_row", "i4"),
        ("next_in_column", "i4"),
        ("value", "f8"),
    ]
)
USER = record_type([("index", "u4"), ("value", "f8")])
TERM = record_type([("source", "u4"), ("index", "u4"), ("value", "f8")])
LINE = _record("head latest count step position", "pivot")
SWEEP = record_type([*_fields("u4", "source start end"), ("scale", "f8")])

COUNTERS = _record(
    "used groups active weights moved violated is_factored is_evaluated elements "
    "first_transposed sweeps first_update_term terms update_work solves limit total_pivots",
    "largest_shift least_share pivot_limit",
)


class Forms(NamedTuple):
    """Each node as offset + Σ coefficient·column, with interval offset and coefficients."""

    start: Integers
    column: Any
    coefficient: Floats
    offset: Floats


class Pattern(NamedTuple):
    """Which nodes each column moves, and then which groups of rows each node is in."""

    used: Any
    """The nodes that rows and targets use."""
    leaders: Integers
    """The first row of each group, and then the number of rows."""
    start: Integers
    users: Any


class Factors(NamedTuple):
    """See `guessing/lp/elimination.py` and `guessing/lp/substitution.py`."""

    elements: Any
    lines: Any
    terms: Any
    sweeps: Any


class Simplex(NamedTuple):
    """An LP and the guesses about it. Row i < len(basis) bounds column i."""

    rows: Any
    basis: Integers
    pattern: Pattern
    factors: Factors
    vectors: Floats
    lists: Any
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
    pinned: Floats
    """A guess: the ranges, with each curve's parameters as they are at the LP's point."""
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
    size, room = len(plan.code), plan.form_entries
    return Forms(
        start=np.empty(size + 1, np.int64),
        column=np.empty(room, np.uint32),
        coefficient=np.empty((room, 2)),
        offset=np.empty((size, 2)),
    )


def allocate_pattern(plan: Plan) -> Pattern:
    size = len(plan.code)
    return Pattern(
        used=np.empty(size, np.uint32),
        leaders=np.empty(plan.rows + 1, np.int64),
        start=np.zeros(plan.columns + size + 1, np.int64),
        users=np.empty(plan.form_entries + 3 * plan.rows, USER),
    )


def allocate_simplex(plan: Plan, pattern: Pattern) -> Simplex:
    size, columns = len(plan.code), plan.columns
    # Far more than factors usually need, but the pages that stay untouched take no memory.
    room = min(columns * columns, 500_000 + 50 * columns)
    factors = Factors(
        elements=np.empty(room, ELEMENT),
        lines=np.empty(2 * columns, LINE),
        terms=np.empty(2 * room + 20 * columns, TERM),
        sweeps=np.empty(_MOST_UPDATES, SWEEP),
    )
    return Simplex(
        rows=np.zeros(plan.rows, ROW),
        basis=np.empty(columns, np.int64),
        pattern=pattern,
        factors=factors,
        vectors=np.zeros((VECTOR_COUNT, columns)),
        lists=np.empty((LIST_COUNT, 1 + max(plan.rows, size, 2 * columns)), np.uint32),
        values=np.zeros(size),
        rates=np.zeros(size),
        spans=np.zeros(size),
        counters=np.zeros(1, COUNTERS),
    )


def copy_simplex(plan: Plan, lp: Simplex) -> Simplex:
    """The same rows, basis and point. The factors are left to be made again."""
    counters = lp.counters.copy()
    counters["is_factored"] = counters["moved"] = counters["violated"] = 0
    rows = lp.rows.copy()
    rows["is_listed"] = 0
    return allocate_simplex(plan, lp.pattern)._replace(
        rows=rows,
        basis=lp.basis.copy(),
        vectors=lp.vectors.copy(),
        values=lp.values.copy(),
        spans=lp.spans.copy(),
        counters=counters,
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
        pinned=np.empty((size, 2)),
        scratch=np.empty((size + 1, 2)),
    )
