"""A sparse simplex method with warm starts. It only guesses: see `proving/safe_bound.py`.

A basis is as many rows as there are columns. A window asks for many objectives over nearly the
same rows, so each solve starts from the last one's point: dual steps bring it back within any
rows that changed, and primal steps then follow the new objective.
"""

from intervalobs.arithmetic.pairs import Integers, Pair
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, merged
from intervalobs.search.relaxation.guessing.lp.basis import refresh_basis, reset_basis
from intervalobs.search.relaxation.guessing.lp.dual import list_violated, restore
from intervalobs.search.relaxation.guessing.lp.pattern import index_users
from intervalobs.search.relaxation.guessing.lp.point import settle
from intervalobs.search.relaxation.guessing.lp.primal import improve
from intervalobs.search.relaxation.guessing.lp.substitution import express
from intervalobs.search.relaxation.workspace import DUALS, NONZERO, WEIGHTS, Forms, Simplex

OPTIMAL, INFEASIBLE, GAVE_UP = range(3)

_MOST_PASSES = 8
_FINEST = 1e-10


@merged
def start(forms: Forms, lp: Simplex, targets: Integers) -> None:
    index_users(forms, lp, targets)
    reset_basis(lp)
    for column in range(len(lp.basis)):
        # The first solve puts such a column in the middle of its range.
        lp.values[lp.rows[column].first] = INF


@inner
def distrust_factors(lp: Simplex) -> None:
    lp.counters[0].is_factored = 0


@inner
def _price(forms: Forms, lp: Simplex, node: int, sign: float) -> None:
    """Write the objective as a combination of the basic rows, in DUALS."""
    express(forms, lp, ((node, sign), (node, 0.0), (node, 0.0)), lp.spans[node])
    duals = lp.vectors[DUALS]
    for position in range(len(duals)):
        duals[position] = 0.0
    for k in range(lp.counters[0].weights):
        duals[lp.lists[NONZERO, k]] = lp.vectors[WEIGHTS, k]


@inner
def solve(
    forms: Forms,
    lp: Simplex,
    objective: tuple[int, int],
    known: Pair,
    accuracy: float,
    reliance: float,
    stop: Integers,
) -> tuple[int, int, float]:
    """Seek the least (side 0) or greatest (1) value of a node, and leave multipliers in DUALS.

    A share `accuracy` of the node's range in the LP may be left ungained. That range is within
    `known`, and is taken to fill at least a share `reliance` of it. If INFEASIBLE, the multipliers
    and the further row and multiplier returned form a dual ray.
    """
    node, side = objective
    sign, floor = (-1.0, -known[1]) if side else (1.0, known[0])
    span = min(known[1] - known[0], lp.spans[node])
    least_gain = max(reliance * accuracy, _FINEST) * span if known[1] - known[0] < INF else 0.0
    lp.counters[0].solves += 1
    highest = -INF
    for attempt in range(_MOST_PASSES):
        refresh_basis(forms, lp)
        _price(forms, lp, node, sign)
        is_feasible = settle(forms, lp)
        if not is_feasible and attempt == 0:
            # A long move is not exact.
            is_feasible = settle(forms, lp)
        if list_violated(lp):
            row, weight = restore(forms, lp, span + 1e-100, stop)
            if row >= 0:
                return INFEASIBLE, row, weight
            is_feasible = False
            _price(forms, lp, node, sign)
        highest = max(highest, sign * lp.values[node])
        aim = floor, highest, accuracy, least_gain
        if improve(forms, lp, (node, sign), aim, stop) and is_feasible:
            return OPTIMAL, -1, 0.0
        if stop[0]:
            break
        if attempt >= 2:
            distrust_factors(lp)
    _price(forms, lp, node, sign)
    return GAVE_UP, -1, 0.0
