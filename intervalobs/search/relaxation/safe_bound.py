"""Turn an LP's multipliers into proved bounds (Neumaier and Shcherbina, 2004).

For any multipliers y, objective = Σ y·row + Σ residual·column + offset holds exactly, for some
residuals and offset inside the intervals computed here. Each term is bounded by its own range,
so wrong multipliers cost tightness and never truth.
"""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.compilation import inner
from intervalobs.arithmetic.pairs import ZERO, Floats, Pair, get, put
from intervalobs.arithmetic.rounding import INF, add_down, add_up, div_up
from intervalobs.search.relaxation.state import ACTIVE, DUALS, Forms, Simplex

# A limit beyond _HUGE is shown to the simplex method as _FAR times the row's other limit.
_HUGE, _FAR = 1e100, 1e6


@inner
def _add_form(forms: Forms, node: int, weight: Pair, residuals: Floats) -> Pair:
    """Add weight·node to the residuals, and return its constant part."""
    for entry in range(forms.start[node], forms.start[node + 1]):
        term = pairs.multiply(weight, get(forms.coefficient, entry))
        put(residuals, forms.column[entry], pairs.add(get(residuals, forms.column[entry]), term))
    offset = get(forms.offset, node)
    return ZERO if offset == ZERO else pairs.multiply(weight, offset)


@inner
def lower_bound(
    forms: Forms, lp: Simplex, node: int, sign: float, ray: tuple[int, float], residuals: Floats
) -> float:
    """A proved lower bound on sign·node. With sign 0, a positive one proves infeasibility."""
    size = len(lp.basis)
    for i in range(size):
        put(residuals, i, ZERO)
    total = _add_form(forms, node, (sign, sign), residuals)[0]
    for j in range(size + 1):
        index, y = (lp.basis[j], lp.vectors[DUALS, j]) if j < size else ray
        # A column's own bound is better left to the residual.
        if index >= size and 0.0 < abs(y) < INF:
            row = lp.rows[index]
            total = add_down(total, pairs.scale(y, (row.proved_lo, row.proved_hi))[0])
            for part, weight in ((row.first, row.a), (row.second, row.b), (row.third, row.c)):
                if weight != 0.0:
                    shift = _add_form(forms, part, pairs.scale(-y, (weight, weight)), residuals)
                    total = add_down(total, shift[0])
    for i in range(size):
        limits = lp.rows[i].proved_lo, lp.rows[i].proved_hi
        total = add_down(total, pairs.multiply(get(residuals, i), limits)[0])
    return total if total < INF else -INF


@inner
def tighten_by_multipliers(lp: Simplex, room: float, residuals: Floats, ranges: Floats) -> None:
    """After `lower_bound`, narrow ranges, given that the objective is at most `room` above it.

    Every term of that sum is at least its own bound, so none can exceed it by more than `room`.
    """
    size = len(lp.basis)
    for k in range(2 * size):
        index = k if k < size else lp.basis[k - size]
        row = lp.rows[index]
        if k < size:
            rate = max(residuals[k, 0], 0.0) + min(residuals[k, 1], 0.0)
        elif index >= size and row.a == 1.0 and row.b == 0.0 and row.c == 0.0:
            rate = lp.vectors[DUALS, k - size]
        else:
            continue
        if 0.0 < rate < INF:
            limit = add_up(row.proved_lo, div_up(room, rate))
            ranges[row.first, 1] = min(ranges[row.first, 1], limit)
        elif -INF < rate < 0.0:
            limit = add_down(row.proved_hi, -div_up(room, -rate))
            ranges[row.first, 0] = max(ranges[row.first, 0], limit)


@inner
def load_limits(lp: Simplex, ranges: Floats) -> bool:
    """Give each row its limits. False if one of them cannot hold."""
    active = 0
    for index in range(len(lp.rows)):
        row = lp.rows[index]
        implied, size = ZERO, 0.0
        for node, weight in ((row.first, row.a), (row.second, row.b), (row.third, row.c)):
            if weight != 0.0:
                if pairs.is_empty(get(ranges, node)):
                    return False
                term = (
                    get(ranges, node) if weight == 1.0 else pairs.scale(weight, get(ranges, node))
                )
                implied = term if size == 0.0 else pairs.add(implied, term)
                size += pairs.magnitude(term)
        row.lo, row.hi = max(implied[0], row.drawn_lo), min(implied[1], row.drawn_hi)
        if row.lo > row.hi:
            return False
        row.proved_lo, row.proved_hi = row.lo, row.hi
        is_redundant = (row.lo, row.hi) == implied
        if not size < _HUGE:
            size = (
                1.0 + min(abs(row.lo), abs(row.hi))
                if min(abs(row.lo), abs(row.hi)) < _HUGE
                else 1.0
            )
            row.lo, row.hi = max(row.lo, -_FAR * size), min(row.hi, _FAR * size)
            implied = row.lo, row.hi
        row.span = abs(implied[1] - implied[0]) + 1e-13 * size + 1e-100
        row.slack = 1e-11 * row.span + 8e-15 * size
        if (row.b == 0.0 and row.c == 0.0 and row.a != 0.0) or not is_redundant:
            lp.lists[ACTIVE, active] = index
            active += 1
    lp.counters[0].active = active
    return True
