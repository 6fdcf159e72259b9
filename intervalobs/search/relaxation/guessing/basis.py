"""The simplex method's basis and its dense inverse.

inverse[i, j] is how far column i moves when basic row j rises by 1.
"""

from typing import Any

from intervalobs.arithmetic.instructions import fma
from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inlined, inner, merged
from intervalobs.search.relaxation.workspace import (
    ENTERING,
    POINT,
    RATIOS,
    SCRATCH,
    USED,
    Forms,
    Simplex,
)

# A pivot this much smaller than the best available would spoil the inverse.
_SMALLEST_PIVOT = 1e-5


@inlined
def add_form(forms: Forms, node: int, weight: float, inverse: Floats, total: Floats) -> None:
    if weight != 0.0:
        for entry in range(forms.start[node], forms.start[node + 1]):
            factor, source = weight * forms.coefficient[entry, 0], inverse[forms.column[entry]]
            for j in range(len(total)):
                total[j] = fma(factor, source[j], total[j])


@inner
def express(forms: Forms, row: Any, inverse: Floats, total: Floats) -> None:
    """Write a row as a combination of the basic rows."""
    for j in range(len(total)):
        total[j] = 0.0
    for node, weight in ((row.first, row.a), (row.second, row.b), (row.third, row.c)):
        add_form(forms, node, weight, inverse, total)


@inner
def pivot(lp: Simplex, position: int, entering: int) -> None:
    """Put a row, already expressed in ENTERING, in the basis."""
    weights = lp.vectors[ENTERING]
    reciprocal = 1.0 / weights[position]
    for i in range(len(weights)):
        target = lp.inverse[i]
        if target[position] != 0.0:
            factor = target[position] * reciprocal
            for j in range(len(weights)):
                target[j] = fma(-factor, weights[j], target[j])
            target[position] = factor
    lp.rows[lp.basis[position]].position = -1
    lp.basis[position] = entering
    lp.rows[entering].position, lp.rows[entering].is_stale = position, 0
    lp.counters[0].pivots += 1
    lp.counters[0].total_pivots += 1


@inner
def reset_basis(lp: Simplex) -> None:
    """Start again from the columns' own bounds."""
    for index in range(len(lp.rows)):
        lp.rows[index].position, lp.rows[index].is_stale = -1, 0
    for i in range(len(lp.basis)):
        lp.basis[i] = lp.rows[i].position = i
        lp.vectors[POINT, i] = 0.0
        for j in range(len(lp.basis)):
            lp.inverse[i, j] = 1.0 if i == j else 0.0
    lp.counters[0].pivots = 0


@inner
def _refactor(forms: Forms, lp: Simplex) -> None:
    """Rebuild the inverse, to shed its rounding errors. Rows that no longer fit are left out."""
    size, saved, weights = len(lp.basis), lp.lists[SCRATCH], lp.vectors[ENTERING]
    is_open = lp.vectors[RATIOS]
    for j in range(size):
        saved[j] = lp.basis[j]
        is_open[j] = lp.rows[j].position < 0
    reset_basis(lp)
    for entering in saved[:size]:
        if entering >= size:
            express(forms, lp.rows[entering], lp.inverse, weights)
            best, largest = -1, _SMALLEST_PIVOT**2 * lp.rows[entering].span
            for j in range(size):
                if is_open[j] and abs(weights[j]) * lp.rows[j].span > largest:
                    best, largest = j, abs(weights[j]) * lp.rows[j].span
            if best >= 0:
                pivot(lp, best, entering)
                is_open[best] = 0.0
    lp.counters[0].pivots = 0


@inner
def refresh_basis(forms: Forms, lp: Simplex) -> None:
    """Bring the inverse up to date with the basic rows that were redrawn."""
    size, weights = len(lp.basis), lp.vectors[ENTERING]
    if lp.counters[0].pivots > 100 + 6 * size:
        _refactor(forms, lp)
    for position in range(size):
        entering = lp.basis[position]
        if not lp.rows[entering].is_stale:
            continue
        express(forms, lp.rows[entering], lp.inverse, weights)
        largest = 0.0
        for j in range(size):
            largest = max(largest, abs(weights[j]) * lp.rows[lp.basis[j]].span)
        if not abs(weights[position]) * lp.rows[entering].span > 100 * _SMALLEST_PIVOT * largest:
            largest, entering = 0.0, -1
            for i in range(size):
                reach = abs(lp.inverse[i, position]) / lp.rows[i].span
                if lp.rows[i].position < 0 and reach > largest:
                    largest, entering = reach, i
            if entering < 0:
                reset_basis(lp)
                return
            express(forms, lp.rows[entering], lp.inverse, weights)
        pivot(lp, position, entering)


@inner
def distrust_inverse(lp: Simplex) -> None:
    """Make the next solve rebuild the inverse."""
    lp.counters[0].pivots = 2**40
    for i in range(len(lp.basis)):
        if not abs(lp.vectors[POINT, i]) < INF:
            lp.vectors[POINT, i] = 0.0


@merged
def start(lp: Simplex, targets: Integers) -> None:
    """List the nodes that the rows and the targets use, and take the first basis."""
    is_used = lp.lists[SCRATCH]
    for node in range(len(lp.values)):
        is_used[node] = 0
    for row in lp.rows:
        is_used[row.first] = is_used[row.second] = is_used[row.third] = 1
    for node in targets:
        is_used[node] = 1
    for node in range(len(lp.values)):
        if is_used[node]:
            lp.lists[USED, lp.counters[0].used] = node
            lp.counters[0].used += 1
    reset_basis(lp)


@inlined
def row_value(row: Any, values: Floats) -> float:
    return fma(row.a, values[row.first], fma(row.b, values[row.second], row.c * values[row.third]))
