"""Branch and bound on the objective ±node, which is to be bounded from below.

Throughout, every admissible point is in an open leaf or has an objective of at least `floor`.
"""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, copy_rows, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, merged
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation.guessing import narrowing, progress, splitting
from intervalobs.search.relaxation.proving.contraction import (
    NO_POINT,
    ROUGH,
    SHARE_OF_TOLERANCE,
    SOLVED,
    bound_by_lp,
    propagate,
)
from intervalobs.search.relaxation.workspace import Forms, Relaxation, Search, Simplex

_NO_SPLIT = -1
_NODES_NARROWED = 2


@inner
def _has_form(forms: Forms, node: int) -> bool:
    """Whether this is a node that the LP can bound."""
    return 0 <= node < len(forms.offset) and bool(forms.start[node + 1] > forms.start[node])


@merged
def _refine(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    trial: Simplex,
    search: Search,
    ranges: Floats,
    objective: tuple[int, int],
    wants_point: bool,
) -> tuple[bool, int, float]:
    """Bound and narrow one leaf. Returns whether any of it is left, and a guess where to split."""
    node, accuracy = objective[0], SHARE_OF_TOLERANCE * search.tolerance
    if not propagate(work, lp, ranges):
        return False, _NO_SPLIT, 0.0
    outcome = bound_by_lp(work, forms, lp, ranges, objective, accuracy, search.stop)
    if outcome == NO_POINT:
        return False, _NO_SPLIT, 0.0
    if outcome == SOLVED and progress.take_lp_point(work, forms, lp, search, ranges):
        return True, _NO_SPLIT, 0.0
    splitting.score_nodes(work, lp, search, ranges, node, outcome == SOLVED)
    split = splitting.take_best(search.scores)
    if not 0 <= split < len(ranges) or work.code[split, 0] == ops.CONSTANT:
        return True, _NO_SPLIT, 0.0
    if outcome != SOLVED:
        return True, split, pairs.split_point(get(ranges, split))
    if wants_point:
        progress.search_from_lp_point(work, forms, lp, trial, search, ranges, objective, False)
    lp_value = lp.values[split] if _has_form(forms, split) else INF
    width = ranges[split, 1] - ranges[split, 0]
    candidate = split
    for _ in range(_NODES_NARROWED):
        if _has_form(forms, candidate):
            for end in range(2):
                outcome = bound_by_lp(work, forms, lp, ranges, (candidate, end), ROUGH, search.stop)
                if outcome == NO_POINT:
                    return False, _NO_SPLIT, 0.0
        candidate = splitting.take_best(search.scores)
    return True, split, splitting.split_point(get(ranges, split), width, lp_value)


@merged
def bound_leaf(work: Relaxation, forms: Forms, lp: Simplex, search: Search, count: int) -> bool:
    """Narrow the `count` nodes with the best scores in the first leaf, then bound it and score it.

    The bound is the lower one of the first target. False if the leaf holds no point.
    """
    ranges, reached, objective = search.leaves[0], search.leaves[1], search.targets[0]
    if count:
        narrowing.forget_points(lp, ranges, reached)
    for _ in range(count):
        node = splitting.take_best(search.scores)
        for side in range(2):
            if _has_form(forms, node) and narrowing.may_move(ranges, reached, node, side):
                outcome = bound_by_lp(work, forms, lp, ranges, (node, side), ROUGH, search.stop)
                if outcome == NO_POINT:
                    return False
                narrowing.note_point(lp, ranges, reached, node, side, outcome == SOLVED)
    if not propagate(work, lp, ranges):
        return False
    outcome = bound_by_lp(work, forms, lp, ranges, (objective, 0), 0.0, search.stop)
    if outcome == SOLVED:
        progress.take_lp_point(work, forms, lp, search, ranges)
    splitting.score_nodes(work, lp, search, ranges, objective, outcome == SOLVED)
    return outcome != NO_POINT


@merged
def branch(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    trial: Simplex,
    search: Search,
    target: int,
    side: int,
) -> bool:
    """Push one bound of a target to its goal, best leaf first. False if no point exists."""
    node, leaves, bounds = search.targets[target], search.leaves, search.bounds
    if work.code[node, 0] == ops.CONSTANT or progress.is_settled(search, target, side):
        return True
    sign = -1.0 if side else 1.0
    copy_rows(search.ranges, leaves[0])
    bounds[0] = sign * search.ranges[node, side]
    count, visits, floor = 1, 0, INF
    while 0 < count < len(leaves) and lp.counters[0].solves < lp.counters[0].limit:
        best = 0
        for leaf in range(count):
            if bounds[leaf] < bounds[best]:
                best = leaf
        goal = progress.goal(search, target, side)
        # Lowering the floor is always safe, and the points above the goal may then be cut off.
        floor = min(floor, goal)
        if bounds[best] >= floor or search.stop[0]:
            break
        ranges = leaves[best]
        ranges[node, 1 - side] = sign * min(sign * ranges[node, 1 - side], goal)
        visits += 1
        wants_point = splitting.wants_point(goal, visits)
        is_left, split, at = _refine(
            work, forms, lp, trial, search, ranges, (node, side), wants_point
        )
        bounds[best] = sign * ranges[node, side]
        if not is_left or split == _NO_SPLIT:
            # The leaf is empty, or its bound joins the floor.
            if is_left:
                floor = min(floor, bounds[best])
            count -= 1
            copy_rows(leaves[count], ranges)
            bounds[best] = bounds[count]
        elif abs(at) < INF:
            # The two halves cover the leaf wherever it is cut, and its bound holds for both.
            copy_rows(ranges, leaves[count])
            ranges[split, 1] = min(ranges[split, 1], at)
            leaves[count, split, 0] = max(ranges[split, 0], at)
            bounds[count] = bounds[best]
            count += 1
    for leaf in range(count):
        floor = min(floor, bounds[leaf])
    if floor == INF:
        return False
    search.ranges[node, side] = sign * max(sign * search.ranges[node, side], floor)
    return not pairs.is_empty(get(search.ranges, node))
