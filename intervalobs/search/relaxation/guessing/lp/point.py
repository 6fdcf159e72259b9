"""The simplex method's point, which is kept as the value of each used node.

A basic row is at its lower limit (SIDE 1), at its upper limit (-1), or held where it is between
them (0). Holding lets the point stay put when rows or limits change far from what matters.
"""

from typing import Any

from intervalobs.arithmetic.pairs import Floats
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inlined, inner
from intervalobs.search.relaxation.guessing.lp.substitution import shift, trace
from intervalobs.search.relaxation.workspace import DUALS, MOVED, RATIOS, SIDE, Forms, Simplex

Triple = tuple[float, float, float]


@inlined
def at_nodes(row: Any, values: Floats) -> Triple:
    return values[row.first], values[row.second], values[row.third]


@inlined
def row_value(row: Any, values: Floats) -> float:
    first, second, third = at_nodes(row, values)
    return float(row.a * first + row.b * second + row.c * third)


@inlined
def room_to_move(row: Any, value: float, direction: float) -> float:
    above, below = row.hi - value, value - row.lo
    return max(float(above if direction > 0.0 else below), 0.0)


@inner
def advance(lp: Simplex, step: float) -> None:
    """Move the point along the last trace."""
    lp.counters[0].is_evaluated = 0
    for node in lp.lists[MOVED, : lp.counters[0].moved]:
        lp.values[node] += step * lp.rates[node]


@inner
def _evaluate_forms(forms: Forms, lp: Simplex) -> None:
    """Shed the rounding errors by which the nodes have drifted from their columns."""
    columns = lp.vectors[RATIOS]
    for column in range(len(columns)):
        row = lp.rows[column]
        value = lp.values[row.first]
        columns[column] = value if abs(value) < INF else 0.5 * row.lo + 0.5 * row.hi
    for node in lp.pattern.used[: lp.counters[0].used]:
        total = forms.offset[node, 0]
        for entry in range(forms.start[node], forms.start[node + 1]):
            total += forms.coefficient[entry, 0] * columns[forms.column[entry]]
        lp.values[node] = total
    lp.counters[0].is_evaluated = 1


@inner
def settle(forms: Forms, lp: Simplex) -> bool:
    """Bring each basic row within its limits. True if the point did not have to move.

    A row that the objective presses against a limit follows that limit.
    """
    if not lp.counters[0].is_evaluated:
        _evaluate_forms(forms, lp)
    sides, misses, is_settled = lp.vectors[SIDE], lp.vectors[RATIOS], True
    for position in range(len(sides)):
        row = lp.rows[lp.basis[position]]
        value, side = row_value(row, lp.values), sides[position]
        if not side * lp.vectors[DUALS, position] > 0.0:
            side = 0.0
            if value <= row.lo + row.slack:
                side = 1.0
            elif value >= row.hi - row.slack:
                side = -1.0
            sides[position] = side
        miss = 0.0 if side == 0.0 else (row.lo if side > 0.0 else row.hi) - value
        is_settled &= abs(miss) <= row.slack
        misses[position] = miss if abs(miss) > 0.25 * row.slack else 0.0
    if not is_settled:
        for position in range(len(sides)):
            if misses[position] != 0.0:
                shift(lp, position, misses[position])
        trace(lp)
        advance(lp, 1.0)
    return is_settled
