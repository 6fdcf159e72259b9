"""Enclose a curve (x(t), y(t)) in short pieces, and bound any linear function along it."""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import EMPTY, ENTIRE, ONE, ZERO, Floats, Pair, get, put
from intervalobs.arithmetic.rounding import INF, add_up, mul_up
from intervalobs.compilation.decorators import inner, merged
from intervalobs.expression import operators as ops
from intervalobs.expression.sweeps import add_product
from intervalobs.search.relaxation.plan import CURVE
from intervalobs.search.relaxation.state import MAX_PIECES, Relaxation

# The rows of pieces[k]: knot k, the curve there, and its range and curvature up to knot k + 1.
KNOT, X, Y, X_RANGE, Y_RANGE, X_CURVATURE, Y_CURVATURE, LOOSENESS = range(8)

_EVEN = -2.0
"""In the first piece's LOOSENESS: its curvature holds for all, and the longest length follows."""

_FIRST_PIECES = 6
# Pieces are split until the doubt about each is this share of the curve's distance from its chord.
_SHARE_OF_GAP = 0.04


@inner
def follow(work: Relaxation, relation: Any, ranges: Floats, t: Pair, order: int) -> bool:
    """Evaluate a curve, and its derivatives up to `order`, into the jets. True if it is smooth."""
    jets, is_smooth = work.jets, True
    for derivative in range(3):
        put(jets, 3 * relation.argument + derivative, (t, ONE, ZERO)[derivative])
    for step in range(relation.body, relation.body_end):
        node, x_varies, y_varies = work.bodies[step, 0], work.bodies[step, 1], work.bodies[step, 2]
        op, left, right = work.code[node, 0], work.code[node, 1], work.code[node, 2]
        exponent = work.code[node, 3]
        x = get(jets, 3 * left) if x_varies else get(ranges, left)
        y = get(jets, 3 * right) if y_varies else get(ranges, right)
        value = ops.value(op, x, y, exponent)
        put(jets, 3 * node, value)
        if order == 0 or not is_smooth:
            continue
        is_smooth = ops.regularity(op, x, y, exponent) == ops.SMOOTH
        by_x, by_y = ops.slopes(op, x, y, exponent, value)
        for derivative in range(1, order + 1):
            put(jets, 3 * node + derivative, ZERO)
            if x_varies:
                add_product(jets, 3 * node + derivative, get(jets, 3 * left + derivative), by_x)
            if y_varies:
                add_product(jets, 3 * node + derivative, get(jets, 3 * right + derivative), by_y)
        if order == 2 and op >= ops.MULTIPLY:
            by_xx, by_xy, by_yy = ops.curvatures(op, x, y, exponent, value)
            dx = get(jets, 3 * left + 1) if x_varies else ZERO
            dy = get(jets, 3 * right + 1) if y_varies else ZERO
            add_product(jets, 3 * node + 2, pairs.square(dx), by_xx)
            if y_varies and op < ops.COPY:
                add_product(jets, 3 * node + 2, pairs.scale(2.0, pairs.multiply(dx, dy)), by_xy)
                add_product(jets, 3 * node + 2, pairs.square(dy), by_yy)
    return is_smooth


@inner
def _set_knot(work: Relaxation, relation: Any, ranges: Floats, k: int, t: float) -> None:
    follow(work, relation, ranges, (t, t), 0)
    put(work.pieces[k], KNOT, (t, t))
    put(work.pieces[k], X, get(work.jets, 3 * relation.x))
    put(work.pieces[k], Y, get(work.jets, 3 * relation.y))


@inner
def _set_piece(work: Relaxation, relation: Any, ranges: Floats, k: int) -> None:
    piece, following = work.pieces[k], work.pieces[k + 1]
    is_smooth = follow(work, relation, ranges, (piece[KNOT, 0], following[KNOT, 0]), 2)
    for axis in range(2):
        node = relation.y if axis else relation.x
        values = get(work.jets, 3 * node)
        if is_smooth and not pairs.holds_zero(get(work.jets, 3 * node + 1)):
            # Monotone, so the ends bound it.
            values = pairs.hull(get(piece, X + axis), get(following, X + axis))
        put(piece, X_RANGE + axis, values)
        put(piece, X_CURVATURE + axis, get(work.jets, 3 * node + 2) if is_smooth else ENTIRE)
    piece[LOOSENESS, 0] = -1.0


@inner
def _height(piece: Floats, row: int, factor: Pair, slope: float) -> Pair:
    """factor·y - slope·x, where x is in this row and y in the next."""
    x, y = get(piece, row), get(piece, row + 1)
    if pairs.is_empty(x):
        return EMPTY
    return pairs.add(y if factor == ONE else pairs.multiply(factor, y), pairs.scale(-slope, x))


@inner
def _length(pieces: Floats, k: int) -> float:
    return add_up(pieces[k + 1, KNOT, 0], -pieces[k, KNOT, 0])


