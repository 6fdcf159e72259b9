"""Bound the objective over one box, and cut away the parts that hold no global minimiser."""

from intervalobs.arithmetic import pairs, reverse
from intervalobs.arithmetic.pairs import EMPTY, Floats, Pair, copy_rows, get, put
from intervalobs.arithmetic.rounding import INF, add_up
from intervalobs.compilation.decorators import inner
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.search.optimiser import derivatives, incumbent, newton
from intervalobs.search.optimiser.guessing import descent, multipliers
from intervalobs.search.optimiser.state import (
    BEFORE,
    CENTRE,
    CONSTRAINT_GRADIENTS,
    GRADIENT,
    MULTIPLIERS,
    OFFSETS,
    POINT_GRADIENT,
    STEEPNESS,
    Problem,
    Scratch,
)

_MOST_PASSES = 12
# Another pass is made if some side shrank to this share of its width.
_WORTH_ANOTHER_PASS = 0.5


@inner
def _use_monotonicity(problem: Problem, slopes: Floats, box: Floats) -> tuple[bool, bool]:
    """Where f rises, a minimiser is on the domain's low face. Returns (any left, any moved).

    No constraint may be active on the box: then from any other point a step down is feasible.
    """
    has_moved = False
    for i in range(len(box)):
        if not pairs.holds_zero(get(slopes, i)):
            side = 0 if slopes[i, 0] > 0.0 else 1
            if box[i, side] != problem.domain[i, side]:
                return False, False
            if abs(box[i, side]) < INF and box[i, 0] < box[i, 1]:
                box[i, 1 - side] = box[i, side]
                has_moved = True
    return True, has_moved


@inner
def _add_constraints(problem: Problem, scratch: Scratch, at_centre: Pair, slopes: Floats) -> Pair:
    """Turn f into f + Σ λ·g, which is no larger at feasible points for any λ >= 0."""
    for k in range(len(problem.constraints)):
        derivatives.gradient(
            problem.code, scratch, problem.constraints[k], scratch.boxes[CONSTRAINT_GRADIENTS + k]
        )
    multipliers.choose_multipliers(problem, scratch)
    for k in range(len(problem.constraints)):
        weight = scratch.vectors[MULTIPLIERS, k]
        if not 0.0 <= weight < INF:
            weight = 0.0
        term = pairs.scale(weight, get(scratch.at_point, problem.constraints[k]))
        at_centre = pairs.add(at_centre, term)
        normal = scratch.boxes[CONSTRAINT_GRADIENTS + k]
        for i in range(len(slopes)):
            sweeps.add_product(slopes, i, (weight, weight), get(normal, i))
    return at_centre


@inner
def _centred_form(scratch: Scratch, at_centre: Pair, ceiling: float, box: Floats) -> Pair:
    """The mean value form. Also narrows the box to where that form can be at most `ceiling`."""
    slopes, offsets = scratch.boxes[GRADIENT], scratch.boxes[OFFSETS]
    total = at_centre
    for i in range(len(box)):
        total = pairs.add(total, pairs.multiply(get(slopes, i), get(offsets, i)))
    if not -INF < total[0] <= ceiling < INF:
        return total
    for i in range(len(box)):
        # The other terms sum to at least total[0] - own, so this one has only the rest.
        own = pairs.multiply(get(slopes, i), get(offsets, i))[0]
        allowed = -INF, add_up(add_up(ceiling, -total[0]), own)
        offset = reverse.solve_product(get(slopes, i), allowed, get(offsets, i))
        centre = scratch.vectors[CENTRE, i]
        put(box, i, pairs.intersect(get(box, i), pairs.add((centre, centre), offset)))
    return total


@inner
def _propagate(problem: Problem, scratch: Scratch, box: Floats) -> bool:
    """Narrow the box to where f <= best and g <= 0, as at a minimiser. This spoils `on_box`."""
    values = scratch.on_box
    copy_rows(values, scratch.adjoints)
    values[problem.objective, 1] = min(values[problem.objective, 1], problem.progress[0].best)
    for node in problem.constraints:
        values[node, 1] = min(values[node, 1], 0.0)
    is_left = sweeps.narrow_all(problem.code, values, scratch.adjoints)
    for i in range(len(box)):
        put(box, i, pairs.intersect(get(box, i), get(values, i)))
        is_left &= not pairs.is_empty(get(box, i))
    return is_left


