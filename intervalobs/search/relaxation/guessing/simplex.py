"""A small dual simplex method with warm starts. It only guesses: see `proving/safe_bound.py`.

A vertex is given by as many rows as there are columns, each at its lower or upper limit. Every
row has both limits, so any basis is dual feasible once each row is put on the side that the
sign of its multiplier asks for. The ratio test flips rows across their range (the long-step
rule), and so compares only quantities that do not depend on the scaling.
"""

from intervalobs.arithmetic.instructions import fma
from intervalobs.arithmetic.pairs import Integers
from intervalobs.compilation.decorators import inner
from intervalobs.search.relaxation.guessing.basis import (
    add_form,
    distrust_inverse,
    express,
    pivot,
    refresh_basis,
    row_value,
)
from intervalobs.search.relaxation.guessing.primal import improve
from intervalobs.search.relaxation.workspace import (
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
    add_form(forms, node, sign, lp.inverse, duals)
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
            pivot(lp, j, entering)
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
    counters = lp.counters[0]
    counters.solves += 1
    refresh_basis(forms, lp)
    last_node, last_sign, last_span = counters.last_node, counters.last_sign, counters.last_span
    counters.last_node, counters.last_sign, counters.last_span = node, sign, span
    if last_sign != 0.0 and (last_node != node or last_sign != sign):
        # Under the last objective a feasible vertex is only a few pivots away.
        result = _dual_steps(forms, lp, last_node, last_sign, last_span, stop)
        if result[0] != OPTIMAL:
            return result
        improve(forms, lp, node, sign, span)
    return _dual_steps(forms, lp, node, sign, span, stop)


@inner
def _dual_steps(
    forms: Forms, lp: Simplex, node: int, sign: float, span: float, stop: Integers
) -> tuple[int, int, float]:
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
        express(forms, lp.rows[entering], lp.inverse, lp.vectors[ENTERING])
        if not _enter(lp, entering, need):
            return INFEASIBLE, entering, 1.0 if need > 0.0 else -1.0
        _update_values(forms, lp)
    distrust_inverse(lp)
    return GAVE_UP, -1, 0.0
