"""Draw the rows that enclose each relation over the current ranges."""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import EMPTY, ENTIRE, ONE, ZERO, Floats, Pair, get, put
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, merged
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation import curves
from intervalobs.search.relaxation.plan import CONE, CURVE, NONE, PRODUCT
from intervalobs.search.relaxation.state import Relaxation

# Rows stay valid on a narrower range, so they are redrawn only once it is this much narrower.
_REDRAW_BELOW = 0.9


@inner
def set_row(row: Any, by_out: float, by_left: float, by_right: float, limits: Pair) -> None:
    """Set one of a relation's rows, or switch it off if it would not be finite."""
    if not abs(by_out) + abs(by_left) + abs(by_right) < INF or not limits[0] <= limits[1]:
        by_out, by_left, by_right, limits = 0.0, 0.0, 0.0, ENTIRE
    if (row.a, row.b, row.c) != (by_out, by_left, by_right):
        row.a, row.b, row.c, row.is_stale = by_out, by_left, by_right, 1
    row.drawn_lo, row.drawn_hi = limits


@inner
def switch_off(rows: Any) -> None:
    for index in range(len(rows)):
        set_row(rows[index], 0.0, 0.0, 0.0, ENTIRE)


@inner
def set_ray(row: Any, by_out: float, by_left: float, limit: float, side: int) -> None:
    """Hold a combination above (side 0) or below (side 1) limit·scale, for a cone."""
    set_row(row, by_out, by_left, -limit, (-INF, 0.0) if side else (0.0, INF))


@inner
def factor_range(relation: Any, ranges: Floats) -> Pair:
    return ONE if relation.factor == NONE else get(ranges, relation.factor)


@inner
def _hull_edges(pieces: Floats, count: int, factor: Pair, side: int) -> tuple[int, int]:
    """The knots on the lower or upper convex hull, as bits, and the number of edges."""
    knots, edges, knot = 1, 0, 0
    while knot < count:
        best, steepest = knot + 1, -INF
        for later in range(knot + 1, count + 1):
            slope = curves.chord_slope(pieces, knot, later, factor, side) * (2 * side - 1)
            if slope >= steepest:
                best, steepest = later, slope
        knots, edges, knot = knots | (1 << best), edges + 1, best
    return knots, edges


