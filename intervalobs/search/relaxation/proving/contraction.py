"""Narrow ranges: by propagation along the tape, and by bounding a node with the LP."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, Integers, get, put
from intervalobs.arithmetic.rounding import INF, add_up
from intervalobs.compilation.decorators import inner
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.search.relaxation.guessing import scaling, simplex
from intervalobs.search.relaxation.proving import safe_bound
from intervalobs.search.relaxation.proving.drawing import redraw
from intervalobs.search.relaxation.rows import prove_limits
from intervalobs.search.relaxation.workspace import Forms, Relaxation, Simplex

# NO_POINT is proved. The other two only say whether the LP's point is worth looking at.
SOLVED, NO_POINT, UNSOLVED = range(3)

# How much an LP may leave ungained: of the tolerance for a target, of its range for an operand.
SHARE_OF_TOLERANCE, ROUGH = 0.05, 0.01

# A node's range may be far wider than the LP's, so only this share of it is relied on.
_RELIANCE = 1e-3
_NO_RAY = (-1, 0.0)
_ATTEMPTS = 2


@inner
def propagate(work: Relaxation, lp: Simplex, ranges: Floats) -> bool:
    """One forward and one backward pass. False if that proves that no point is left."""
    code, upcoming = work.code, 0
    for node in range(len(code)):
        op = code[node, 0]
        value = get(ranges, node)
        if op > ops.VARIABLE:
            x, y = get(ranges, code[node, 1]), get(ranges, code[node, 2])
            value = ops.value(op, x, y, code[node, 3])
        put(work.scratch, node, value)
        # A node lies both in its range and among the values that its operands can give it.
        value = pairs.intersect(value, get(ranges, node))
        if pairs.is_empty(value):
            return False
        put(ranges, node, value)
        # A drawn curve gives its node a far better range than its formula does.
        while upcoming < len(work.relations) and work.relations[upcoming].node == node:
            if not redraw(work, upcoming, lp.rows, ranges):
                return False
            upcoming += 1
    return sweeps.narrow_all(code, ranges, work.scratch)


@inner
def bound_by_lp(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    ranges: Floats,
    objective: tuple[int, int],
    accuracy: float,
    stop: Integers,
) -> int:
    """Raise a node's lower bound (side 0) or lower its upper bound (side 1)."""
    node, side = objective
    # The rows may have been drawn for another leaf.
    for index in range(len(work.relations)):
        if not redraw(work, index, lp.rows, ranges):
            return NO_POINT
    if pairs.is_empty(get(ranges, node)):
        return NO_POINT
    crossed = scaling.scale_rows(forms, lp, ranges)
    if 0 <= crossed < len(lp.rows) and not prove_limits(lp.rows[crossed], ranges):
        return NO_POINT
    sign = -1.0 if side else 1.0
    for _ in range(_ATTEMPTS):
        known = get(ranges, node)
        outcome, ray_row, ray_weight = simplex.solve(
            forms, lp, objective, known, accuracy, _RELIANCE, stop
        )
        if outcome == simplex.INFEASIBLE:
            # Any point would give 0·node = 0, so a positive lower bound on that leaves none.
            ray = ray_row, ray_weight
            if safe_bound.lower_bound(forms, lp, ranges, (node, 0.0), ray, work.scratch) > 0:
                return NO_POINT
            simplex.distrust_factors(lp)
            continue
        bound = safe_bound.lower_bound(forms, lp, ranges, (node, sign), _NO_RAY, work.scratch)
        if bound == INF:
            return NO_POINT
        room = add_up(sign * ranges[node, 1 - side], -bound)
        if room < 0.0:
            # The bound is beyond the other end of the node's range.
            return NO_POINT
        if room < INF:
            safe_bound.tighten_by_multipliers(lp, room, work.scratch, ranges)
        ranges[node, side] = sign * max(sign * ranges[node, side], bound)
        if outcome == simplex.OPTIMAL:
            return SOLVED
    return UNSOLVED