@inner
def _one_pass(problem: Problem, scratch: Scratch, box: Floats) -> Pair:
    """Apply each test once. None drops a point unless it is infeasible or another is lower."""
    code = problem.code
    progress = problem.progress[0]
    values = scratch.on_box
    centre = scratch.vectors[CENTRE]
    slopes = scratch.boxes[GRADIENT]
    copy_rows(box, values)
    regularity = sweeps.evaluate(code, values)
    value = get(values, problem.objective)
    is_unconstrained = True
    for node in problem.constraints:
        if values[node, 0] > 0.0:
            return EMPTY  # The constraint fails on the whole box.
        is_unconstrained &= values[node, 1] < 0.0
    if pairs.is_empty(value) or value[0] > progress.best:
        return EMPTY  # f has no value here, or none as low as the incumbent's.
    # The mean value theorem needs every node to be Lipschitz on the whole box.
    has_slopes = regularity >= ops.LIPSCHITZ
    if has_slopes:
        sweeps.find_slopes(code, values, scratch.slopes)
        derivatives.gradient(code, scratch, problem.objective, slopes)
        if is_unconstrained:
            is_left, has_moved = _use_monotonicity(problem, slopes, box)
            if not is_left:
                return EMPTY
            if has_moved:
                return value
    for i in range(len(box)):
        centre[i] = pairs.split_point(get(box, i))
        put(scratch.boxes[OFFSETS], i, pairs.subtract(get(box, i), (centre[i], centre[i])))
        by_slope = has_slopes and is_unconstrained and pairs.magnitude(get(slopes, i)) < INF
        scratch.vectors[STEEPNESS, i] = pairs.magnitude(get(slopes, i)) if by_slope else INF
    is_better = incumbent.try_point(problem, scratch, centre)
    at_centre = get(scratch.at_point, problem.objective)
    if has_slopes and not is_unconstrained:
        # The Lagrangian lies below f, so only the lower end of its range counts.
        lagrangian = _add_constraints(problem, scratch, at_centre, slopes)
        value = pairs.intersect(
            value, (_centred_form(scratch, lagrangian, progress.best, box)[0], INF)
        )
    elif has_slopes:
        value = pairs.intersect(value, _centred_form(scratch, at_centre, progress.best, box))
    if value[0] <= progress.best and regularity == ops.SMOOTH and is_unconstrained:
        derivatives.hessian(problem, scratch, values, slopes)
        sweeps.find_slopes(code, scratch.at_point, scratch.slopes)
        derivatives.gradient(code, scratch, problem.objective, scratch.boxes[POINT_GRADIENT])
        value = pairs.intersect(value, newton.taylor_range(scratch, at_centre))
        if not newton.contract(problem, scratch, box):
            return EMPTY
    # The centre's values have been used, so from here the guesses may overwrite them.
    if is_better:
        descent.descend_from(problem, scratch, centre)
    if pairs.is_empty(value) or value[0] > progress.best:
        return EMPTY
    if not is_unconstrained:
        descent.try_boundary(problem, scratch, centre)
    return value if _propagate(problem, scratch, box) else EMPTY


@inner
def prune(problem: Problem, scratch: Scratch, box: Floats) -> Pair:
    """Narrow the box and enclose the objective on its feasible part; empty if it can be dropped."""
    value = pairs.ENTIRE
    before = scratch.boxes[BEFORE]
    for _ in range(_MOST_PASSES):
        copy_rows(box, before)
        value = pairs.intersect(value, _one_pass(problem, scratch, box))
        has_shrunk = False
        for i in range(len(box)):
            width_before = before[i, 1] - before[i, 0]
            if box[i, 1] - box[i, 0] < _WORTH_ANOTHER_PASS * width_before:
                has_shrunk = True
        if pairs.is_empty(value) or not has_shrunk:
            break
    return value
