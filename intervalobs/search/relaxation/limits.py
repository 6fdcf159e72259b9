"""Give the LP's rows their limits and scales for the current ranges."""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ZERO, Floats, get
from intervalobs.compilation.decorators import inlined, inner
from intervalobs.search.relaxation.state import ACTIVE, USED, Forms, Simplex

# A limit beyond _HUGE is shown to the simplex method as _FAR times the row's other limit.
_HUGE, _FAR = 1e100, 1e6


@inlined
def _set_limits(row: Any, ranges: Floats) -> tuple[float, bool]:
    """Returns the size of the row's terms, and whether their ranges imply its limits."""
    implied, size = ZERO, 0.0
    for node, weight in ((row.first, row.a), (row.second, row.b), (row.third, row.c)):
        if weight != 0.0:
            term = get(ranges, node) if weight == 1.0 else pairs.scale(weight, get(ranges, node))
            implied = term if size == 0.0 else pairs.add(implied, term)
            size += abs(term[0]) + abs(term[1])
    row.proved_lo, row.proved_hi = max(implied[0], row.drawn_lo), min(implied[1], row.drawn_hi)
    row.lo, row.hi = row.proved_lo, row.proved_hi
    is_implied = (row.lo, row.hi) == implied
    if not size < _HUGE:
        nearest = min(abs(row.lo), abs(row.hi))
        size = 1.0 + nearest if nearest < _HUGE else 1.0
        row.lo, row.hi = max(row.lo, -_FAR * size), min(row.hi, _FAR * size)
    return size, is_implied


@inner
def _measure_spans(forms: Forms, lp: Simplex) -> None:
    for node in lp.lists[USED, : lp.counters[0].used]:
        span = 0.0
        for entry in range(forms.start[node], forms.start[node + 1]):
            span += abs(forms.coefficient[entry, 0]) * lp.rows[forms.column[entry]].span
        lp.spans[node] = span


@inner
def load_limits(forms: Forms, lp: Simplex, ranges: Floats) -> bool:
    """False if it is proved that some row cannot hold."""
    active, columns = 0, len(lp.basis)
    for node in lp.lists[USED, : lp.counters[0].used]:
        if pairs.is_empty(get(ranges, node)):
            return False
    for index in range(len(lp.rows)):
        row = lp.rows[index]
        if index == columns:
            _measure_spans(forms, lp)
        size, is_implied = _set_limits(row, ranges)
        if row.proved_lo > row.proved_hi:
            return False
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
        if (row.b == 0.0 and row.c == 0.0 and row.a != 0.0) or not is_implied:
            lp.lists[ACTIVE, active] = index
            active += 1
    lp.counters[0].active = active
    return True
