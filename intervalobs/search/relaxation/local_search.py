"""Find points that satisfy every relation, in floats. They decide when to stop, never a bound."""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ONE, Floats, Integers, Pair, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, merged
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation import curves, simplex
from intervalobs.search.relaxation.drawing import factor_range, set_ray, set_row, switch_off
from intervalobs.search.relaxation.limits import load_limits
from intervalobs.search.relaxation.plan import CONE, CURVE, PRODUCT
from intervalobs.search.relaxation.state import Forms, Relaxation, Simplex

CLOSE_ENOUGH = 1e-10
"""A point is on a relation if it is off by no more than this share of the result's range."""

_MOST_STEPS = 30
_TRUST_SHRINK = 0.35


@inner
def _clamp(x: float, limits: Pair) -> float:
    return min(max(x, limits[0]), limits[1])


@merged
def _cone_argument(
    work: Relaxation, relation: Any, ranges: Floats, ratio: float, t: float
) -> float:
    """Newton's method for x(t) = ratio, which leaves the jets at the answer."""
    limits = get(ranges, relation.argument)
    t = _clamp(t, limits)
    for _ in range(12):
        curves.follow(work, relation, ranges, (t, t), 1)
        miss = ratio - work.jets[3 * relation.x, 0]
        better = _clamp(t + miss / work.jets[3 * relation.x + 1, 0], limits)
        if not abs(better - t) > 1e-12 * abs(t):
            break
        t = better
    return t


@inner
def measure_errors(work: Relaxation, values: Floats, ranges: Floats) -> bool:
    """Note where the LP's point is on each relation and how far off; True if it is on all."""
    is_on_all = True
    for index in range(len(work.relations)):
        relation, sketch = work.relations[index], work.sketches[index]
        sketch.error = sketch.miss = 0.0
        if relation.is_cut:
            continue
        left, out = _clamp(values[relation.left], get(ranges, relation.left)), values[relation.out]
        right = 1.0 if relation.kind == CURVE else values[relation.right]
        if relation.kind == CONE:
            if not right > 0.0 or relation.out == relation.left:
                continue
            sketch.at = _cone_argument(work, relation, ranges, left / right, sketch.at)
        else:
            sketch.at, sketch.at_right = left, right
        if relation.kind == CURVE:
            curves.follow(work, relation, ranges, (left, left), 0)
        if relation.kind in (CURVE, CONE):
            height = pairs.multiply(factor_range(relation, ranges), get(work.jets, 3 * relation.y))
            allowed = pairs.multiply(height, (right, right))
        else:
            op = ops.MULTIPLY if relation.kind == PRODUCT else work.code[relation.out, 0]
            allowed = ops.value(op, (left, left), (right, right), 0)
        error = max(allowed[0] - out, out - allowed[1])
        sketch.miss = max(error, 0.0)
        width = ranges[relation.out, 1] - ranges[relation.out, 0]
        width = width if width < INF else abs(out)
        if not error <= CLOSE_ENOUGH * width + 2e-13 * abs(out):
            sketch.error, is_on_all = (error if error < width else width) + 1e-300, False
    return is_on_all


@inner
def _trust(centre: float, previous: float, radius: float, is_first: bool) -> float:
    step = abs(centre - previous)
    return INF if is_first else _TRUST_SHRINK * step if 0.0 < step <= 1.01 * radius else radius


@merged
def _set_tangents(work: Relaxation, index: int, rows: Any, ranges: Floats, margin: float) -> None:
    """Replace a relation's rows by its tangent at the LP's point, inside a trust region."""
    relation, sketch, jets = work.relations[index], work.sketches[index], work.jets
    a, b = sketch.at, sketch.at_right
    near = a - sketch.radius, a + sketch.radius
    if relation.kind not in (CURVE, CONE):
        op = ops.MULTIPLY if relation.kind == PRODUCT else work.code[relation.out, 0]
        value = ops.value(op, (a, a), (b, b), 0)
        by_left, by_right = ops.slopes(op, (a, a), (b, b), 0, value)
        p, q = pairs.midpoint(by_left), pairs.midpoint(by_right)
        level = value[0] - p * a - q * b
        set_row(rows[0], 1.0, -p, -q, (level, level))
        set_row(rows[1], 0.0, 1.0, 0.0, near)
        set_row(rows[2], 0.0, 0.0, 1.0, (b - sketch.radius_right, b + sketch.radius_right))
        switch_off(rows[3:])
        return
    is_smooth = curves.follow(work, relation, ranges, (a, a), 1)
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
            curves.follow(work, relation, ranges, (end, end), 0)
            set_ray(rows[side], 0.0, 1.0, jets[3 * relation.x, side], side)
            set_ray(rows[2 + side], 1.0, -edge * slope, level, side)
        else:
            limits = (level, level) if factor == ONE else (-INF, level) if side else (level, INF)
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
    for i in range(len(source.basis)):
        target.basis[i] = source.basis[i]
        for j in range(len(source.basis)):
            target.inverse[i, j] = source.inverse[i, j]
        for vector in range(len(source.vectors)):
            target.vectors[vector, i] = source.vectors[vector, i]
    for k in range(source.counters[0].used):
        node = target.lists[0, k] = source.lists[0, k]
        target.values[node] = source.values[node]
    target.counters[0] = source.counters[0]


@inner
def descend(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    trial: Simplex,
    ranges: Floats,
    objective: tuple[int, int],
    margin: float,
    stop: Integers,
) -> bool:
    """Successive linear programming from the LP's point. If True, `trial.values` is admissible.

    The errors must have been measured at that point. `lp` keeps its rows and basis.
    """
    node, side = objective
    _copy_simplex(lp, trial)
    previous, retries, is_found = work.scratch, 0, False
    for index in range(len(work.relations)):
        work.sketches[index].tangents = 0
    for _ in range(_MOST_STEPS):
        for index in range(len(work.relations)):
            sketch = work.sketches[index]
            if sketch.error > 0.0:
                is_first, (at, at_right) = sketch.tangents == 0, get(previous, index)
                sketch.radius = _trust(sketch.at, at, sketch.radius, is_first)
                sketch.radius_right = _trust(
                    sketch.at_right, at_right, sketch.radius_right, is_first
                )
                sketch.tangents += 1
                previous[index, 0], previous[index, 1] = sketch.at, sketch.at_right
                rows = trial.rows[sketch.first_row : sketch.first_row + work.relations[index].rows]
                _set_tangents(work, index, rows, ranges, margin)
        span, outcome = ranges[node, 1] - ranges[node, 0], simplex.INFEASIBLE
        if load_limits(forms, trial, ranges):
            outcome = simplex.solve(forms, trial, node, 1.0 - 2.0 * side, span, stop)[0]
        if outcome == simplex.OPTIMAL:
            is_found = measure_errors(work, trial.values, ranges)
            if is_found:
                break
            continue
        retries += 1
        has_region = False
        for index in range(len(work.relations)):
            sketch = work.sketches[index]
            sketch.error = 1.0 if sketch.tangents else 0.0
            if sketch.tangents:
                has_region |= sketch.radius < INF
                sketch.at, sketch.at_right = get(previous, index)
                sketch.radius, sketch.radius_right = 5 * sketch.radius, 5 * sketch.radius_right
        if retries > 3 or not has_region:
            break
    lp.counters[0].solves = trial.counters[0].solves
    lp.counters[0].total_pivots = trial.counters[0].total_pivots
    return is_found
