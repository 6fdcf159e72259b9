"""Judge how near each bound is to a point that was found. This decides only when to stop."""

from typing import Any

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, kernel, merged, plain_at_first
from intervalobs.search.relaxation.guessing.doubt import doubt_about, spread_errors
from intervalobs.search.relaxation.guessing.local_search import (
    CLOSE_ENOUGH,
    descend,
    measure_errors,
)
from intervalobs.search.relaxation.workspace import Forms, Relaxation, Search, Simplex

RESOLUTION = 1e-9
"""No bound is sought closer than this share of its size: the LP works in floats."""

# A first search stops this near the relations, as a share of the tolerance.
_NEAR = 0.01


@inner
def goal(search: Search, target: int, side: int) -> float:
    """The bound on ±target that would meet the tolerance; ∞ if no point is known."""
    lo, hi = get(search.found, target)
    if lo == INF:
        return INF
    least_gap = RESOLUTION * pairs.magnitude((lo, hi)) + search.negligible
    return (-hi if side else lo) - max(search.tolerance * (hi - lo), least_gap)


@inner
def is_settled(search: Search, target: int, side: int) -> bool:
    lo, hi = get(search.ranges, search.targets[target])
    is_point = hi - lo <= RESOLUTION * pairs.magnitude((lo, hi)) + search.negligible < 1e200
    return is_point or (-hi if side else lo) >= goal(search, target, side)


@merged
def is_attained(search: Search, target: int, side: int) -> bool:
    """Whether a point comes so near this bound that an LP could add next to nothing."""
    lo, hi = get(search.found, target)
    gap = search.ranges[search.targets[target], side] - search.found[target, side]
    return bool(lo < hi and abs(gap) <= 0.1 * search.tolerance * (hi - lo))


@plain_at_first()
@kernel
def list_unsettled(search: Search, is_open: Any) -> bool:
    """Mark, by side and target, the bounds that miss the tolerance. True if there are any."""
    is_any_open = False
    for side in range(2):
        for target in range(len(search.targets)):
            is_open[side, target] = not is_settled(search, target, side)
            is_any_open |= is_open[side, target]
    return is_any_open


@inner
def _record(work: Relaxation, forms: Forms, lp: Simplex, search: Search, ranges: Floats) -> None:
    """Note the LP's point, which is on every relation as nearly as floats can tell."""
    spread_errors(work, forms, lp, ranges)
    for target in range(len(search.targets)):
        node, doubt = search.targets[target], 0.0
        if search.tolerance > 0.0:
            doubt = doubt_about(forms, lp, node) + CLOSE_ENOUGH * lp.spans[node]
        reached = lp.values[node] + doubt, lp.values[node] - doubt
        pairs.put(search.found, target, pairs.hull(get(search.found, target), reached))


@merged
def take_lp_point(
    work: Relaxation, forms: Forms, lp: Simplex, search: Search, ranges: Floats
) -> bool:
    """Record the LP's point if it is on every relation, and say whether it is."""
    is_admissible = measure_errors(work, lp.values, ranges, CLOSE_ENOUGH)
    if is_admissible:
        _record(work, forms, lp, search, ranges)
    return is_admissible


@merged
def search_from_lp_point(
    work: Relaxation,
    forms: Forms,
    lp: Simplex,
    trial: Simplex,
    search: Search,
    ranges: Floats,
    objective: tuple[int, int],
    is_first: bool,
) -> None:
    closeness = max(CLOSE_ENOUGH, _NEAR * search.tolerance if is_first else 0.0)
    precision = search.tolerance, closeness
    if descend(work, forms, lp, trial, ranges, objective, precision, search.stop):
        _record(work, forms, trial, search, ranges)
