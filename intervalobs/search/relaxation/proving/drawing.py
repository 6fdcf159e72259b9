"""Draw the rows that enclose each relation over the current ranges.

A row's slopes may be any doubles. Its limits enclose, in intervals, all that the row can be while
the relation holds and its nodes stay in their ranges.
"""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import EMPTY, ENTIRE, ONE, ZERO, Floats, Pair, get, put
from intervalobs.arithmetic.rounding import INF, add_up
from intervalobs.compilation.decorators import inner, merged
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation.curves import factor_range, height_range
from intervalobs.search.relaxation.guessing import lines
from intervalobs.search.relaxation.planning.plan import CONE, CURVE, NONE, PRODUCT
from intervalobs.search.relaxation.proving.pieces import cover
from intervalobs.search.relaxation.rows import set_ray, set_row, switch_off
from intervalobs.search.relaxation.workspace import WATCHED_NODES, X_RANGE, Relaxation

# Rows stay valid on a narrower range, so they are redrawn only once it is this much narrower.
_REDRAW_BELOW = 0.9


@merged
def _draw_curve(work: Relaxation, index: int, rows: Any, ranges: Floats) -> bool:
    """Rows out - slope·left, held to the curve's heights; for a cone, those times `right`."""
    relation, pieces, slopes = work.relations[index], work.pieces, work.hints
    count, is_even, gap = cover(work, relation, ranges)
    factor = factor_range(relation, ranges)
    work.drawings[index].gap = gap * pairs.magnitude(factor)
    heights = height_range(pieces, count, is_even, factor, 0.0)
    width = (heights[1] - heights[0]) / (1.0 + work.drawings[index].fineness)
    facets = lines.facets_worth_drawing(work.drawings[index].gap, width)
    used = 0
    if relation.kind == CONE:
        # left = right·x with right >= 0, so left lies between right times the extremes of x.
        ratios = EMPTY
        for k in range(count):
            ratios = pairs.hull(ratios, get(pieces[k], X_RANGE))
        for side in range(2):
            set_ray(rows[side], 0.0, 1.0, ratios[side], side)
        used = 2
        heights = pairs.multiply(heights, get(ranges, relation.right))
    # The height at slope 0 is the value of `out` itself.
    heights = pairs.intersect(heights, get(ranges, relation.out))
    if pairs.is_empty(heights):
        return False
    put(ranges, relation.out, heights)
    below = total = 0
    is_plain_curve = factor == ONE and relation.kind == CURVE
    if is_plain_curve and facets == 1:
        slopes[0] = lines.chord_slope(pieces, 0, count, factor, 1)
        total = 1
    elif relation.out != relation.left:
        room = min(len(rows) - used, facets + 1)
        below, total = lines.choose_slopes(pieces, count, factor, room, slopes)
    for k in range(min(total, len(rows) - used)):
        # `set_row` switches off a row whose slope or limit is not finite.
        limits = height_range(pieces, count, is_even, factor, slopes[k])
        if relation.kind == CONE:
            side = 0 if k < below else 1
            set_ray(rows[used], 1.0, -slopes[k], limits[side], side)
        else:
            set_row(rows[used], 1.0, -slopes[k], 0.0, limits)
        used += 1
    switch_off(rows[used:])
    return True


