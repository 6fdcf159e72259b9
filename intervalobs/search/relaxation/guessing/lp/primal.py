"""Primal simplex steps, which lower the objective and keep the point within the rows."""

from intervalobs.arithmetic.pairs import Integers
from intervalobs.compilation.decorators import inner, merged
from intervalobs.search.relaxation.guessing.lp.basis import pivot
from intervalobs.search.relaxation.guessing.lp.point import advance, room_to_move, row_value
from intervalobs.search.relaxation.guessing.lp.substitution import (
    express_row,
    list_touched,
    shift,
    trace,
)
from intervalobs.search.relaxation.workspace import DUALS, NONZERO, SIDE, WEIGHTS, Forms, Simplex

_SLOWEST_RATE = 1e-9


@merged
def _best_edge(lp: Simplex, least_gain: float) -> tuple[int, float]:
    """The basic row with the most to gain, or -1, and the most that all of them could gain.

    That sum is also how far the proved bound would fall short of the point.
    """
    duals, sides = lp.vectors[DUALS], lp.vectors[SIDE]
    best, best_gain, gap = -1, least_gain, 0.0
    for position in range(len(duals)):
        dual = duals[position]
        if dual != 0.0 and sides[position] * dual <= 0.0:
            row = lp.rows[lp.basis[position]]
            gain = abs(dual) * room_to_move(row, row_value(row, lp.values), -dual)
            gap += gain
            if gain > best_gain:
                best, best_gain = position, gain
    return best, gap


@merged
def _follow_edge(lp: Simplex, position: int, direction: float) -> tuple[int, float]:
    """Move until a row stops the point. Returns that row and its side, or -1 if none did."""
    leaving = lp.rows[lp.basis[position]]
    shift(lp, position, direction * leaving.span)
    trace(lp)
    step = furthest = room_to_move(leaving, row_value(leaving, lp.values), direction) / leaving.span
    blocking, blocked_side = -1, 0.0
    touched, count = list_touched(lp)
    for index in lp.lists[touched, :count]:
        row = lp.rows[index]
        rate = row_value(row, lp.rates)
        room = room_to_move(row, row_value(row, lp.values), rate)
        # Counting the slack prefers, among near ties, the row that makes the better pivot.
        if not room + 0.5 * row.slack < furthest * abs(rate):
            continue
        if abs(rate) > _SLOWEST_RATE * row.span and row.position < 0:
            furthest = (room + 0.5 * row.slack) / abs(rate)
            step = room / abs(rate)
            blocking, blocked_side = index, -1.0 if rate > 0.0 else 1.0
    advance(lp, step)
    return blocking, blocked_side


@merged
def _exchange(lp: Simplex, position: int) -> int:
    """Update the multipliers for the row just expressed. Returns the pivot's place."""
    duals, weights = lp.vectors[DUALS], lp.vectors[WEIGHTS]
    positions, place = lp.lists[NONZERO, : lp.counters[0].weights], -1
    for k in range(len(positions)):
        if positions[k] == position:
            place = k
    if place >= 0:
        step = duals[position] / weights[place]
        for k in range(len(positions)):
            duals[positions[k]] -= step * weights[k]
        duals[position] = step
    return place


@inner
def improve(
    forms: Forms,
    lp: Simplex,
    objective: tuple[int, float],
    aim: tuple[float, float, float, float],
    stop: Integers,
) -> bool:
    """Lower sign·node from a feasible point. True if it was low enough already.

    The aim is a value known to be below it, a value that it has had, the share of the fall from
    there that may be left ungained, and a gain too small to seek in any case.
    """
    (node, sign), (floor, highest, accuracy, least_gain) = objective, aim
    for steps in range(50 + 4 * len(lp.basis)):
        position, gap = _best_edge(lp, 0.01 * least_gain)
        value = sign * lp.values[node]
        is_near = min(gap, value - floor) <= max(accuracy * (highest - value), least_gain)
        if position < 0 or is_near or stop[0]:
            return steps == 0
        direction = -1.0 if lp.vectors[DUALS, position] > 0.0 else 1.0
        entering, side = _follow_edge(lp, position, direction)
        if entering < 0:
            lp.vectors[SIDE, position] = -direction
            continue
        express_row(forms, lp, lp.rows[entering])
        place = _exchange(lp, position)
        if place < 0:
            # The two solutions disagree, so the factors are spoilt.
            lp.counters[0].is_factored = 0
            break
        lp.vectors[SIDE, position] = side
        if not pivot(forms, lp, place, entering):
            break
    return False
