"""Find points that satisfy every relation, in floats. They decide when to stop, never a bound.

For each relation, `at` and `at_right` are its operands at the LP's point. `miss` is how far that
point is off the relation, and `error` is the same unless it is too small to count. The radii are
those of the trust region, and `tangents` counts the tangents tried.
"""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ONE, Floats, Integers, Pair, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, merged
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation import curves
from intervalobs.search.relaxation.curves import factor_range
from intervalobs.search.relaxation.guessing import simplex
from intervalobs.search.relaxation.guessing.lp.point import row_value
from intervalobs.search.relaxation.guessing.scaling import scale_rows
from intervalobs.search.relaxation.planning.plan import CONE, CURVE, NONE, PRODUCT
from intervalobs.search.relaxation.rows import set_ray, set_row, switch_off
from intervalobs.search.relaxation.workspace import SIDE, Forms, Relaxation, Simplex

CLOSE_ENOUGH = 1e-10
"""A point is on a relation if it is off by no more than this share of the result's range."""

_MOST_STEPS = 30
_TRUST_SHRINK = 0.35
# As shares of the tolerance: how far to keep from the limits of each factor, and how much the
# first LP may leave ungained. Later ones leave more, so that the point comes to rest.
_MARGIN, _FIRST_ACCURACY = 0.02, 0.2


@inner
def _clamp(x: float, limits: Pair) -> float:
    return min(x, limits[1]) if x > limits[0] else limits[0]


@merged
def _cone_argument(
    work: Relaxation, relation: Any, ranges: Floats, ratio: float, t: float
) -> float:
    """Newton's method for x(t) = ratio, which leaves the jets at the answer."""
    limits = get(ranges, relation.argument)
    t = _clamp(t, limits)
    for _ in range(12):
        curves.follow(work, relation, work.pinned, (t, t), 1)
        miss = ratio - work.jets[3 * relation.x, 0]
        better = _clamp(t + miss / work.jets[3 * relation.x + 1, 0], limits)
        if not abs(better - t) > 1e-12 * abs(t):
            break
        t = better
    return t


@inner
def measure_errors(work: Relaxation, values: Floats, ranges: Floats, closeness: float) -> bool:
    """Note where the LP's point is on each relation and how far off; True if it is on all."""
    is_on_all = True
    pairs.copy_rows(ranges, work.pinned)
    for index in range(len(work.relations)):
        relation, iterate = work.relations[index], work.iterates[index]
        iterate.error = iterate.miss = 0.0
        if relation.is_cut:
            continue
        for node in (relation.first_parameter, relation.second_parameter):
            if node != NONE:
                work.pinned[node, 0] = work.pinned[node, 1] = _clamp(
                    values[node], get(ranges, node)
                )
        left, out = _clamp(values[relation.left], get(ranges, relation.left)), values[relation.out]
        right = 1.0 if relation.kind == CURVE else values[relation.right]
        off_ray = 0.0
        if relation.kind == CONE:
            if not right > 0.0 or (
                relation.out == relation.left and relation.first_parameter == NONE
            ):
                continue
            iterate.at = _cone_argument(work, relation, ranges, left / right, iterate.at)
            # The rows allow the ratios of any value of the parameters, not just of the point's.
            ray = pairs.scale(right, get(work.jets, 3 * relation.x))
            off_ray = max(ray[0] - left, left - ray[1]) if relation.first_parameter != NONE else 0.0
        else:
            iterate.at, iterate.at_right = left, right
        if relation.kind == CURVE:
            curves.follow(work, relation, work.pinned, (left, left), 0)
        if relation.kind in (CURVE, CONE):
            height = pairs.multiply(factor_range(relation, ranges), get(work.jets, 3 * relation.y))
            allowed = pairs.multiply(height, (right, right))
        else:
            op = ops.MULTIPLY if relation.kind == PRODUCT else work.code[relation.out, 0]
            allowed = ops.value(op, (left, left), (right, right), 0)
        error = max(allowed[0] - out, out - allowed[1], off_ray)
        iterate.miss = error
        width = ranges[relation.out, 1] - ranges[relation.out, 0]
        width = width if width < INF else abs(out)
        if not error <= closeness * width + 2e-13 * abs(out):
            iterate.error = (error if error < width else width) + 1e-300
            is_on_all = False
    return is_on_all


@inner
def _trust(centre: float, previous: float, radius: float, is_first: bool) -> float:
    step = abs(centre - previous)
    if is_first:
        return INF
    return _TRUST_SHRINK * step if 0.0 < step <= 1.01 * radius else radius


