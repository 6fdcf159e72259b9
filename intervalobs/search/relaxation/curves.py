"""Enclose a curve (x(t), y(t)), and any linear function along it. Nothing here alters a range."""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import EMPTY, ENTIRE, ONE, ZERO, Floats, Pair, get, put
from intervalobs.arithmetic.rounding import add_up, mul_up
from intervalobs.compilation.decorators import inner
from intervalobs.expression import operators as ops
from intervalobs.expression.sweeps import add_product
from intervalobs.search.relaxation.planning.plan import BODY_NODE, LEFT_VARIES, NONE, RIGHT_VARIES
from intervalobs.search.relaxation.workspace import (
    KNOT,
    X_CURVATURE,
    X_RANGE,
    Y_CURVATURE,
    Relaxation,
    X,
)

# The rows of the jets from 3·node on.
VALUE, SLOPE, CURVATURE = range(3)


@inner
def factor_range(relation: Any, ranges: Floats) -> Pair:
    return ONE if relation.factor == NONE else get(ranges, relation.factor)


@inner
def follow(work: Relaxation, relation: Any, ranges: Floats, t: Pair, order: int) -> bool:
    """Enclose a curve, and its derivatives up to `order`, in the jets. True if it is smooth.

    This is the chain rule in intervals, so it holds for each t and each value of the parameters.
    """
    jets, is_smooth = work.jets, True
    put(jets, 3 * relation.argument + VALUE, t)
    put(jets, 3 * relation.argument + SLOPE, ONE)
    put(jets, 3 * relation.argument + CURVATURE, ZERO)
    for step in range(relation.body, relation.body_end):
        node = work.bodies[step, BODY_NODE]
        x_varies, y_varies = work.bodies[step, LEFT_VARIES], work.bodies[step, RIGHT_VARIES]
        op, left, right = work.code[node, 0], work.code[node, 1], work.code[node, 2]
        exponent = work.code[node, 3]
        x = get(jets, 3 * left) if x_varies else get(ranges, left)
        y = get(jets, 3 * right) if y_varies else get(ranges, right)
        value = ops.value(op, x, y, exponent)
        put(jets, 3 * node, value)
        if order == VALUE or not is_smooth:
            continue
        is_smooth = ops.regularity(op, x, y, exponent) == ops.SMOOTH
        by_x, by_y = ops.slopes(op, x, y, exponent, value)
        for derivative in range(SLOPE, order + 1):
            put(jets, 3 * node + derivative, ZERO)
            if x_varies:
                add_product(jets, 3 * node + derivative, get(jets, 3 * left + derivative), by_x)
            if y_varies:
                add_product(jets, 3 * node + derivative, get(jets, 3 * right + derivative), by_y)
        # Codes below MULTIPLY are linear, and those from COPY on have one operand.
        if order == CURVATURE and op >= ops.MULTIPLY:
            by_xx, by_xy, by_yy = ops.curvatures(op, x, y, exponent, value)
            dx = get(jets, 3 * left + SLOPE) if x_varies else ZERO
            dy = get(jets, 3 * right + SLOPE) if y_varies else ZERO
            row = 3 * node + CURVATURE
            add_product(jets, row, pairs.square(dx), by_xx)
            if y_varies and op < ops.COPY:
                add_product(jets, row, pairs.scale(2.0, pairs.multiply(dx, dy)), by_xy)
                add_product(jets, row, pairs.square(dy), by_yy)
    return is_smooth


@inner
def height(piece: Floats, entry: int, factor: Pair, slope: float) -> Pair:
    """factor·y - slope·x, where x is this entry of the piece and y the next."""
    x, y = get(piece, entry), get(piece, entry + 1)
    if pairs.is_empty(x):
        return EMPTY
    return pairs.add(y if factor == ONE else pairs.multiply(factor, y), pairs.scale(-slope, x))


@inner
def piece_length(pieces: Floats, k: int) -> float:
    return add_up(pieces[k + 1, KNOT, 0], -pieces[k, KNOT, 0])


@inner
def _bulge(piece: Floats, factor: Pair, slope: float, length: float) -> Pair:
    """A function g lies g''·(t - a)(t - b)/2 from its chord, and that factor is in [-h²/8, 0]."""
    sag = -mul_up(mul_up(length, length), 0.125), 0.0
    return pairs.multiply(height(piece, X_CURVATURE, factor, slope), sag)


@inner
def piece_height(pieces: Floats, k: int, factor: Pair, slope: float, ends: Pair) -> Pair:
    """Enclose the height along piece k, given the hull of its heights at the two knots."""
    whole = height(pieces[k], X_RANGE, factor, slope)
    if get(pieces[k], Y_CURVATURE) == ENTIRE:
        return whole
    bulge = _bulge(pieces[k], factor, slope, piece_length(pieces, k))
    return pairs.intersect(whole, pairs.add(ends, bulge))


@inner
def height_range(pieces: Floats, count: int, is_even: bool, factor: Pair, slope: float) -> Pair:
    """Enclose factor·y - slope·x along the whole curve, for any finite slope.

    If `is_even`, the first piece's curvature holds for all of them.
    """
    result, left = EMPTY, height(pieces[0], X, factor, slope)
    if is_even:
        longest = 0.0
        for k in range(count):
            left = pairs.hull(left, height(pieces[k + 1], X, factor, slope))
            longest = max(longest, piece_length(pieces, k))
        return pairs.add(left, _bulge(pieces[0], factor, slope, longest))
    for k in range(count):
        right = height(pieces[k + 1], X, factor, slope)
        result = pairs.hull(result, piece_height(pieces, k, factor, slope, pairs.hull(left, right)))
        left = right
    return result
