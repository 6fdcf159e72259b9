"""Cover a curve with short pieces, on each of which its range and curvature are enclosed."""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ENTIRE, ZERO, Floats, get, put
from intervalobs.compilation.decorators import inner, merged
from intervalobs.search.relaxation.curves import CURVATURE, SLOPE, VALUE, follow
from intervalobs.search.relaxation.guessing import lines
from intervalobs.search.relaxation.planning.plan import CURVE
from intervalobs.search.relaxation.workspace import (
    KNOT,
    MAX_PIECES,
    X_CURVATURE,
    X_RANGE,
    Y_CURVATURE,
    Relaxation,
    X,
    Y,
)

_FIRST_PIECES = 6


@inner
def _set_knot(work: Relaxation, relation: Any, ranges: Floats, k: int, t: float) -> None:
    follow(work, relation, ranges, (t, t), VALUE)
    put(work.pieces[k], KNOT, (t, t))
    put(work.pieces[k], X, get(work.jets, 3 * relation.x))
    put(work.pieces[k], Y, get(work.jets, 3 * relation.y))


@inner
def _set_piece(work: Relaxation, relation: Any, ranges: Floats, k: int) -> None:
    piece, following = work.pieces[k], work.pieces[k + 1]
    is_smooth = follow(work, relation, ranges, (piece[KNOT, 0], following[KNOT, 0]), CURVATURE)
    for axis in range(2):
        jet = 3 * (relation.y if axis else relation.x)
        values = get(work.jets, jet + VALUE)
        if is_smooth and not pairs.holds_zero(get(work.jets, jet + SLOPE)):
            # Monotone, so the ends bound it.
            values = pairs.hull(get(piece, X + axis), get(following, X + axis))
        put(piece, X_RANGE + axis, values)
        put(piece, X_CURVATURE + axis, get(work.jets, jet + CURVATURE) if is_smooth else ENTIRE)


@merged
def cover(work: Relaxation, relation: Any, ranges: Floats) -> tuple[int, bool, float]:
    """Cover the argument's finite range: the knots rise from its lower end to its upper end.

    Returns the number of pieces, whether they share one curvature, and a guess at the gap.
    """
    pieces = work.pieces
    lo, hi = get(ranges, relation.argument)
    count = 1 if relation.body == relation.body_end else _FIRST_PIECES
    for k in range(count + 1):
        knot = hi if k == count else min(lo + (hi - lo) * k / count, hi)
        _set_knot(work, relation, ranges, k, knot)
    gap, allowed = lines.measure_gap(pieces, count)
    if relation.kind == CURVE and follow(work, relation, ranges, (lo, hi), CURVATURE):
        # The curvature over the whole range holds on each piece, and is much quicker to use.
        curvature = get(work.jets, 3 * relation.y + CURVATURE)
        if lines.barely_varies(curvature):
            put(pieces[0], X_CURVATURE, ZERO)
            put(pieces[0], Y_CURVATURE, curvature)
            return count, True, gap
    for k in range(count):
        _set_piece(work, relation, ranges, k)
    chosen = -1
    while count < MAX_PIECES:
        chosen = lines.piece_to_split(pieces, count, chosen, allowed, work.hints)
        if not 0 <= chosen < count:
            break
        for k in range(count, chosen, -1):
            pairs.copy_rows(pieces[k], pieces[k + 1])
        middle = pairs.midpoint((pieces[chosen, KNOT, 0], pieces[chosen + 2, KNOT, 0]))
        _set_knot(work, relation, ranges, chosen + 1, middle)
        _set_piece(work, relation, ranges, chosen)
        _set_piece(work, relation, ranges, chosen + 1)
        count += 1
    return count, False, gap