@inner
def _draw_product(relation: Any, rows: Any, ranges: Floats) -> float:
    """McCormick's rows: out - b·left - a·right = (left - a)(right - b) - a·b at each corner."""
    left, right = get(ranges, relation.left), get(ranges, relation.right)
    gap = (left[1] - left[0]) * (right[1] - right[0]) / 4
    width = ranges[relation.out, 1] - ranges[relation.out, 0]
    corners = 1 if lines.is_nearly_flat(gap, width) else 4
    for corner in range(corners):
        a, b = left[corner % 2], right[corner // 2]
        shifted = pairs.multiply(pairs.subtract(left, (a, a)), pairs.subtract(right, (b, b)))
        set_row(rows[corner], 1.0, -b, -a, pairs.subtract(shifted, pairs.scale(a, (b, b))))
    switch_off(rows[corners:])
    return gap


@inner
def _draw_strip(op: int, row: Any, left: Pair, right: Pair) -> Pair:
    """Hold out - p·left - q·right near its value at the centre (a, b); return those limits."""
    regularity = ops.regularity(op, left, right, 0)
    if regularity < ops.LIPSCHITZ:
        set_row(row, 1.0, 0.0, 0.0, ENTIRE)
        return ENTIRE
    a, b = pairs.midpoint(left), pairs.midpoint(right)
    steps = pairs.subtract(left, (a, a)), pairs.subtract(right, (b, b))
    limits, whole = ops.value(op, (a, a), (b, b), 0), ops.value(op, left, right, 0)
    if op == ops.ARCTAN2:
        # Taylor's theorem: the slopes at the centre, and half the curvatures somewhere in the box.
        slopes = ops.slopes(op, (a, a), (b, b), 0, limits)
        curvatures = ops.curvatures(op, left, right, 0, whole)
        for k in range(3):
            product = pairs.multiply(steps[0], steps[1]) if k == 1 else pairs.square(steps[k // 2])
            bend = pairs.multiply(curvatures[k], product)
            limits = pairs.add(limits, pairs.scale(1.0 if k == 1 else 0.5, bend))
    else:
        # The mean value theorem: the slopes somewhere in the box.
        slopes = ops.slopes(op, left, right, 0, whole)
    p, q = pairs.midpoint(slopes[0]), pairs.midpoint(slopes[1])
    for k in range(2):
        slope, centre = (q, b) if k else (p, a)
        drift = pairs.multiply(pairs.subtract(slopes[k], (slope, slope)), steps[k])
        limits = pairs.add(limits, pairs.add(drift, pairs.scale(-slope, (centre, centre))))
    set_row(row, 1.0, -p, -q, limits)
    return limits


@merged
def _draw_wedge(rows: Any, angle: Pair, y: Pair, x: Pair) -> float:
    """Four rows that keep (x, y) between the rays at the ends of the angle. They cross the cut.

    For each end e, y·cos e - x·sin e = k·(angle - e), where k = r·sin(angle - e)/(angle - e).
    That product is bounded at each end of the range of k, as McCormick's rows would.
    """
    width = add_up(angle[1], -angle[0])
    # sin(t)/t falls from 1 until t is past π, and is never below -0.22.
    least = 1.0 if width == 0.0 else -0.22
    if 0.0 < width < 4.0:
        least = pairs.divide(pairs.sine((width, width), 0), (width, width))[0]
    k = pairs.multiply(pairs.sqrt(pairs.add(pairs.square(y), pairs.square(x))), (least, 1.0))
    for corner in range(4):
        end, slope = angle[corner // 2], k[corner % 2]
        sine, cosine = pairs.sine((end, end), 0), pairs.sine((end, end), 1)
        limits = pairs.multiply(
            pairs.subtract(k, (slope, slope)), pairs.subtract(angle, (end, end))
        )
        limits = pairs.subtract(limits, pairs.scale(slope, (end, end)))
        # The row's weights are doubles, so it also carries their distance from the true ones.
        for weight, values in ((cosine, y), (pairs.negate(sine), x)):
            rounding = pairs.subtract((weight[0], weight[0]), weight)
            limits = pairs.add(limits, pairs.multiply(rounding, values))
        set_row(rows[corner], -slope, cosine[0], -sine[1], limits)
    return width * min((k[1] - k[0]) / k[1], 1.0) if 0.0 < k[1] < INF else width


@inner
def _draw_plane(work: Relaxation, relation: Any, rows: Any, ranges: Floats) -> float:
    """One strip, and the two faces of a minimum or maximum, or the wedge of an angle."""
    op = work.code[relation.out, 0]
    left, right = get(ranges, relation.left), get(ranges, relation.right)
    limits = _draw_strip(op, rows[0], left, right)
    if op == ops.ARCTAN2:
        gap = _draw_wedge(rows[1:], get(ranges, relation.out), left, right)
        return min(gap, limits[1] - limits[0])
    used = 1
    if op in (ops.MINIMUM, ops.MAXIMUM) and limits != ZERO:
        # A minimum is below both of its operands, and a maximum above both.
        side = 1 if op == ops.MINIMUM else 0
        set_ray(rows[1], 1.0, -1.0, 0.0, side)
        set_ray(rows[2], 1.0, 0.0, 1.0, side)
        used = 3
    switch_off(rows[used:])
    return limits[1] - limits[0]


@inner
def _watched(relation: Any) -> tuple[int, int, int, int]:
    """The nodes whose ranges a relation's rows depend on, besides constants, which never change."""
    first, second = relation.first_parameter, relation.second_parameter
    if relation.kind in (CURVE, CONE):
        return relation.argument, relation.factor, first, second
    return relation.left, relation.right, first, second


@inner
def redraw(work: Relaxation, index: int, all_rows: Any, ranges: Floats) -> bool:
    """Make a relation's rows valid for, and fitted to, these ranges. False if it cannot hold."""
    relation, drawing = work.relations[index], work.drawings[index]
    is_current, is_finite = drawing.is_drawn == 1, True
    watched = _watched(relation)
    for k in range(WATCHED_NODES):
        if watched[k] != NONE:
            lo, hi = get(ranges, watched[k])
            if lo > hi:
                return False
            # Rows drawn for another leaf serve only if its ranges held these.
            drawn = get(work.drawn_for, WATCHED_NODES * index + k)
            is_current &= drawn[0] <= lo and hi <= drawn[1]
            is_current &= hi - lo >= _REDRAW_BELOW * (drawn[1] - drawn[0])
            is_finite &= hi - lo < INF
    is_usable = is_finite and (relation.kind != CONE or ranges[relation.right, 0] >= 0.0)
    if is_current and is_usable:
        return True
    for k in range(WATCHED_NODES):
        if watched[k] != NONE:
            put(work.drawn_for, WATCHED_NODES * index + k, get(ranges, watched[k]))
    rows = all_rows[drawing.first_row : drawing.first_row + relation.rows]
    drawing.is_drawn = 0
    drawing.gap = INF
    if not is_usable:
        switch_off(rows)
        return True
    if relation.kind in (CURVE, CONE):
        if not _draw_curve(work, index, rows, ranges):
            return False
    elif relation.kind == PRODUCT:
        drawing.gap = _draw_product(relation, rows, ranges)
    else:
        drawing.gap = _draw_plane(work, relation, rows, ranges)
    drawing.is_drawn = 1
    return True
