"""Give the simplex method finite limits and a scale for each row.

In a row, `lo` and `hi` are those limits, `span` is how far the columns can move it, and `slack`
is the violation that passes as rounding. `position` is its place in the basis or -1, and
`is_stale` says that it was redrawn since it entered the basis.
"""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, get
from intervalobs.compilation.decorators import inlined, inner
from intervalobs.search.relaxation.workspace import ACTIVE, USED, Forms, Simplex

# A limit beyond _HUGE is shown to the simplex method as _FAR times the row's other limit.
_HUGE, _FAR = 1e100, 1e6


@inlined
def _set_limits(row: Any, ranges: Floats) -> float:
    """Returns the size of the row's terms."""
    size = 0.0
    for node, weight in ((row.first, row.a), (row.second, row.b), (row.third, row.c)):
        if weight != 0.0:
            term = get(ranges, node) if weight == 1.0 else pairs.scale(weight, get(ranges, node))
            size += abs(term[0]) + abs(term[1])
    row.lo, row.hi = row.proved_lo, row.proved_hi
    if not size < _HUGE:
        nearest = min(abs(row.lo), abs(row.hi))
        size = 1.0 + nearest if nearest < _HUGE else 1.0
        row.lo = max(row.lo, -_FAR * size)
        row.hi = min(row.hi, _FAR * size)
    return size


@inner
def _measure_spans(forms: Forms, lp: Simplex) -> None:
    for node in lp.lists[USED, : lp.counters[0].used]:
        span = 0.0
        for entry in range(forms.start[node], forms.start[node + 1]):
            span += abs(forms.coefficient[entry, 0]) * lp.rows[forms.column[entry]].span
        lp.spans[node] = span


@inner
def scale_rows(forms: Forms, lp: Simplex, ranges: Floats) -> None:
    """Scale the rows from their proved limits, and list those that the ranges do not imply."""
    active, columns = 0, len(lp.basis)
    for index in range(len(lp.rows)):
        row = lp.rows[index]
        if index == columns:
            _measure_spans(forms, lp)
        size = _set_limits(row, ranges)
        span = abs(row.hi - row.lo)
        if index >= columns:
            spans = lp.spans
            span = (
                abs(row.a) * spans[row.first]
                + abs(row.b) * spans[row.second]
                + abs(row.c) * spans[row.third]
            )
        row.span = span + 1e-13 * size + 1e-100
        row.slack = 1e-11 * row.span + 4e-15 * size
        is_range = row.a != 0.0 and row.b == 0.0 and row.c == 0.0
        if is_range or (row.proved_lo, row.proved_hi) != (row.implied_lo, row.implied_hi):
            lp.lists[ACTIVE, active] = index
            active += 1
    lp.counters[0].active = active
