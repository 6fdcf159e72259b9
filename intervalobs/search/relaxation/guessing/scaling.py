"""Give the simplex method finite limits and a scale for each row.

In a row, `lo` and `hi` are those limits, `span` is how far the columns can move it, and `slack`
is the violation that passes as rounding. `position` is its place in the basis or -1, and
`is_stale` says that it was redrawn since it entered the basis. It is listed in ACTIVE unless the
ranges imply it. Neighbouring rows on the same nodes are a group, whose first row knows where in
that list they are.
"""

from typing import Any

from intervalobs.arithmetic.pairs import Floats, Pair, get
from intervalobs.compilation.decorators import inlined, inner, merged
from intervalobs.search.relaxation.guessing.lp.point import Triple, at_nodes
from intervalobs.search.relaxation.workspace import ACTIVE, Forms, Simplex

# A limit beyond _HUGE is shown to the simplex method as _FAR times the row's other limit.
_HUGE, _FAR = 1e100, 1e6
# A column keeps its span up to this multiple of its range, since a change reaches every node.
_LOOSEST_SPAN = 1.1


@inlined
def _term(weight: float, x: Pair) -> Triple:
    """The ends of weight·x, and their size."""
    left, right = (weight * x[0], weight * x[1]) if weight != 0.0 else (0.0, 0.0)
    return min(left, right), max(left, right), abs(left) + abs(right)


@inlined
def _set_limits(row: Any, first: Pair, second: Pair, third: Pair) -> tuple[float, bool]:
    """Returns the size of the row's terms, and whether it is active."""
    x, y, z = _term(row.a, first), _term(row.b, second), _term(row.c, third)
    lo, hi, size = x[0] + y[0] + z[0], x[1] + y[1] + z[1], x[2] + y[2] + z[2]
    is_range = (row.b == 0.0) & (row.c == 0.0)
    is_active = is_range | (row.drawn_lo > lo) | (row.drawn_hi < hi)
    row.lo = lo if lo > row.drawn_lo else row.drawn_lo
    row.hi = hi if hi < row.drawn_hi else row.drawn_hi
    if not size < _HUGE:
        nearest = min(abs(row.lo), abs(row.hi))
        size = 1.0 + nearest if nearest < _HUGE else 1.0
        row.lo = min(max(row.lo, -_FAR * size), _FAR * size)
        row.hi = max(min(row.hi, _FAR * size), -_FAR * size)
    return size, is_active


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
    active, is_rescaled = 0, False
    for group in range(lp.counters[0].groups):
        leader = lp.rows[leaders[group]]
        first, second = get(ranges, leader.first), get(ranges, leader.second)
        third, spans = get(ranges, leader.third), at_nodes(leader, lp.spans)
        leader.first_active = active
        for index in range(leaders[group], leaders[group + 1]):
            row = lp.rows[index]
            if abs(row.a) + abs(row.b) + abs(row.c) == 0.0:
                row.span = 1.0
                continue
            size, is_active = _set_limits(row, first, second, third)
            span = abs(row.a) * spans[0] + abs(row.b) * spans[1] + abs(row.c) * spans[2]
            span = (abs(row.hi - row.lo) if index < columns else span) + 1e-13 * size + 1e-100
            if index >= columns or not span <= row.span <= _LOOSEST_SPAN * span:
                row.span, is_rescaled = span, True
            row.slack = 1e-11 * row.span + 4e-15 * size
            if row.lo > row.hi:
                if row.lo - row.hi > row.slack:
                    crossed = index
                row.lo = row.hi = 0.5 * row.lo + 0.5 * row.hi
            lp.lists[ACTIVE, active] = index
            active += 1 if is_active else 0
        leader.end_active = active
        if group == columns - 1 and is_rescaled:
            _measure_spans(forms, lp)
    lp.counters[0].active = active
    return crossed
