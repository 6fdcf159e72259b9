"""Set a relaxation up, and narrow it as far as is worthwhile without branching."""

from typing import Any

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.compilation.decorators import merged
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.search.relaxation.guessing import narrowing, progress, simplex
from intervalobs.search.relaxation.planning.plan import CURVE, FIXED, NONE, Sums
from intervalobs.search.relaxation.proving.contraction import (
    NO_POINT,
    ROUGH,
    SHARE_OF_TOLERANCE,
    SOLVED,
    bound_by_lp,
    propagate,
)
from intervalobs.search.relaxation.proving.forms import build_forms
from intervalobs.search.relaxation.rows import lay_out_rows
from intervalobs.search.relaxation.workspace import Forms, Relaxation, Search, Simplex


@merged
def set_up(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    role: Integers,
    is_bounded: Any,
    sums: Sums,
    search: Search,
) -> bool:
    """Build forms and rows, and propagate. False if no point exists."""
    ranges = search.ranges
    sweeps.fold_constants(work.code, ranges)
    lay_out_rows(work, lp.rows, role, is_bounded)
    if not propagate(work, lp, ranges):
        return False
    # Forms and rows take a fixed node's range for granted, so no leaf may narrow it. One that
    # is only partly defined has not been folded.
    for node in range(len(role)):
        if role[node] == FIXED:
            work.code[node, 0] = ops.CONSTANT
    build_forms(work.code, role, sums, ranges, forms, work.scratch)
    simplex.start(forms, lp, search.targets)
    return True


@merged
def narrow_nodes(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    search: Search,
    sides: tuple[int, int],
    takes_columns: bool,
) -> bool:
    """Bound the relations' operands, or else the columns, by LP. False if no point exists."""
    ranges: Floats = search.ranges
    narrowing.begin_round(lp)
    if not propagate(work, lp, ranges):
        return False
    # There are no leaves yet, so the first one's room is free for the guesses.
    reached = search.leaves[0]
    narrowing.forget_points(lp, ranges, reached)
    for side in range(sides[0], sides[1]):
        for place in range(len(lp.basis) if takes_columns else 2 * len(work.relations)):
            node = lp.rows[place].first if takes_columns else _loose_operand(work, place, search)
            if narrowing.is_spent(lp) or search.stop[0]:
                return True
            if node == NONE or not narrowing.may_move(ranges, reached, node, side):
                continue
            width = ranges[node, 1] - ranges[node, 0]
            outcome = bound_by_lp(work, forms, lp, ranges, (node, side), ROUGH, search.stop)
            if outcome == NO_POINT:
                return False
            narrowing.note_gain(lp, (ranges[node, 1] - ranges[node, 0]) / width)
            narrowing.note_point(lp, ranges, reached, node, side, outcome == SOLVED)
    return True


@merged
def _loose_operand(work: Relaxation, place: int, search: Search) -> int:
    """Each relation has two places, and the last relation comes first."""
    index = len(work.relations) - 1 - place // 2
    relation = work.relations[index]
    if not narrowing.is_loose(work, index, search.ranges, search.tolerance):
        return NONE
    return int(relation.right if place % 2 and relation.kind != CURVE else relation.left)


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
    if not propagate(work, lp, search.ranges):
        return False
    for side in range(sides[0], sides[1]):
        for target in range(len(search.targets)):
            node = search.targets[target]
            if forms.start[node] == forms.start[node + 1] or search.stop[0]:
                continue
            if progress.is_attained(search, target, side):
                continue
            objective, accuracy = (node, side), SHARE_OF_TOLERANCE * search.tolerance
            outcome = bound_by_lp(work, forms, lp, search.ranges, objective, accuracy, search.stop)
            if outcome == NO_POINT:
                return False
            if outcome != SOLVED or progress.is_settled(search, target, side):
                continue
            is_found = progress.take_lp_point(work, forms, lp, search, search.ranges)
            if not is_found and lp.counters[0].solves < lp.counters[0].limit:
                progress.search_from_lp_point(
                    work, forms, lp, trial, search, search.ranges, objective, True
                )
    return True
