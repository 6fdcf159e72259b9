"""Primal simplex steps, which keep a feasible point feasible while the objective changes.

A window asks for many objectives over nearly the same rows. The dual method would first jump far
outside them, and take several times the pivots to come back.
"""

from intervalobs.arithmetic.instructions import fma
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner
from intervalobs.search.relaxation.guessing.basis import add_form, express, pivot, row_value
from intervalobs.search.relaxation.workspace import (
    ACTIVE,
    DUALS,
    ENTERING,
    POINT,
    RATIOS,
    REACH,
    SIDE,
    USED,
    Forms,
    Simplex,
)

# An edge that could lower the objective by less than this share of its range is not followed.
_WORTHLESS = 1e-9
_SLOWEST_RATE = 1e-9


@inner
def _measure_edges(lp: Simplex) -> None:
    """The squared length of each edge, with each column in units of its range."""
    lengths = lp.vectors[REACH]
    for j in range(len(lengths)):
        lengths[j] = 1e-200
    for i in range(len(lengths)):
        unit, moves = 1.0 / lp.rows[i].span, lp.inverse[i]
        for j in range(len(lengths)):
            lengths[j] = fma(moves[j] * unit, moves[j] * unit, lengths[j])


@inner
def _steepest_edge(lp: Simplex, least_gain: float) -> int:
    duals, side, lengths = lp.vectors[DUALS], lp.vectors[SIDE], lp.vectors[REACH]
    best, steepest = -1, 0.0
    for j in range(len(duals)):
        if side[j] * duals[j] < 0.0 and duals[j] * duals[j] > steepest * lengths[j]:
            row = lp.rows[lp.basis[j]]
            if abs(duals[j]) * (row.hi - row.lo) > least_gain:
                best, steepest = j, duals[j] * duals[j] / lengths[j]
    return best


@inner
def _follow_edge(forms: Forms, lp: Simplex, position: int) -> tuple[int, float]:
    """Move until a row stops the point. Returns that row and its side, or -1 if none did."""
    direction, side = lp.vectors[RATIOS], lp.vectors[SIDE, position]
    for i in range(len(direction)):
        direction[i] = side * lp.inverse[i, position]
    used = lp.lists[USED, : lp.counters[0].used]
    for node in used:
        rate = 0.0
        for entry in range(forms.start[node], forms.start[node + 1]):
            rate = fma(forms.coefficient[entry, 0], direction[forms.column[entry]], rate)
        lp.rates[node] = rate
    leaving = lp.rows[lp.basis[position]]
    step = furthest = leaving.hi - leaving.lo
    slowest = _SLOWEST_RATE / leaving.span
    blocking, blocked_side = -1, 0.0
    for index in lp.lists[ACTIVE, : lp.counters[0].active]:
        row = lp.rows[index]
        rate = row_value(row, lp.rates)
        if abs(rate) > slowest * row.span and row.position < 0:
            value = row_value(row, lp.values)
            room = max(row.hi - value if rate > 0.0 else value - row.lo, 0.0)
            # Counting the slack prefers, among near ties, the row that makes the better pivot.
            if room + 0.5 * row.slack < furthest * abs(rate):
                furthest = (room + 0.5 * row.slack) / abs(rate)
                step = room / abs(rate)
                blocking, blocked_side = index, -1.0 if rate > 0.0 else 1.0
    for i in range(len(direction)):
        lp.vectors[POINT, i] = fma(step, direction[i], lp.vectors[POINT, i])
    for node in used:
        lp.values[node] = fma(step, lp.rates[node], lp.values[node])
    return blocking, blocked_side


@inner
def improve(forms: Forms, lp: Simplex, node: int, sign: float, span: float) -> None:
    """From a feasible vertex, go toward the least sign·node, for a limited number of steps."""
    duals, weights, lengths = lp.vectors[DUALS], lp.vectors[ENTERING], lp.vectors[REACH]
    for j in range(len(duals)):
        duals[j] = 0.0
    add_form(forms, node, sign, lp.inverse, duals)
    _measure_edges(lp)
    for _ in range(20 + 3 * len(duals)):
        position = _steepest_edge(lp, _WORTHLESS * span if span < INF else 0.0)
        if position < 0:
            return
        entering, side = _follow_edge(forms, lp, position)
        if entering < 0:
            lp.vectors[SIDE, position] = -lp.vectors[SIDE, position]
            continue
        express(forms, lp.rows[entering], lp.inverse, weights)
        step = duals[position] / weights[position]
        # The lengths are updated roughly, as in Harris's Devex rule.
        length = lengths[position] / (weights[position] * weights[position])
        for j in range(len(duals)):
            duals[j] = fma(-step, weights[j], duals[j])
            lengths[j] = max(lengths[j], weights[j] * weights[j] * length)
        duals[position], lengths[position] = step, length
        lp.vectors[SIDE, position] = side
        pivot(lp, position, entering)
