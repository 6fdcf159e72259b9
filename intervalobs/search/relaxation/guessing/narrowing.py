"""Choose which operands are worth an LP. `reached` is each node's range over the LPs' points."""

from intervalobs.arithmetic.pairs import Floats, get, magnitude
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import merged
from intervalobs.search.relaxation.planning.plan import CONE, NONE
from intervalobs.search.relaxation.workspace import Relaxation, Simplex

# A bound that an LP's point came this close to, as a share of the width, cannot move much.
_CLOSE = 0.03
_PIVOTS_FOR_A_GAIN = 60
# A bend hardly matters below this share of the tolerance, relative to its deviation's own spread.
_HIDDEN_BY_FACTOR = 0.3


@merged
def forget_points(lp: Simplex, ranges: Floats, reached: Floats) -> None:
    for node in lp.pattern.used[: lp.counters[0].used]:
        reached[node, 0], reached[node, 1] = ranges[node, 1], ranges[node, 0]


@merged
def is_loose(work: Relaxation, index: int, ranges: Floats, tolerance: float) -> bool:
    """Whether narrower operands would give the relation better rows."""
    relation = work.relations[index]
    share = 1e-13
    if relation.factor != NONE:
        lo, hi = get(ranges, relation.factor)
        share += _HIDDEN_BY_FACTOR * tolerance * (hi - lo) / magnitude((lo, hi))
    is_exact = work.drawings[index].gap <= share * magnitude(get(ranges, relation.out)) < INF
    return not (relation.kind == CONE or is_exact)


@merged
def may_move(ranges: Floats, reached: Floats, node: int, side: int) -> bool:
    distance = reached[node, side] - ranges[node, side]
    return not (-distance if side else distance) <= _CLOSE * (ranges[node, 1] - ranges[node, 0])


@merged
def note_point(
    lp: Simplex, ranges: Floats, reached: Floats, node: int, side: int, is_solved: bool
) -> None:
    reached[node, side] = ranges[node, side]
    if is_solved:
        for other in lp.pattern.used[: lp.counters[0].used]:
            reached[other, 0] = min(reached[other, 0], lp.values[other])
            reached[other, 1] = max(reached[other, 1], lp.values[other])


@merged
def begin_round(lp: Simplex) -> None:
    lp.counters[0].least_share = 1.0


@merged
def note_gain(lp: Simplex, share: float) -> None:
    """An LP has left this share of an operand's range. A real gain earns more pivots."""
    counters = lp.counters[0]
    if share < 1.0:
        counters.least_share = min(counters.least_share, share)
        counters.pivot_limit += _PIVOTS_FOR_A_GAIN * (1.0 - share)


@merged
def is_spent(lp: Simplex) -> bool:
    counters = lp.counters[0]
    return bool(counters.solves >= counters.limit or counters.total_pivots >= counters.pivot_limit)
