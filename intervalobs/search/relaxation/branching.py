"""Branch and bound for the least and greatest value of each target node."""

from typing import Any, NamedTuple

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, Integers, copy_rows, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, kernel, merged
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation.contraction import EMPTY, SOLVED, bound_by_lp, propagate
from intervalobs.search.relaxation.doubt import doubt_about, spread_errors
from intervalobs.search.relaxation.local_search import CLOSE_ENOUGH, descend, measure_errors
from intervalobs.search.relaxation.plan import CONE, CURVE
from intervalobs.search.relaxation.state import DUALS, Forms, Relaxation, Simplex

RESOLUTION = 1e-9
"""No bound is sought closer than this share of its size: the LP works in floats."""

_NODES_NARROWED = 2
_WORTH_ANOTHER_LOOK = 0.6


class Search(NamedTuple):
    ranges: Floats
    """Valid for every admissible point."""
    targets: Integers
    found: Floats
    """The range of each target over the admissible points found so far."""
    noise: Floats
    """For each target, a gap too small to matter even when the target is 0."""
    leaves: Floats
    bounds: Floats
    scores: Floats
    tolerance: float
    stop: Integers


@inner
def _goal(search: Search, target: int, side: int) -> float:
    """The bound on ±target that would meet the tolerance; ∞ if no point is known."""
    lo, hi = get(search.found, target)
    if lo == INF:
        return INF
    floor = RESOLUTION * pairs.magnitude((lo, hi)) + search.noise[target]
    return (-hi if side else lo) - max(search.tolerance * (hi - lo), floor)


@inner
def _is_settled(search: Search, target: int, side: int) -> bool:
    lo, hi = get(search.ranges, search.targets[target])
    is_point = hi - lo <= RESOLUTION * pairs.magnitude((lo, hi)) + search.noise[target] < 1e200
    return is_point or (-hi if side else lo) >= _goal(search, target, side)


@kernel
def list_unsettled(search: Search, is_open: Any) -> bool:
    """Mark, by side and target, the bounds that miss the tolerance. True if there are any."""
    is_any_open = False
    for side in range(2):
        for target in range(len(search.targets)):
            is_open[side, target] = not _is_settled(search, target, side)
            is_any_open |= is_open[side, target]
    return is_any_open


@inner
def _record(work: Relaxation, forms: Forms, lp: Simplex, search: Search, ranges: Floats) -> None:
    """Note the LP's point, which is on every relation as nearly as floats can tell."""
    spread_errors(work, forms, lp, ranges)
    for target in range(len(search.targets)):
        node, doubt = search.targets[target], 0.0
        if search.tolerance > 0.0:
            doubt = doubt_about(forms, lp, node) + CLOSE_ENOUGH * lp.spans[node]
        reached = lp.values[node] + doubt, lp.values[node] - doubt
        pairs.put(search.found, target, pairs.hull(get(search.found, target), reached))


@inner
def _base(code: Integers, node: int) -> int:
    """The node of which this one is only a shift and a multiple."""
    while True:
        op, left, right = code[node, 0], code[node, 1], code[node, 2]
        is_affine = ops.ADD <= op <= ops.DIVIDE
        if op in (ops.COPY, ops.NEGATE) or (is_affine and code[right, 0] == ops.CONSTANT):
            node = left
        elif is_affine and op != ops.DIVIDE and code[left, 0] == ops.CONSTANT:
            node = right
        else:
            return node


@inner
def _share(search: Search, ranges: Floats, node: int) -> float:
    """How much of the node's whole range is left; 0 if that cannot be split."""
    lo, hi = get(ranges, node)
    if not hi - lo > 1e-13 * pairs.magnitude((lo, hi)):
        return 1e9 if hi - lo == INF else 0.0
    return max((hi - lo) / (search.ranges[node, 1] - search.ranges[node, 0]), 1e-9)


@inner
def _score(
    work: Relaxation, lp: Simplex, search: Search, ranges: Floats, span: float, is_solved: bool
) -> None:
    """Score each node by how much of the objective's gap its range is to blame for."""
    for node in range(len(search.scores)):
        search.scores[node] = 0.0
    for index in range(len(work.relations)):
        relation, sketch = work.relations[index], work.sketches[index]
        width = min(ranges[relation.out, 1] - ranges[relation.out, 0], 1e100)
        blame = 1.0 - relation.is_cut
        if is_solved:
            pull = 0.0
            for row in lp.rows[sketch.first_row : sketch.first_row + relation.rows]:
                pull += row.a * lp.vectors[DUALS, row.position] if row.position >= 0 else 0.0
            blame = sketch.error * (abs(pull) + 1e-3 * min(span, 1e100) / (width + 1e-100))
        is_curve = relation.kind in (CURVE, CONE)
        first = relation.argument if is_curve else relation.left
        shares = (
            _share(search, ranges, first),
            0.0 if is_curve else _share(search, ranges, relation.right),
        )
        for k in range(2):
            if blame > 0.0 and shares[k] > 0.0:
                node = _base(work.code, relation.right if k else first)
                search.scores[node] += blame * shares[k] / max(shares[0], shares[1])


