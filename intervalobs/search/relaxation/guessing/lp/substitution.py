"""Solve with the basis and with its transpose.

Both solutions work on the vector WORK, which is all zeros in between. Each term takes a multiple of
one entry from another. The first terms solve with the factors, and the next with their transposes.
The rest form sweeps, each of which undoes one pivot made since the elimination.
"""

from typing import Any

from intervalobs.compilation.decorators import inlined, inner
from intervalobs.search.relaxation.workspace import (
    ACTIVE,
    COLUMN_AT,
    GAIN,
    MOVED,
    NONZERO,
    SCRATCH,
    TOUCHED,
    UNIT,
    WEIGHTS,
    WORK,
    Factors,
    Forms,
    Simplex,
)

Terms = tuple[tuple[int, float], tuple[int, float], tuple[int, float]]
"""Three nodes, each with its weight."""

# An entry below this share of the right-hand side is dropped. That keeps faint effects local.
_NEGLIGIBLE = 1e-14
# Once this share of the nodes moves, it is quicker to look at all the rows than to pick some out.
_WIDESPREAD = 0.3


@inlined
def _order(source: Any, target: Any, size: int) -> int:
    """Those that act on later steps come first, and the others follow backwards."""
    return int(source.step if target.step > source.step else 2 * size - 1 - source.step)


@inner
def write_terms(lp: Simplex) -> None:
    """Sort the elements that the elimination left into terms."""
    elements, lines, terms, _ = lp.factors
    size, counters, places = len(lp.basis), lp.counters[0], lp.lists[SCRATCH]
    for column in range(size):
        line = lines[size + column]
        lp.lists[COLUMN_AT, line.position] = column
        lp.vectors[GAIN, column] = lp.rows[column].span / line.pivot
    count = 0
    for is_transposed in range(2):
        counters.first_transposed = count
        for key in range(2 * size):
            places[key] = 0
        for is_counted in range(2):
            for element in elements[: counters.elements]:
                row, column = lines[element.row], lines[element.column]
                source, target = (row, column) if is_transposed else (column, row)
                if row.step == column.step:
                    continue
                key = _order(source, target, size)
                if is_counted:
                    term = terms[places[key]]
                    term.source, term.index = source.position, target.position
                    term.value = element.value / column.pivot
                places[key] += 1
            for key in range(0 if is_counted else 2 * size):
                length = int(places[key])
                places[key] = count
                count += length
    counters.first_update_term = counters.terms = count
    counters.sweeps = counters.update_work = 0


@inner
def _substitute(terms: Any, work: Any) -> None:
    """Skipping the zeros would cost more in unpredictable branches than it saves."""
    for term in terms:
        work[term.index] -= term.value * work[term.source]


@inner
def _undo_pivots(factors: Factors, count: int, work: Any, negligible: float) -> None:
    terms = factors.terms
    for sweep in factors.sweeps[:count]:
        amount = work[sweep.source]
        if abs(amount) > negligible:
            amount *= sweep.scale
            work[sweep.source] = amount
            for term in terms[sweep.start : sweep.end]:
                work[term.index] -= term.value * amount


@inner
def express(forms: Forms, lp: Simplex, terms: Terms, span: float) -> None:
    """Write a sum of nodes as a combination of the basic rows, in NONZERO and WEIGHTS."""
    size, work, counters = len(lp.basis), lp.vectors[WORK], lp.counters[0]
    for node, weight in terms:
        if weight != 0.0:
            for entry in range(forms.start[node], forms.start[node + 1]):
                column = forms.column[entry]
                share = weight * forms.coefficient[entry, 0] * lp.vectors[GAIN, column]
                work[lp.factors.lines[size + column].position] += share
    negligible, count = _NEGLIGIBLE * span, 0
    _substitute(lp.factors.terms[counters.first_transposed : counters.first_update_term], work)
    _undo_pivots(lp.factors, counters.sweeps, work, negligible)
    for position in range(size):
        lp.lists[NONZERO, count] = position
        count += 1 if abs(work[position]) > negligible else 0
    for k in range(count):
        nonzero = lp.lists[NONZERO, k]
        lp.vectors[WEIGHTS, k] = work[nonzero] / lp.vectors[UNIT, nonzero]
    for position in range(size):
        work[position] = 0.0
    counters.weights = count


@inlined
def express_row(forms: Forms, lp: Simplex, row: Any) -> None:
    express(forms, lp, ((row.first, row.a), (row.second, row.b), (row.third, row.c)), row.span)


@inlined
def shift(lp: Simplex, position: int, amount: float) -> None:
    """Ask the next `trace` to move one basic row."""
    scaled = amount / lp.vectors[UNIT, position]
    lp.vectors[WORK, position] += scaled
    lp.counters[0].largest_shift = max(lp.counters[0].largest_shift, abs(scaled))


@inner
def trace(lp: Simplex) -> None:
    """Find the `rates` at which the shifts move the nodes, which are listed in MOVED."""
    work, rates, moved, counters = lp.vectors[WORK], lp.rates, lp.lists[MOVED], lp.counters[0]
    negligible, counters.largest_shift = _NEGLIGIBLE * counters.largest_shift, 0.0
    for index in range(counters.sweeps - 1, -1, -1):
        sweep = lp.factors.sweeps[index]
        total = work[sweep.source]
        for term in lp.factors.terms[sweep.start : sweep.end]:
            total -= term.value * work[term.index]
        work[sweep.source] = total * sweep.scale
    _substitute(lp.factors.terms[: counters.first_transposed], work)
    for node in moved[: counters.moved]:
        rates[node] = 0.0
    count = 0
    for position in range(len(work)):
        if work[position] == 0.0:
            continue
        amount, work[position] = work[position], 0.0
        if abs(amount) > negligible:
            column = lp.lists[COLUMN_AT, position]
            move = amount * lp.vectors[GAIN, column]
            for user in lp.pattern.users[lp.pattern.start[column] : lp.pattern.start[column + 1]]:
                # A branch here would be unpredictable.
                moved[count] = user.index
                count += 1 if rates[user.index] == 0.0 else 0
                rate = rates[user.index] + user.value * move
                # A listed node never has the rate 0.
                rates[user.index] = rate if rate != 0.0 else 1e-300
    counters.moved = count


@inner
def list_touched(lp: Simplex) -> tuple[int, int]:
    """A list that holds the active rows that the last trace moves, and its length."""
    counters = lp.counters[0]
    if counters.moved > _WIDESPREAD * counters.used:
        return ACTIVE, counters.active
    start, rates, count = lp.pattern.start[len(lp.basis) :], lp.rates, 0
    for node in lp.lists[MOVED, : counters.moved]:
        for user in lp.pattern.users[start[node] : start[node + 1]]:
            leader = lp.rows[user.index]
            # A group is listed once, for the first of its nodes that moves.
            later = leader.second if rates[leader.second] != 0.0 else leader.third
            if node == (leader.first if rates[leader.first] != 0.0 else later):
                for place in range(leader.first_active, leader.end_active):
                    lp.lists[TOUCHED, count] = lp.lists[ACTIVE, place]
                    count += 1
    return TOUCHED, count
