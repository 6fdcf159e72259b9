"""Give the simplex method finite limits and a scale for each row.

In a row, `lo` and `hi` are those limits, `span` is how far the columns can move it, and `slack`
is the violation that passes as rounding. `position` is its place in the basis or -1, and
`is_stale` says that it was redrawn since it entered the basis. It `is_active` unless the ranges
imply it. Neighbouring rows on the same nodes are a group, whose first row
knows where the active ones end.
"""

from typing import Any

from intervalobs.arithmetic.pairs import Floats, Pair, get
from intervalobs.compilation.decorators import inlined, inner, merged
from intervalobs.search.relaxation.guessing.lp.point import Triple, at_nodes
from intervalobs.search.relaxation.workspace import Forms, Simplex

# A limit beyond _HUGE is shown to the simplex method as _FAR times the row's other limit.
_HUGE, _FAR = 1e100, 1e6


@inlined
def _term(weight: float, x: Pair) -> Triple:
    """The ends of weight·x, and their size."""
    left, right = (weight * x[0], weight * x[1]) if weight != 0.0 else (0.0, 0.0)
    return min(left, right), max(left, right), abs(left) + abs(right)


@inlined
def _set_limits(row: Any, first: Pair, second: Pair, third: Pair) -> float:
    """Returns the size of the row's terms."""
    x, y, z = _term(row.a, first), _term(row.b, second), _term(row.c, third)
    lo, hi, size = x[0] + y[0] + z[0], x[1] + y[1] + z[1], x[2] + y[2] + z[2]
    is_range = (row.b == 0.0) & (row.c == 0.0)
    row.is_active = is_range | (row.drawn_lo > lo) | (row.drawn_hi < hi)
    row.lo = lo if lo > row.drawn_lo else row.drawn_lo
    row.hi = hi if hi < row.drawn_hi else row.drawn_hi
    if not size < _HUGE:
        nearest = min(abs(row.lo), abs(row.hi))
        size = 1.0 + nearest if nearest < _HUGE else 1.0
        row.lo = min(max(row.lo, -_FAR * size), _FAR * size)
        row.hi = max(min(row.hi, _FAR * size), -_FAR * size)
    return size


@merged
def _measure_spans(forms: Forms, lp: Simplex) -> None:
    for node in lp.pattern.used[: lp.counters[0].used]:
        span = 0.0
        for entry in range(forms.start[node], forms.start[node + 1]):
            span += abs(forms.coefficient[entry, 0]) * lp.rows[forms.column[entry]].span
        lp.spans[node] = span


@inner
def scale_rows(forms: Forms, lp: Simplex, ranges: Floats) -> int:
    """Returns a row whose limits seem to leave no room, or -1."""
    crossed, columns, leaders = -1, len(lp.basis), lp.pattern.leaders
    for group in range(lp.counters[0].groups):
        leader = lp.rows[leaders[group]]
        first, second = get(ranges, leader.first), get(ranges, leader.second)
        third, spans = get(ranges, leader.third), at_nodes(leader, lp.spans)
        leader.group_end = leaders[group]
        for index in range(leaders[group], leaders[group + 1]):
            row = lp.rows[index]
            if abs(row.a) + abs(row.b) + abs(row.c) == 0.0:
                row.is_active, row.span = 0, 1.0
                continue
            size = _set_limits(row, first, second, third)
            span = abs(row.a) * spans[0] + abs(row.b) * spans[1] + abs(row.c) * spans[2]
            span = abs(row.hi - row.lo) if index < columns else span
            row.span = span + 1e-13 * size + 1e-100
            row.slack = 1e-11 * row.span + 4e-15 * size
            if row.lo > row.hi:
                if row.lo - row.hi > row.slack:
                    crossed = index
                row.lo = row.hi = 0.5 * row.lo + 0.5 * row.hi
            if row.is_active:
                leader.group_end = index + 1
        if group == columns - 1:
            _measure_spans(forms, lp)
    return crossed
