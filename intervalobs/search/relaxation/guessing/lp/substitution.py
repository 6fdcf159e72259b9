"""Solve with the basis and with its transpose, touching only what is not zero.

Both solutions are lists of sweeps over the vector WORK, which is all zeros in between. A sweep
scales one entry and takes multiples of it from others. The first sweeps solve with the factors,
the next with their transposes, and each later one undoes a pivot made since the elimination.
"""

from typing import Any

from intervalobs.compilation.decorators import inlined, inner
from intervalobs.search.relaxation.workspace import (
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


@inlined
def _order(source: Any, target: Any, size: int) -> int:
    """Those that act on later steps come first, and the others follow backwards."""
    return int(source.step if target.step > source.step else 2 * size - 1 - source.step)


@inner
def write_sweeps(lp: Simplex) -> None:
    """Sort the elements that the elimination left into sweeps."""
    elements, lines, terms, sweeps = lp.factors
    size, counters, places = len(lp.basis), lp.counters[0], lp.lists[SCRATCH]
    for column in range(size):
        line = lines[size + column]
        lp.lists[COLUMN_AT, line.position] = column
        lp.vectors[GAIN, column] = lp.rows[column].span / line.pivot
    count = end = 0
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
                    sweep = sweeps[places[key]]
                    term = terms[sweep.end]
                    term.index, term.value = target.position, element.value / column.pivot
                    sweep.source, sweep.end = source.position, sweep.end + 1
                else:
                    places[key] += 1
            for key in range(0 if is_counted else 2 * size):
                if places[key]:
                    sweeps[count].start, sweeps[count].end, sweeps[count].scale = end, end, 1.0
                    end += places[key]
                    places[key] = count
                    count += 1
    counters.first_update = counters.sweeps = count
    counters.first_update_term = counters.terms = end
    counters.update_work = 0


@inner
def _sweep(factors: Factors, first: int, end: int, work: Any, negligible: float) -> None:
    terms = factors.terms
    for sweep in factors.sweeps[first:end]:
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
    _sweep(lp.factors, counters.first_transposed, counters.sweeps, work, negligible)
    for position in range(size):
        if work[position] != 0.0:
            if abs(work[position]) > negligible:
                lp.lists[NONZERO, count] = position
                lp.vectors[WEIGHTS, count] = work[position] / lp.vectors[UNIT, position]
                count += 1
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
    for index in range(counters.sweeps - 1, counters.first_update - 1, -1):
        sweep = lp.factors.sweeps[index]
        total = work[sweep.source]
        for term in lp.factors.terms[sweep.start : sweep.end]:
            total -= term.value * work[term.index]
        work[sweep.source] = total * sweep.scale
    _sweep(lp.factors, 0, counters.first_transposed, work, negligible)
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
                if rates[user.index] == 0.0:
                    moved[count] = user.index
                    count += 1
                rate = rates[user.index] + user.value * move
                # A listed node never has the rate 0.
                rates[user.index] = rate if rate != 0.0 else 1e-300
    counters.moved = count


@inner
def list_touched(lp: Simplex) -> int:
    """List in TOUCHED the leaders of the groups of rows that the last trace moves; count them."""
    start, rates, count = lp.pattern.start[len(lp.basis) :], lp.rates, 0
    for node in lp.lists[MOVED, : lp.counters[0].moved]:
        for user in lp.pattern.users[start[node] : start[node + 1]]:
            leader = lp.rows[user.index]
            # A group is listed once, for the first of its nodes that moves.
            later = leader.second if rates[leader.second] != 0.0 else leader.third
            first = leader.first if rates[leader.first] != 0.0 else later
            lp.lists[TOUCHED, count] = user.index
            count += 1 if first == node else 0
    return count
