"""Set a relaxation up, and narrow it as far as is worthwhile without branching."""

from typing import Any

from intervalobs.arithmetic.pairs import ENTIRE, Floats, Integers, get, magnitude
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, merged
from intervalobs.expression import sweeps
from intervalobs.search.relaxation import simplex
from intervalobs.search.relaxation.contraction import EMPTY, SOLVED, bound_by_lp, propagate
from intervalobs.search.relaxation.drawing import set_row
from intervalobs.search.relaxation.forms import build_forms
from intervalobs.search.relaxation.plan import COLUMN, CONE, CURVE
from intervalobs.search.relaxation.state import SCRATCH, USED, Forms, Relaxation, Simplex

_MOST_ROUNDS = 100


@inner
def _place_row(row: Any, first: int, second: int, third: int, weight: float) -> None:
    row.first, row.second, row.third = first, second, third
    set_row(row, weight, 0.0, 0.0, ENTIRE)


@inner
def _lay_out_rows(
    work: Relaxation, lp: Simplex, role: Integers, is_bounded: Any, targets: Integers
) -> None:
    count, is_used = 0, lp.lists[SCRATCH]
    for columns_first in (True, False):
        for node in range(len(role)):
            is_used[node] = 0
            if role[node] == COLUMN if columns_first else is_bounded[node]:
                _place_row(lp.rows[count], node, node, node, 1.0)
                count += 1
    for index in range(len(work.relations)):
        relation = work.relations[index]
        work.sketches[index].first_row = count
        right = relation.left if relation.kind == CURVE else relation.right
        for _ in range(relation.rows):
            _place_row(lp.rows[count], relation.out, relation.left, right, 0.0)
            count += 1
    for row in lp.rows:
        is_used[row.first] = is_used[row.second] = is_used[row.third] = 1
    for node in targets:
        is_used[node] = 1
    for node in range(len(role)):
        if is_used[node]:
            lp.lists[USED, lp.counters[0].used] = node
            lp.counters[0].used += 1
    simplex.reset_basis(lp)


@merged
def set_up(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    role: Integers,
    is_bounded: Any,
    targets: Integers,
    ranges: Floats,
) -> bool:
    """Build forms and rows, and propagate. False if no point exists."""
    sweeps.fold_constants(work.code, ranges)
    _lay_out_rows(work, lp, role, is_bounded, targets)
    if not (propagate(work, lp, ranges) and propagate(work, lp, ranges)):
        return False
    build_forms(work.code, role, ranges, forms)
    return True


@merged
def narrow_arguments(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    ranges: Floats,
    reached: Floats,
    patience: float,
    stop: Integers,
) -> bool:
    """Bound the relations' operands by LP and redraw. False if no point exists.

    Another round follows if some range shrank below `patience` times its width.
    """
    counters, used = lp.counters[0], lp.lists[USED, : lp.counters[0].used]
    for _ in range(_MOST_ROUNDS):
        has_shrunk = False
        for node in used:
            reached[node, 0], reached[node, 1] = ranges[node, 1], ranges[node, 0]
        for side in range(2):
            for index in range(len(work.relations) - 1, -1, -1):
                relation = work.relations[index]
                size = magnitude(get(ranges, relation.out))
                if relation.kind == CONE or work.sketches[index].gap <= 1e-13 * size < INF:
                    continue
                for node in (
                    relation.left,
                    relation.left if relation.kind == CURVE else relation.right,
                ):
                    if counters.solves >= counters.limit or stop[0]:
                        return propagate(work, lp, ranges)
                    width = ranges[node, 1] - ranges[node, 0]
                    # A bound that an earlier LP's point came close to cannot move much.
                    if (1 - 2 * side) * (reached[node, side] - ranges[node, side]) <= 0.03 * width:
                        continue
                    outcome = bound_by_lp(work, forms, lp, ranges, node, side, stop)
                    if outcome == EMPTY:
                        return False
                    reached[node, side] = ranges[node, side]
                    has_shrunk |= ranges[node, 1] - ranges[node, 0] < patience * width
                    for other in used[: len(used) if outcome == SOLVED else 0]:
                        reached[other, 0] = min(reached[other, 0], lp.values[other])
                        reached[other, 1] = max(reached[other, 1], lp.values[other])
        if not propagate(work, lp, ranges):
            return False
        if not has_shrunk:
            break
    return True