@merged
def _draw_curve(work: Relaxation, index: int, rows: Any, ranges: Floats) -> bool:
    relation, pieces = work.relations[index], work.pieces
    count, gap = curves.cover(work, relation, ranges)
    factor = factor_range(relation, ranges)
    work.sketches[index].gap = gap * pairs.magnitude(factor)
    heights = curves.height_range(pieces, count, factor, 0.0)
    used = 0
    if relation.kind == CONE:
        ratios = EMPTY
        for k in range(count):
            ratios = pairs.hull(ratios, get(pieces[k], curves.X_RANGE))
        for side in range(2):
            set_ray(rows[side], 0.0, 1.0, ratios[side], side)
        used, heights = 2, pairs.multiply(heights, get(ranges, relation.right))
    heights = pairs.intersect(heights, get(ranges, relation.out))
    if pairs.is_empty(heights):
        return False
    put(ranges, relation.out, heights)
    is_straight = (
        factor == ONE and relation.kind == CURVE and gap <= 1e-7 * (heights[1] - heights[0])
    )
    if is_straight:
        # Nearly parallel rows would make the basis singular, and one strip loses nothing.
        slope = curves.chord_slope(pieces, 0, count, factor, 1)
        set_row(rows[0], 1.0, -slope, 0.0, curves.height_range(pieces, count, factor, slope))
        used = 1
    elif relation.out != relation.left:
        lower, upper = _hull_edges(pieces, count, factor, 0), _hull_edges(pieces, count, factor, 1)
        for side in range(2):
            knots, edges = upper if side else lower
            free = len(rows) - used
            room = min(edges, free if side else free - min(upper[1], free // 2))
            edge, first = 0, 0
            for knot in range(1, count + 1):
                if not knots & (1 << knot):
                    continue
                edge += 1
                # If there are more edges than rows, neighbouring edges share one.
                if edge * room // edges > (edge - 1) * room // edges:
                    slope = curves.chord_slope(pieces, first, knot, factor, side)
                    limits = curves.height_range(pieces, count, factor, slope)
                    if relation.kind == CONE:
                        set_ray(rows[used], 1.0, -slope, limits[side], side)
                    else:
                        set_row(rows[used], 1.0, -slope, 0.0, limits)
                    used, first = used + 1, knot
    switch_off(rows[used:])
    return True


@inner
def _draw_product(relation: Any, rows: Any, ranges: Floats) -> float:
    """McCormick's rows: out - b·left - a·right = (left - a)(right - b) - a·b at each corner."""
    left, right = get(ranges, relation.left), get(ranges, relation.right)
    gap = (left[1] - left[0]) * (right[1] - right[0]) / 4
    corners = 4 if gap > 1e-7 * (ranges[relation.out, 1] - ranges[relation.out, 0]) else 1
    for corner in range(corners):
        a, b = left[corner & 1], right[corner >> 1]
        shifted = pairs.multiply(pairs.subtract(left, (a, a)), pairs.subtract(right, (b, b)))
        set_row(rows[corner], 1.0, -b, -a, pairs.subtract(shifted, pairs.scale(a, (b, b))))
    switch_off(rows[corners:])
    return gap


@inner
def _draw_plane(work: Relaxation, relation: Any, rows: Any, ranges: Floats) -> float:
    """One strip from the mean value theorem, and the two faces of a minimum or maximum."""
    op = work.code[relation.out, 0]
    left, right = get(ranges, relation.left), get(ranges, relation.right)
    limits, p, q = ENTIRE, 0.0, 0.0
    if ops.regularity(op, left, right, 0) >= ops.LIPSCHITZ:
        by_left, by_right = ops.slopes(op, left, right, 0, ops.value(op, left, right, 0))
        p, q = pairs.midpoint(by_left), pairs.midpoint(by_right)
        a, b = pairs.midpoint(left), pairs.midpoint(right)
        limits = ops.value(op, (a, a), (b, b), 0)
        for slopes, slope, values, centre in ((by_left, p, left, a), (by_right, q, right, b)):
            doubt = pairs.subtract(slopes, (slope, slope))
            drift = pairs.multiply(doubt, pairs.subtract(values, (centre, centre)))
            limits = pairs.add(limits, pairs.add(drift, pairs.scale(-slope, (centre, centre))))
    set_row(rows[0], 1.0, -p, -q, limits)
    has_faces = op != ops.REAL_POWER and limits != ZERO
    for side in range(2 if has_faces else 0):
        set_ray(rows[1 + side], 1.0, side - 1.0, float(side), int(op == ops.MINIMUM))
    switch_off(rows[3 if has_faces else 1 :])
    return limits[1] - limits[0]


@inner
def _watched(relation: Any) -> tuple[int, int, int, int]:
    """The nodes whose ranges a relation's rows depend on."""
    if relation.kind in (CURVE, CONE):
        return relation.argument, relation.factor, relation.third, relation.fourth
    return relation.left, relation.right, relation.third, relation.fourth


@inner
def redraw(work: Relaxation, index: int, all_rows: Any, ranges: Floats) -> bool:
    """Make a relation's rows valid for, and fitted to, these ranges. False if it cannot hold."""
    relation, sketch = work.relations[index], work.sketches[index]
    is_current, is_finite = sketch.is_drawn == 1, True
    watched = _watched(relation)
    for k in range(4):
        if watched[k] != NONE:
            (lo, hi), drawn = get(ranges, watched[k]), get(work.drawn_for, 4 * index + k)
            if lo > hi:
                return False
            is_current &= drawn[0] <= lo and hi <= drawn[1]
            is_current &= hi - lo >= _REDRAW_BELOW * (drawn[1] - drawn[0])
            is_finite &= hi - lo < INF
    is_usable = is_finite and (relation.kind != CONE or ranges[relation.right, 0] >= 0.0)
    if is_current and is_usable:
        return True
    for k in range(4):
        if watched[k] != NONE:
            put(work.drawn_for, 4 * index + k, get(ranges, watched[k]))
    rows = all_rows[sketch.first_row : sketch.first_row + relation.rows]
    sketch.is_drawn, sketch.gap = 0, INF
    if not is_usable:
        switch_off(rows)
        return True
    if relation.kind in (CURVE, CONE):
        if not _draw_curve(work, index, rows, ranges):
            return False
    elif relation.kind == PRODUCT:
        sketch.gap = _draw_product(relation, rows, ranges)
    else:
        sketch.gap = _draw_plane(work, relation, rows, ranges)
    sketch.is_drawn = 1
    return True
