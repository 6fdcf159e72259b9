"""A small dual simplex method with warm starts. It only guesses: see `safe_bound`.

A vertex is given by as many rows as there are columns, each at its lower or upper limit. Every
row has both limits, so any basis is dual feasible once each row is put on the side that the
sign of its multiplier asks for. The ratio test flips rows across their range (the long-step
rule), and so compares only quantities that do not depend on the scaling.
"""

from typing import Any

from intervalobs.arithmetic.instructions import fma
from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inlined, inner
from intervalobs.search.relaxation.state import (
    ACTIVE,
    DUALS,
    ENTERING,
    POINT,
    RATIOS,
    REACH,
    SCRATCH,
    SIDE,
    USED,
    Forms,
    Simplex,
)

OPTIMAL, INFEASIBLE, GAVE_UP = range(3)

# Breaks ties between multipliers, as a share of the objective's range.
_PERTURBATION = 1e-9
# A pivot this much smaller than the best available would spoil the inverse.
_SMALLEST_PIVOT = 1e-5


@inlined
def row_value(row: Any, values: Floats) -> float:
    return fma(row.a, values[row.first], fma(row.b, values[row.second], row.c * values[row.third]))


@inlined
def _add_form(forms: Forms, node: int, weight: float, inverse: Floats, total: Floats) -> None:
    if weight != 0.0:
        for entry in range(forms.start[node], forms.start[node + 1]):
            factor, source = weight * forms.coefficient[entry, 0], inverse[forms.column[entry]]
            for j in range(len(total)):
                total[j] = fma(factor, source[j], total[j])


@inner
def _express(forms: Forms, row: Any, inverse: Floats, total: Floats) -> None:
    """Write a row as a combination of the basic rows."""
    for j in range(len(total)):
        total[j] = 0.0
    for node, weight in ((row.first, row.a), (row.second, row.b), (row.third, row.c)):
        _add_form(forms, node, weight, inverse, total)


@inner
def _pivot(lp: Simplex, position: int, entering: int) -> None:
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
            _express(forms, lp.rows[entering], lp.inverse, weights)
            best, largest = -1, _SMALLEST_PIVOT**2 * lp.rows[entering].span
            for j in range(size):
                if is_open[j] and abs(weights[j]) * lp.rows[j].span > largest:
                    best, largest = j, abs(weights[j]) * lp.rows[j].span
            if best >= 0:
                _pivot(lp, best, entering)
                is_open[best] = 0.0
    lp.counters[0].pivots = 0


@inner
def _refresh_basis(forms: Forms, lp: Simplex) -> None:
    """Bring the inverse up to date with the basic rows that were redrawn."""
    size, weights = len(lp.basis), lp.vectors[ENTERING]
    if lp.counters[0].pivots > 100 + 6 * size:
        _refactor(forms, lp)
    for position in range(size):
        entering = lp.basis[position]
        if not lp.rows[entering].is_stale:
            continue
        _express(forms, lp.rows[entering], lp.inverse, weights)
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
            _express(forms, lp.rows[entering], lp.inverse, weights)
        _pivot(lp, position, entering)


@inner
def _update_values(forms: Forms, lp: Simplex) -> None:
    point = lp.vectors[POINT]
    for node in lp.lists[USED, : lp.counters[0].used]:
        total = forms.offset[node, 0]
        for entry in range(forms.start[node], forms.start[node + 1]):
            total = fma(forms.coefficient[entry, 0], point[forms.column[entry]], total)
        lp.values[node] = total


@inner
def _settle(forms: Forms, lp: Simplex) -> bool:
    """Move the point onto the basic rows' limits; True if it was there already."""
    size, misses = len(lp.basis), lp.vectors[RATIOS]
    _update_values(forms, lp)
    count, settled = 0, True
    for j in range(size):
        row = lp.rows[lp.basis[j]]
        miss = (row.lo if lp.vectors[SIDE, j] > 0.0 else row.hi) - row_value(row, lp.values)
        settled &= abs(miss) <= row.slack
        if not abs(miss) <= 0.25 * row.slack:
            lp.lists[SCRATCH, count], misses[count] = j, miss
            count += 1
    if settled:
        return True
    for i in range(size):
        move = 0.0
        for k in range(count):
            move = fma(lp.inverse[i, lp.lists[SCRATCH, k]], misses[k], move)
        lp.vectors[POINT, i] += move
    _update_values(forms, lp)
    return False


