"""Dual simplex steps, which bring the point back within the rows at little cost to the objective.

Multipliers of the wrong sign are taken as 0, and the primal steps then make up for that. The ratio
test moves rows across their whole range (the long-step rule), so a tiny pivot is never taken.
"""

from typing import Any

from intervalobs.arithmetic.pairs import Integers
from intervalobs.compilation.decorators import inlined, inner, merged
from intervalobs.search.relaxation.guessing.lp.basis import pivot
from intervalobs.search.relaxation.guessing.lp.point import advance, room_to_move, row_value
from intervalobs.search.relaxation.guessing.lp.substitution import (
    express_row,
    list_touched,
    shift,
    trace,
)
from intervalobs.search.relaxation.workspace import (
    ACTIVE,
    DUALS,
    NONZERO,
    RATIOS,
    REACH,
    SCRATCH,
    SIDE,
    VIOLATED,
    WEIGHTS,
    Forms,
    Simplex,
)

# The least cost of moving a row across its span, as a share of the objective's. It breaks ties,
# and a large one also keeps the point from straying far along rows that cost nearly nothing.
_PERTURBATION = 0.03
# A violation is judged by the room between the row's limits, but at least this share of its span.
_THINNEST = 0.01


@inlined
def _excess(row: Any, value: float) -> float:
    return max(row.lo - value, value - row.hi)  # type: ignore[no-any-return]


@inner
def _note_violated(lp: Simplex, candidates: Any) -> None:
    for index in candidates:
        row = lp.rows[index]
        if not _excess(row, row_value(row, lp.values)) > row.slack:
            continue
        if row.position < 0 and not row.is_listed:
            lp.lists[VIOLATED, lp.counters[0].violated] = index
            lp.counters[0].violated += 1
            row.is_listed = 1


@merged
def list_violated(lp: Simplex) -> bool:
    """Look at every row. True if any is violated."""
    for index in lp.lists[VIOLATED, : lp.counters[0].violated]:
        lp.rows[index].is_listed = 0
    lp.counters[0].violated = 0
    _note_violated(lp, lp.lists[ACTIVE, : lp.counters[0].active])
    return bool(lp.counters[0].violated > 0)


@merged
def _most_violated(lp: Simplex) -> tuple[int, float]:
    """A listed row, or -1, and how far it has to rise. Rows that are met leave the list."""
    best, best_share, best_need, count = -1, 0.0, 0.0, 0
    for index in lp.lists[VIOLATED, : lp.counters[0].violated]:
        row = lp.rows[index]
        value = row_value(row, lp.values)
        excess = _excess(row, value)
        if not excess > row.slack or row.position >= 0:
            row.is_listed = 0
            continue
        lp.lists[VIOLATED, count] = index
        count += 1
        scale = min(row.span, row.hi - row.lo + _THINNEST * row.span)
        if excess > best_share * scale:
            best, best_share = index, excess / scale
            best_need = excess if value < row.lo else -excess
    lp.counters[0].violated = count
    return best, best_need


@inlined
def _nudge(lp: Simplex, position: int, span: float) -> float:
    share = _PERTURBATION * (1.0 + ((position * 40503) & 1023) / 1024)
    return float(share * span / lp.rows[lp.basis[position]].span)


@merged
def _list_helpers(lp: Simplex, direction: float, slack: float, span: float) -> int:
    """List the basic rows that can move the entering one, with their reach and their price."""
    count = 0
    for place in range(lp.counters[0].weights):
        position, rate = lp.lists[NONZERO, place], direction * lp.vectors[WEIGHTS, place]
        side = lp.vectors[SIDE, position]
        if side * rate < 0.0:
            continue
        row = lp.rows[lp.basis[position]]
        reach = abs(rate) * room_to_move(row, row_value(row, lp.values), rate)
        if reach > 1e-3 * slack:
            cost = lp.vectors[DUALS, position] if rate > 0.0 else -lp.vectors[DUALS, position]
            if side == 0.0:
                cost += _nudge(lp, position, span)
            lp.lists[SCRATCH, count], lp.vectors[REACH, count] = place, reach
            lp.vectors[RATIOS, count] = max(cost, 0.0) / abs(rate)
            count += 1
    return count


@merged
def _supply(lp: Simplex, count: int, direction: float, need: float, slack: float) -> int:
    """Shift the cheapest rows to meet the need. Returns the last one's place; -1 if they cannot."""
    duals, weights, sides = lp.vectors[DUALS], lp.vectors[WEIGHTS], lp.vectors[SIDE]
    ratios, reach, places = lp.vectors[RATIOS], lp.vectors[REACH], lp.lists[SCRATCH]
    while count:
        best = 0
        for k in range(1, count):
            if ratios[k] < ratios[best]:
                best = k
        place = places[best]
        position = lp.lists[NONZERO, place]
        if reach[best] >= need - slack:
            step = direction * ratios[best]
            for k in range(lp.counters[0].weights):
                duals[lp.lists[NONZERO, k]] -= step * weights[k]
            shift(lp, position, direction * need / weights[place])
            duals[position], sides[position] = step, direction
            return int(place)
        shift(lp, position, direction * reach[best] / weights[place])
        # Its price is paid, so its multiplier is what the further step leaves.
        duals[position] = direction * ratios[best] * weights[place]
        sides[position] = -1.0 if direction * weights[place] > 0.0 else 1.0
        need -= reach[best]
        count -= 1
        places[best], reach[best], ratios[best] = places[count], reach[count], ratios[count]
    return -1


@inner
def restore(forms: Forms, lp: Simplex, span: float, stop: Integers) -> tuple[int, float]:
    """Work off the violated rows. Returns -1, or a row that cannot be met and its multiplier.

    In that case DUALS holds the rest of a dual ray.
    """
    duals, sides = lp.vectors[DUALS], lp.vectors[SIDE]
    for position in range(len(duals)):
        side = sides[position]
        duals[position] = side * max(side * duals[position], _nudge(lp, position, span))
    for _ in range(50 + 4 * len(duals)):
        entering, need = _most_violated(lp)
        if entering < 0 or stop[0]:
            break
        express_row(forms, lp, lp.rows[entering])
        direction, slack = 1.0 if need > 0.0 else -1.0, lp.rows[entering].slack
        count = _list_helpers(lp, direction, slack, span)
        reach = 0.0
        for k in range(count):
            reach += lp.vectors[REACH, k]
        if not reach >= abs(need) - slack:
            for position in range(len(duals)):
                duals[position] = 0.0
            for k in range(lp.counters[0].weights):
                duals[lp.lists[NONZERO, k]] = -direction * lp.vectors[WEIGHTS, k]
            return entering, direction
        place = _supply(lp, count, direction, abs(need), slack)
        trace(lp)
        advance(lp, 1.0)
        touched, count = list_touched(lp)
        _note_violated(lp, lp.lists[touched, :count])
        if place >= 0 and not pivot(forms, lp, place, entering):
            break
    return -1, 0.0
