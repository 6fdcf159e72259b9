"""Turn an LP's multipliers into proved bounds (Neumaier and Shcherbina, 2004).

For any multipliers y, objective = Σ y·row + Σ residual·column + offset holds exactly, for some
residuals and offset inside the intervals computed here. Each term is bounded by its own range,
so wrong multipliers cost tightness and never truth.
"""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import ZERO, Floats, get, put
from intervalobs.arithmetic.rounding import INF, add_down, add_up, div_up
from intervalobs.compilation.decorators import inner
from intervalobs.search.relaxation.proving.forms import add_form
from intervalobs.search.relaxation.rows import prove_limits
from intervalobs.search.relaxation.workspace import DUALS, Forms, Simplex


@inner
def lower_bound(
    forms: Forms,
    lp: Simplex,
    ranges: Floats,
    objective: tuple[int, float],
    ray: tuple[int, float],
    residuals: Floats,
) -> float:
    """A proved lower bound on sign·node. With sign 0, a positive one proves infeasibility.

    The multipliers are those of the basic rows, and `ray` gives one more row and multiplier.
    The bound is ∞ only if some row has no room at all.
    """
    (node, sign), size = objective, len(lp.basis)
    for i in range(size):
        put(residuals, i, ZERO)
    total = add_form(forms, node, (sign, sign), residuals)[0]
    for j in range(size + 1):
        index, y = (lp.basis[j], lp.vectors[DUALS, j]) if j < size else ray
        # A column's own bound is better left to the residual.
        if size <= index < len(lp.rows) and 0.0 < abs(y) < INF:
            row = lp.rows[index]
            if not prove_limits(row, ranges):
                return INF
            total = add_down(total, pairs.scale(y, (row.proved_lo, row.proved_hi))[0])
            for part, weight in ((row.first, row.a), (row.second, row.b), (row.third, row.c)):
                if weight != 0.0:
                    shift = add_form(forms, part, pairs.scale(-y, (weight, weight)), residuals)
                    total = add_down(total, shift[0])
    for i in range(size):
        if get(residuals, i) != ZERO:
            row = lp.rows[i]
            if not prove_limits(row, ranges):
                return INF
            limits = row.proved_lo, row.proved_hi
            total = add_down(total, pairs.multiply(get(residuals, i), limits)[0])
    return total if total < INF else -INF


@inner
def _tighten(row: Any, rate: float, room: float, ranges: Floats) -> None:
    """The row is one node, and rate·node is at most `room` above the least that it can be."""
    if 0.0 < rate < INF:
        limit = add_up(row.proved_lo, div_up(room, rate))
        ranges[row.first, 1] = min(ranges[row.first, 1], limit)
    elif -INF < rate < 0.0:
        limit = add_down(row.proved_hi, -div_up(room, -rate))
        ranges[row.first, 0] = max(ranges[row.first, 0], limit)


@inner
def tighten_by_multipliers(lp: Simplex, room: float, residuals: Floats, ranges: Floats) -> None:
    """After `lower_bound`, narrow ranges, given that the objective is at most `room` above it.

    Every term of that sum is at least its own bound, so none can exceed it by more than `room`.
    Only rows with a rate other than 0 are read, and `lower_bound` has proved their limits.
    """
    size = len(lp.basis)
    for column in range(size):
        # The end of the residual that is nearer to 0; or 0, if its sign is not known.
        rate = max(residuals[column, 0], 0.0) + min(residuals[column, 1], 0.0)
        _tighten(lp.rows[column], rate, room, ranges)
    for j in range(size):
        if lp.vectors[DUALS, j] != 0.0 and size <= lp.basis[j] < len(lp.rows):
            row = lp.rows[lp.basis[j]]
            if row.a == 1.0 and row.b == 0.0 and row.c == 0.0:
                _tighten(row, lp.vectors[DUALS, j], room, ranges)