@inner
def _take_best(scores: Floats) -> int:
    best = 0
    for node in range(len(scores)):
        best = node if scores[node] > scores[best] else best
    if not scores[best] > 0.0:
        return -1
    scores[best] = 0.0
    return best


@merged
def _refine(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    trial: Simplex,
    search: Search,
    ranges: Floats,
    objective: tuple[int, int],
    look_for_point: bool,
) -> tuple[bool, int, float]:
    """Bound one leaf and narrow it. Returns whether any of it is left, and where to split it."""
    node, side = objective
    if not propagate(work, lp, ranges):
        return False, -1, 0.0
    outcome = bound_by_lp(work, forms, lp, ranges, node, side, search.stop)
    if outcome == EMPTY:
        return False, -1, 0.0
    if outcome == SOLVED and measure_errors(work, lp.values, ranges):
        _record(work, forms, lp, search, ranges)
        return True, -1, 0.0
    _score(work, lp, search, ranges, ranges[node, 1] - ranges[node, 0], outcome == SOLVED)
    best = _take_best(search.scores)
    if best < 0:
        return True, -1, 0.0
    if outcome != SOLVED:
        return True, best, pairs.split_point(get(ranges, best))
    margin = 0.02 * search.tolerance
    if look_for_point and descend(work, forms, lp, trial, ranges, objective, margin, search.stop):
        _record(work, forms, trial, search, ranges)
    has_form = forms.start[best + 1] > forms.start[best]
    at, width = lp.values[best] if has_form else INF, ranges[best, 1] - ranges[best, 0]
    candidate = best
    for _ in range(_NODES_NARROWED):
        for end in range(2 if forms.start[candidate + 1] > forms.start[candidate] else 0):
            if bound_by_lp(work, forms, lp, ranges, candidate, end, search.stop) == EMPTY:
                return False, -1, 0.0
        candidate = _take_best(search.scores)
        if candidate < 0:
            break
    lo, hi = get(ranges, best)
    if hi - lo < _WORTH_ANOTHER_LOOK * width:
        return True, best, INF
    middle = pairs.midpoint((lo, hi))
    return True, best, middle + 0.3 * (at - middle) if lo < at < hi else middle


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
    node, sign = search.targets[target], 1.0 - 2.0 * side
    leaves, bounds = search.leaves, search.bounds
    if _is_settled(search, target, side):
        return True
    copy_rows(search.ranges, leaves[0])
    count, visits, bounds[0] = 1, 0, sign * search.ranges[node, side]
    # Everything discarded is at or above `floor`, whether or not the points found are real.
    floor = INF
    while 0 < count < len(leaves) and lp.counters[0].solves < lp.counters[0].limit:
        best = 0
        for leaf in range(count):
            best = leaf if bounds[leaf] < bounds[best] else best
        goal = _goal(search, target, side)
        floor = min(floor, goal)
        if bounds[best] >= floor or search.stop[0]:
            break
        ranges = leaves[best]
        ranges[node, 1 - side] = sign * min(sign * ranges[node, 1 - side], goal)
        visits += 1
        look = goal == INF or visits % 8 == 3
        is_left, split, at = _refine(work, forms, lp, trial, search, ranges, (node, side), look)
        bounds[best] = sign * ranges[node, side]
        if not is_left or split < 0:
            floor = min(floor, bounds[best]) if is_left else floor
            count -= 1
            copy_rows(leaves[count], ranges)
            bounds[best] = bounds[count]
        elif at < INF:
            copy_rows(ranges, leaves[count])
            ranges[split, 1] = leaves[count, split, 0] = at
            bounds[count] = bounds[best]
            count += 1
    for leaf in range(count):
        floor = min(floor, bounds[leaf])
    if floor == INF:
        return False
    search.ranges[node, side] = sign * max(sign * search.ranges[node, side], floor)
    return not pairs.is_empty(get(search.ranges, node))


@merged
def bound_targets(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    trial: Simplex,
    search: Search,
    sides: tuple[int, int],
) -> bool:
    """Bound each target by one LP, and look for a point near it. False if no point exists."""
    counters, ranges, margin = lp.counters[0], search.ranges, 0.02 * search.tolerance
    for side in range(sides[0], sides[1]):
        for target in range(len(search.targets)):
            node = search.targets[target]
            if forms.start[node] == forms.start[node + 1] or search.stop[0]:
                continue
            outcome = bound_by_lp(work, forms, lp, ranges, node, side, search.stop)
            if outcome == EMPTY:
                return False
            if outcome != SOLVED or _is_settled(search, target, side):
                continue
            if measure_errors(work, lp.values, ranges):
                _record(work, forms, lp, search, ranges)
            elif counters.solves < counters.limit and descend(
                work, forms, lp, trial, ranges, (node, side), margin, search.stop
            ):
                _record(work, forms, trial, search, ranges)
    return True