@inner
def _bulge(piece: Floats, factor: Pair, slope: float, length: float) -> Pair:
    """A function g lies g''·(t - a)(t - b)/2 from its chord, and that product is at most h²/8."""
    sag = -mul_up(mul_up(length, length), 0.125), 0.0
    return pairs.multiply(_height(piece, X_CURVATURE, factor, slope), sag)


@inner
def _piece_height(pieces: Floats, k: int, factor: Pair, slope: float, ends: Pair) -> Pair:
    height = _height(pieces[k], X_RANGE, factor, slope)
    if get(pieces[k], Y_CURVATURE) == ENTIRE:
        return height
    return pairs.intersect(
        height, pairs.add(ends, _bulge(pieces[k], factor, slope, _length(pieces, k)))
    )


@inner
def height_range(pieces: Floats, count: int, factor: Pair, slope: float) -> Pair:
    """Enclose factor·y - slope·x along the whole curve."""
    result, left = EMPTY, _height(pieces[0], X, factor, slope)
    if pieces[0, LOOSENESS, 0] == _EVEN:
        for k in range(count):
            left = pairs.hull(left, _height(pieces[k + 1], X, factor, slope))
        return pairs.add(left, _bulge(pieces[0], factor, slope, pieces[0, LOOSENESS, 1]))
    for k in range(count):
        right = _height(pieces[k + 1], X, factor, slope)
        result = pairs.hull(
            result, _piece_height(pieces, k, factor, slope, pairs.hull(left, right))
        )
        left = right
    return result


@inner
def chord_slope(pieces: Floats, first: int, last: int, factor: Pair, side: int) -> float:
    """The slope between two knots of the curve's lower (0) or upper (1) edge; 0 if it has none."""
    rise = (
        _height(pieces[last], X, factor, 0.0)[side] - _height(pieces[first], X, factor, 0.0)[side]
    )
    slope = rise / (pieces[last, X, 0] - pieces[first, X, 0])
    return slope if abs(slope) < INF else 0.0


@inner
def _looseness(pieces: Floats, k: int) -> float:
    """How much wider than its knots the piece's enclosure is, across its own chord."""
    if pieces[k, LOOSENESS, 0] < 0.0:
        slope = chord_slope(pieces, k, k + 1, ONE, 1)
        ends = pairs.hull(_height(pieces[k], X, ONE, slope), _height(pieces[k + 1], X, ONE, slope))
        height = _piece_height(pieces, k, ONE, slope, ends)
        excess = height[1] - height[0] - max(ends[1] - ends[0], 0.0)
        pieces[k, LOOSENESS, 0] = excess if excess > 0.0 else 0.0
    return float(pieces[k, LOOSENESS, 0])


@merged
def _is_even(work: Relaxation, relation: Any, ranges: Floats, count: int) -> bool:
    """Use one curvature for all pieces, which is much quicker, if it barely varies."""
    pieces, whole = work.pieces, get(ranges, relation.argument)
    if relation.kind != CURVE or not follow(work, relation, ranges, whole, 2):
        return False
    curvature = get(work.jets, 3 * relation.y + 2)
    if not curvature[1] - curvature[0] <= 0.6 * pairs.magnitude(curvature) < INF:
        return False
    put(pieces[0], X_CURVATURE, ZERO)
    put(pieces[0], Y_CURVATURE, curvature)
    longest = 0.0
    for k in range(count):
        longest = max(longest, _length(pieces, k))
    put(pieces[0], LOOSENESS, (_EVEN, longest))
    return True


@merged
def cover(work: Relaxation, relation: Any, ranges: Floats) -> tuple[int, float]:
    """Cover the argument's finite range with pieces. Returns their number and the curve's gap."""
    pieces = work.pieces
    lo, hi = get(ranges, relation.argument)
    count = 1 if relation.body == relation.body_end else _FIRST_PIECES
    for k in range(count + 1):
        _set_knot(
            work, relation, ranges, k, hi if k == count else min(lo + (hi - lo) * k / count, hi)
        )
    slope = chord_slope(pieces, 0, count, ONE, 1)
    heights, size = EMPTY, 0.0
    for k in range(count + 1):
        heights = pairs.hull(heights, _height(pieces[k], X, ONE, slope))
        size = max(size, abs(pieces[k, Y, 0]))
    gap = heights[1] - heights[0] if size < INF else 0.0
    if _is_even(work, relation, ranges, count):
        return count, gap
    for k in range(count):
        _set_piece(work, relation, ranges, k)
    while count < MAX_PIECES:
        worst = 0
        for k in range(count):
            worst = k if _looseness(pieces, k) > _looseness(pieces, worst) else worst
        if _looseness(pieces, worst) <= (_SHARE_OF_GAP * gap + 1e-13 * size if size < INF else 0.0):
            break
        for k in range(count, worst, -1):
            pairs.copy_rows(pieces[k], pieces[k + 1])
        middle = pairs.midpoint((pieces[worst, KNOT, 0], pieces[worst + 2, KNOT, 0]))
        _set_knot(work, relation, ranges, worst + 1, middle)
        _set_piece(work, relation, ranges, worst)
        _set_piece(work, relation, ranges, worst + 1)
        count += 1
    return count, gap
