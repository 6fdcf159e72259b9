"""Change the simplex method's basis, and keep its factors up to date."""

from intervalobs.compilation.decorators import inner, merged
from intervalobs.search.relaxation.guessing.lp.elimination import WAITING, eliminate
from intervalobs.search.relaxation.guessing.lp.substitution import express_row, write_terms
from intervalobs.search.relaxation.workspace import NONZERO, SIDE, UNIT, WEIGHTS, Forms, Simplex

# An elimination costs about as much as this many passes over its elements.
_COST_OF_ELIMINATION = 20
# More redrawn rows than this are quicker to eliminate afresh than to pivot in.
_MOST_STALE = 6
# So is one whose pivot is below this share of its largest weight.
_LEAST_SHARE = 1e-3


@inner
def _replace(lp: Simplex, position: int, entering: int) -> None:
    lp.rows[lp.basis[position]].position = -1
    lp.basis[position] = entering
    lp.rows[entering].position, lp.rows[entering].is_stale = position, 0


@inner
def reset_basis(lp: Simplex) -> None:
    """Start again from the columns' own rows, wherever the point is."""
    for row in lp.rows:
        row.position = -1
    for column in range(len(lp.basis)):
        lp.basis[column] = lp.rows[column].position = column
        lp.vectors[SIDE, column] = 0.0
    lp.counters[0].is_factored = 0


@inner
def _factorise(forms: Forms, lp: Simplex) -> bool:
    """False if some rows were dependent. The columns' own rows have then taken their places."""
    size, lines, attempts = len(lp.basis), lp.factors.lines, 0
    while not eliminate(forms, lp):
        attempts += 1
        position = 0
        for column in range(size):
            if lines[size + column].step == WAITING and lp.rows[column].position < 0:
                while lines[position].step != WAITING:
                    position += 1
                _replace(lp, position, column)
                lp.vectors[SIDE, position] = 0.0
                position += 1
        if attempts > 2:
            # Spans are finite and above 0, so this basis is the identity and the loop ends.
            reset_basis(lp)
    write_terms(lp)
    lp.counters[0].is_factored = 1
    return attempts == 0


@inner
def pivot(forms: Forms, lp: Simplex, place: int, entering: int) -> bool:
    """Put the row last expressed in the basis, at the position NONZERO[place].

    False if other rows had to be replaced too, so that the multipliers are out of date.
    """
    counters, terms, units = lp.counters[0], lp.factors.terms, lp.vectors[UNIT]
    position, span = lp.lists[NONZERO, place], lp.rows[entering].span
    _replace(lp, position, entering)
    counters.total_pivots += 1
    counters.update_work += counters.terms - counters.first_update_term
    has_room = counters.sweeps < len(lp.factors.sweeps)
    has_room &= counters.terms + counters.weights <= len(terms)
    if not has_room or counters.update_work > _COST_OF_ELIMINATION * counters.elements:
        return _factorise(forms, lp)
    sweep = lp.factors.sweeps[counters.sweeps]
    sweep.source, sweep.start = position, counters.terms
    sweep.scale = span / (lp.vectors[WEIGHTS, place] * units[position])
    for k in range(counters.weights):
        if k != place:
            term = terms[counters.terms]
            term.index = lp.lists[NONZERO, k]
            term.value = lp.vectors[WEIGHTS, k] * units[term.index] / span
            counters.terms += 1
    sweep.end, units[position] = counters.terms, span
    counters.sweeps += 1
    return True


@merged
def _own_place(lp: Simplex, position: int) -> int:
    """Where in NONZERO the position is; -1 if its weight would make a poor pivot."""
    place, own, largest = -1, 0.0, 0.0
    for k in range(lp.counters[0].weights):
        size = abs(lp.vectors[WEIGHTS, k]) * lp.vectors[UNIT, lp.lists[NONZERO, k]]
        largest = max(largest, size)
        if lp.lists[NONZERO, k] == position:
            place, own = k, size
    return place if own > _LEAST_SHARE * largest else -1


@inner
def refresh_basis(forms: Forms, lp: Simplex) -> None:
    """Bring the factors up to date with the basic rows that were redrawn."""
    stale = 0
    for index in lp.basis:
        stale += lp.rows[index].is_stale
    is_factored = lp.counters[0].is_factored == 1 and stale <= _MOST_STALE
    for position in range(len(lp.basis) if stale else 0):
        if is_factored and lp.rows[lp.basis[position]].is_stale:
            express_row(forms, lp, lp.rows[lp.basis[position]])
            place = _own_place(lp, position)
            is_factored = place >= 0
            if is_factored:
                pivot(forms, lp, place, lp.basis[position])
    if not is_factored:
        _factorise(forms, lp)
