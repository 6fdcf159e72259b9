"""Store rows and find their limits, in the proof's LP or in the local search's copy of it."""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ENTIRE, ZERO, Floats, Integers, Pair, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inlined, inner
from intervalobs.search.relaxation.planning.plan import COLUMN, CURVE
from intervalobs.search.relaxation.workspace import Relaxation


@inner
def set_row(row: Any, by_out: float, by_left: float, by_right: float, limits: Pair) -> None:
    """Set one of a relation's rows, or switch it off if it would not be finite."""
    if not abs(by_out) + abs(by_left) + abs(by_right) < INF or not limits[0] <= limits[1]:
        by_out, by_left, by_right, limits = 0.0, 0.0, 0.0, ENTIRE
    if (row.a, row.b, row.c) != (by_out, by_left, by_right):
        row.a, row.b, row.c = by_out, by_left, by_right
        row.is_stale = 1
    row.drawn_lo, row.drawn_hi = limits


@inner
def set_ray(row: Any, by_out: float, by_left: float, limit: float, side: int) -> None:
    """Hold a combination above (side 0) or below (side 1) limit·right."""
    set_row(row, by_out, by_left, -limit, (-INF, 0.0) if side else (0.0, INF))


@inner
def switch_off(rows: Any) -> None:
    for index in range(len(rows)):
        set_row(rows[index], 0.0, 0.0, 0.0, ENTIRE)


@inner
def _place_row(row: Any, first: int, second: int, third: int, weight: float) -> None:
    row.first, row.second, row.third = first, second, third
    set_row(row, weight, 0.0, 0.0, ENTIRE)


@inner
def lay_out_rows(work: Relaxation, rows: Any, role: Integers, is_bounded: Any) -> None:
    """One row for each column in order, one for each bounded node, then the relations' rows."""
    count = 0
    for node in range(len(role)):
        if role[node] == COLUMN:
            _place_row(rows[count], node, node, node, 1.0)
            count += 1
    for node in range(len(role)):
        if is_bounded[node]:
            _place_row(rows[count], node, node, node, 1.0)
            count += 1
    for index in range(len(work.relations)):
        relation = work.relations[index]
        work.drawings[index].first_row = count
        right = relation.left if relation.kind == CURVE else relation.right
        for _ in range(relation.rows):
            _place_row(rows[count], relation.out, relation.left, right, 0.0)
            count += 1


@inlined
def _implied_limits(row: Any, ranges: Floats) -> Pair:
    total = ZERO
    for node, weight in ((row.first, row.a), (row.second, row.b), (row.third, row.c)):
        if weight != 0.0:
            if pairs.is_empty(get(ranges, node)):
                return pairs.EMPTY
            term = get(ranges, node) if weight == 1.0 else pairs.scale(weight, get(ranges, node))
            total = term if total == ZERO else pairs.add(total, term)
    return total


@inner
def prove_limits(row: Any, ranges: Floats) -> bool:
    """A row lies within both its drawn limits and those of its nodes. False if it cannot."""
    implied = _implied_limits(row, ranges)
    row.proved_lo, row.proved_hi = max(implied[0], row.drawn_lo), min(implied[1], row.drawn_hi)
    return not row.proved_lo > row.proved_hi
