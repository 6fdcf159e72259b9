"""Sparse Gaussian elimination of the basic rows, with pivots chosen after Markowitz (1957).

Each row and column is in units of its span. Line j is the row at position j of the basis, and the
lines after those are the columns. Eliminated elements stay in their lists and are the factors.
"""

from typing import Any

from intervalobs.compilation.decorators import inlined, inner, merged
from intervalobs.search.relaxation.workspace import NONZERO, SCRATCH, UNIT, Factors, Forms, Simplex

WAITING = -1
"""The step of a line that has no pivot yet."""

# A pivot may be this share of the largest in its column, if that makes less fill.
_LEAST_SHARE = 0.1
_SMALLEST_PIVOT = 1e-10


@inlined
def _add(factors: Factors, counters: Any, row: int, column: int, value: float) -> None:
    """If the element exists, it must be the column's `latest`."""
    elements, line, index = factors.elements, factors.lines[column], counters.elements
    if line.latest >= 0 and elements[line.latest].row == row:
        elements[line.latest].value += value
    elif index < len(elements):
        element, across = elements[index], factors.lines[row]
        element.row, element.column, element.value = row, column, value
        element.next_in_row, element.next_in_column = across.head, line.head
        across.head = line.head = line.latest = index
        across.count += 1
        line.count += 1
        counters.elements += 1


@merged
def _load(forms: Forms, lp: Simplex) -> None:
    size, counters = len(lp.basis), lp.counters[0]
    for line in lp.factors.lines:
        line.head = line.latest = line.step = WAITING
        line.count = 0
    counters.elements = 0
    for position in range(size):
        row = lp.rows[lp.basis[position]]
        row.is_stale, lp.vectors[UNIT, position] = 0, row.span
        for node, weight in ((row.first, row.a), (row.second, row.b), (row.third, row.c)):
            if weight != 0.0:
                share = weight / row.span
                for entry in range(forms.start[node], forms.start[node + 1]):
                    column = forms.column[entry]
                    value = share * forms.coefficient[entry, 0] * lp.rows[column].span
                    _add(lp.factors, counters, position, size + column, value)


@inner
def _best_in_line(factors: Factors, index: int) -> int:
    """The element to pivot on, in a column or in a row that has only one; -1 if none will do."""
    elements, lines = factors.elements, factors.lines
    is_row = 2 * index < len(lines)
    best, best_merit = -1, 0.0
    at = lines[index].head
    while at >= 0:
        element = elements[at]
        other = lines[element.column if is_row else element.row]
        if other.step == WAITING and abs(element.value) > _SMALLEST_PIVOT:
            # A short row is preferred, though never at less than the least share.
            merit = abs(element.value) * (_LEAST_SHARE + (1 - _LEAST_SHARE) / other.count)
            if merit > best_merit:
                best, best_merit = at, merit
        at = element.next_in_row if is_row else element.next_in_column
    return best


@inlined
def _shorten(lp: Simplex, index: int, singles: int) -> int:
    """A line has lost an element. Returns the new number of lines listed as having only one."""
    line = lp.factors.lines[index]
    line.count -= 1
    if line.count == 1 and singles < lp.lists.shape[1]:
        lp.lists[SCRATCH, singles] = index
        return singles + 1
    return singles


@merged
def _eliminate(lp: Simplex, chosen: int, step: int, singles: int) -> int:
    elements, lines, others = lp.factors.elements, lp.factors.lines, lp.lists[NONZERO]
    pivot, count = elements[chosen], 0
    lines[pivot.row].step = lines[pivot.column].step = step
    lines[pivot.row].position = lines[pivot.column].position = pivot.row
    lines[pivot.column].pivot = pivot.value
    at = lines[pivot.row].head
    while at >= 0:
        if lines[elements[at].column].step == WAITING:
            others[count] = at
            count += 1
            singles = _shorten(lp, elements[at].column, singles)
        at = elements[at].next_in_row
    below = lines[pivot.column].head
    while below >= 0:
        row = elements[below].row
        if lines[row].step == WAITING:
            singles = _shorten(lp, row, singles)
            at = lines[row].head if count else -1
            while at >= 0:
                lines[elements[at].column].latest = at
                at = elements[at].next_in_row
            multiplier = -elements[below].value / pivot.value
            for k in range(count):
                source = elements[others[k]]
                _add(lp.factors, lp.counters[0], row, source.column, multiplier * source.value)
        below = elements[below].next_in_column
    return singles


@inner
def eliminate(forms: Forms, lp: Simplex) -> bool:
    """False if the basic rows are dependent. Some rows and as many columns are then WAITING."""
    _load(forms, lp)
    size, lines = len(lp.basis), lp.factors.lines
    singles = 0
    for index in range(2 * size):
        lines[index].count += 1
        singles = _shorten(lp, index, singles)
    step = 0
    # Lines with one element make no fill. After those come the columns, in rounds of longer ones.
    column, longest = 2 * size, 1
    while step < size:
        if singles:
            singles -= 1
            index, most = lp.lists[SCRATCH, singles], 1
        else:
            if column == 2 * size:
                if longest > size:
                    break
                column, longest = size, longest + 1 + longest // 2
            index, most = column, longest
            column += 1
        if lines[index].step == WAITING and 0 < lines[index].count <= most:
            chosen = _best_in_line(lp.factors, index)
            if chosen >= 0:
                singles = _eliminate(lp, chosen, step, singles)
                step += 1
    return step == size