@inner
def _set_objective(forms: Forms, lp: Simplex, node: int, sign: float, span: float) -> None:
    size, duals = len(lp.basis), lp.vectors[DUALS]
    span = span if span < 1e100 else 1.0
    for j in range(size):
        duals[j] = 0.0
    _add_form(forms, node, sign, lp.inverse, duals)
    for j in range(size):
        row = lp.rows[lp.basis[j]]
        nudge = _PERTURBATION * span / row.span * (1.0 + (j * 0.618034) % 1.0)
        # A row whose multiplier is only noise stays where it is.
        if abs(duals[j]) > nudge:
            lp.vectors[SIDE, j] = 1.0 if duals[j] > 0.0 else -1.0
        else:
            value = row_value(row, lp.values)
            lp.vectors[SIDE, j] = 1.0 if value - row.lo <= row.hi - value else -1.0
            duals[j] = lp.vectors[SIDE, j] * nudge


@inner
def _most_violated(lp: Simplex) -> tuple[int, float]:
    """A violated row, or -1, and how far it has to rise."""
    best, best_share, best_need = -1, 0.0, 0.0
    for index in lp.lists[ACTIVE, : lp.counters[0].active]:
        row = lp.rows[index]
        value = row_value(row, lp.values)
        excess = max(row.lo - value, value - row.hi)
        if excess > row.slack and excess > best_share * row.span and row.position < 0:
            best, best_share = index, excess / row.span
            best_need = excess if value < row.lo else -excess
    return best, best_need


@inner
def _move(lp: Simplex, position: int, step: float) -> None:
    for i in range(len(lp.basis)):
        lp.vectors[POINT, i] = fma(step, lp.inverse[i, position], lp.vectors[POINT, i])


@inner
def _enter(lp: Simplex, entering: int, need: float) -> bool:
    """One dual step that satisfies this row. False if the basic rows cannot supply the need."""
    duals, weights, side = lp.vectors[DUALS], lp.vectors[ENTERING], lp.vectors[SIDE]
    ratios, reach, candidates = lp.vectors[RATIOS], lp.vectors[REACH], lp.lists[SCRATCH]
    direction, need = (1.0, need) if need > 0.0 else (-1.0, -need)
    slack, count = lp.rows[entering].slack, 0
    for j in range(len(duals)):
        help_rate = direction * side[j] * weights[j]
        if help_rate > 0.0:
            row = lp.rows[lp.basis[j]]
            if help_rate * row.span > 1e-3 * slack:
                candidates[count], reach[count] = j, help_rate * (row.hi - row.lo)
                ratios[count] = max(side[j] * duals[j], 0.0) / help_rate
                count += 1
    while count:
        best = 0
        for k in range(1, count):
            if ratios[k] < ratios[best]:
                best = k
        j = candidates[best]
        if reach[best] >= need - slack:
            step = direction * ratios[best]
            for k in range(len(duals)):
                duals[k] = fma(-step, weights[k], duals[k])
            _move(lp, j, direction * need / weights[j])
            duals[j], side[j] = step, direction
            _pivot(lp, j, entering)
            return True
        row = lp.rows[lp.basis[j]]
        _move(lp, j, side[j] * (row.hi - row.lo))
        need, side[j] = need - reach[best], -side[j]
        count -= 1
        candidates[best], reach[best], ratios[best] = candidates[count], reach[count], ratios[count]
    for j in range(len(duals)):
        duals[j] = -direction * weights[j]
    return False


@inner
def solve(
    forms: Forms, lp: Simplex, node: int, sign: float, span: float, stop: Integers
) -> tuple[int, int, float]:
    """Minimise sign·node, whose range is about `span` wide, and leave multipliers in DUALS.

    If INFEASIBLE, they and the further row and multiplier returned form a dual ray.
    """
    lp.counters[0].solves += 1
    _refresh_basis(forms, lp)
    _set_objective(forms, lp, node, sign, span)
    _settle(forms, lp)
    polishes = 0
    for _ in range(100 + 8 * len(lp.basis)):
        entering, need = _most_violated(lp)
        if stop[0]:
            break
        if entering < 0:
            if _settle(forms, lp):
                return OPTIMAL, -1, 0.0
            polishes += 1
            if polishes > 4:
                break
            continue
        _express(forms, lp.rows[entering], lp.inverse, lp.vectors[ENTERING])
        if not _enter(lp, entering, need):
            return INFEASIBLE, entering, 1.0 if need > 0.0 else -1.0
        _update_values(forms, lp)
    distrust_inverse(lp)
    return GAVE_UP, -1, 0.0


@inner
def distrust_inverse(lp: Simplex) -> None:
    """Make the next solve rebuild the inverse."""
    lp.counters[0].pivots = 2**40
    for i in range(len(lp.basis)):
        if not abs(lp.vectors[POINT, i]) < INF:
            lp.vectors[POINT, i] = 0.0