@merged
def _set_tangents(work: Relaxation, index: int, rows: Any, ranges: Floats, margin: float) -> None:
    """Replace a relation's rows by its tangent at the LP's point, inside a trust region."""
    relation, iterate, jets = work.relations[index], work.iterates[index], work.jets
    a, b = iterate.at, iterate.at_right
    near = a - iterate.radius, a + iterate.radius
    if relation.kind not in (CURVE, CONE):
        op = ops.MULTIPLY if relation.kind == PRODUCT else work.code[relation.out, 0]
        value = ops.value(op, (a, a), (b, b), 0)
        by_left, by_right = ops.slopes(op, (a, a), (b, b), 0, value)
        p, q = pairs.midpoint(by_left), pairs.midpoint(by_right)
        level = value[0] - p * a - q * b
        set_row(rows[0], 1.0, -p, -q, (level, level))
        set_row(rows[1], 0.0, 1.0, 0.0, near)
        set_row(rows[2], 0.0, 0.0, 1.0, (b - iterate.radius_right, b + iterate.radius_right))
        switch_off(rows[3:])
        return
    is_smooth = curves.follow(work, relation, work.pinned, (a, a), 1)
    x, y = jets[3 * relation.x, 0], jets[3 * relation.y, 0]
    slope = jets[3 * relation.y + 1, 0] / jets[3 * relation.x + 1, 0] if is_smooth else 0.0
    factor = factor_range(relation, ranges)
    # Aiming a little inside the factor's range ends the search in fewer steps.
    inset = margin * (factor[1] - factor[0])
    factor = factor[0] + inset, factor[1] - inset
    for side in range(2):
        edge = factor[side if y >= 0.0 else 1 - side]
        level = edge * (y - slope * x)
        if relation.kind == CONE:
            end = _clamp(near[side], get(ranges, relation.argument))
            curves.follow(work, relation, work.pinned, (end, end), 0)
            set_ray(rows[side], 0.0, 1.0, jets[3 * relation.x, side], side)
            set_ray(rows[2 + side], 1.0, -edge * slope, level, side)
        else:
            limits = (-INF, level) if side else (level, INF)
            if factor == ONE:
                limits = level, level
            set_row(rows[side], 1.0, -edge * slope, 0.0, limits)
    if relation.kind == CONE:
        switch_off(rows[4:])
    else:
        switch_off(rows[1 if factor == ONE else 2 :])
        set_row(rows[2], 0.0, 1.0, 0.0, near)


@inner
def _copy_simplex(source: Simplex, target: Simplex) -> None:
    for index in range(len(source.rows)):
        target.rows[index] = source.rows[index]
        target.rows[index].is_listed = 0
    for position in range(len(source.basis)):
        target.basis[position] = source.basis[position]
        target.vectors[SIDE, position] = source.vectors[SIDE, position]
    for node in source.pattern.used[: source.counters[0].used]:
        target.values[node], target.spans[node] = source.values[node], source.spans[node]
    counters, original = target.counters[0], source.counters[0]
    counters.used, counters.groups, counters.solves = (
        original.used,
        original.groups,
        original.solves,
    )
    counters.is_factored, counters.is_evaluated = 0, original.is_evaluated


@merged
def _keep_basic(trial: Simplex, first_row: int, count: int) -> None:
    """Hand the places of basic rows that were switched off to the relation's new rows."""
    for old in range(first_row, first_row + count):
        row = trial.rows[old]
        if row.position < 0 or row.drawn_lo > -INF or row.drawn_hi < INF:
            continue
        best, least = -1, INF
        for new in range(first_row, first_row + count):
            other = trial.rows[new]
            if other.position < 0 and (other.a != 0.0 or other.b != 0.0 or other.c != 0.0):
                value = row_value(other, trial.values)
                room = min(value - other.drawn_lo, other.drawn_hi - value, 1e300)
                if room < least:
                    best, least = new, room
        if best >= 0:
            trial.basis[row.position], trial.vectors[SIDE, row.position] = best, 0.0
            trial.rows[best].position, trial.rows[best].is_stale = row.position, 1
            row.position = -1


@inner
def descend(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    trial: Simplex,
    ranges: Floats,
    objective: tuple[int, int],
    precision: tuple[float, float],
    stop: Integers,
) -> bool:
    """Successive linear programming from the LP's point. If True, `trial.values` is admissible.

    The errors must have been measured at that point. `lp` keeps its rows and basis.
    """
    tolerance, closeness = precision
    _copy_simplex(lp, trial)
    previous, retries, is_found = work.scratch, 0, False
    margin, accuracy = _MARGIN * tolerance, _FIRST_ACCURACY * tolerance
    for index in range(len(work.relations)):
        work.iterates[index].tangents = 0
    for _ in range(_MOST_STEPS):
        for index in range(len(work.relations)):
            iterate = work.iterates[index]
            if iterate.error > 0.0:
                is_first, (at, at_right) = iterate.tangents == 0, get(previous, index)
                iterate.radius = _trust(iterate.at, at, iterate.radius, is_first)
                iterate.radius_right = _trust(
                    iterate.at_right, at_right, iterate.radius_right, is_first
                )
                iterate.tangents += 1
                previous[index, 0], previous[index, 1] = iterate.at, iterate.at_right
                first_row = work.drawings[index].first_row
                rows = trial.rows[first_row : first_row + work.relations[index].rows]
                _set_tangents(work, index, rows, ranges, margin)
                _keep_basic(trial, first_row, len(rows))
        outcome, known = simplex.INFEASIBLE, get(ranges, objective[0])
        if scale_rows(forms, trial, ranges) < 0:
            # An LP has just bounded the objective, so its whole range is relied on.
            outcome = simplex.solve(forms, trial, objective, known, accuracy, 1.0, stop)[0]
        if outcome == simplex.OPTIMAL:
            accuracy *= 4
            is_found = measure_errors(work, trial.values, ranges, closeness)
            if is_found:
                break
            continue
        retries += 1
        has_region = False
        for index in range(len(work.relations)):
            iterate = work.iterates[index]
            iterate.error = 1.0 if iterate.tangents else 0.0
            if iterate.tangents:
                has_region |= iterate.radius < INF
                iterate.at, iterate.at_right = get(previous, index)
                iterate.radius, iterate.radius_right = 5 * iterate.radius, 5 * iterate.radius_right
        if retries > 3 or not has_region:
            break
    lp.counters[0].solves = trial.counters[0].solves
    return is_found
