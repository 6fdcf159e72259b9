"""Choose the node to split in a leaf, and where."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, Integers, Pair, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, merged
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation.planning.plan import CONE, CURVE, NONE
from intervalobs.search.relaxation.workspace import DUALS, Relaxation, Search, Simplex

# A leaf whose chosen node shrank below this share of its width is bounded again, and not split.
_WORTH_ANOTHER_LOOK = 0.6
# Once a point is known, a better one is sought at the third visit of every eight.
_VISITS_BETWEEN_SEARCHES, _FIRST_SEARCH = 8, 3
# A split is moved this share of the way from the middle to the LP's point.
_PULL_TO_POINT = 0.3


@merged
def wants_point(goal: float, visits: int) -> bool:
    return goal == INF or visits % _VISITS_BETWEEN_SEARCHES == _FIRST_SEARCH


@inner
def _base(code: Integers, node: int) -> int:
    """The variable that this node is a function of, or else its last shift and multiple."""
    base, is_straight = node, True
    while code[node, 0] > ops.VARIABLE:
        op, left, right = code[node, 0], code[node, 1], code[node, 2]
        is_affine = ops.ADD <= op <= ops.DIVIDE
        if op >= ops.COPY or (is_affine and code[right, 0] == ops.CONSTANT):
            node, is_straight = left, is_straight and op <= ops.NEGATE
        elif is_affine and op != ops.DIVIDE and code[left, 0] == ops.CONSTANT:
            node = right
        else:
            return base
        base = node if is_straight else base
    return node if code[node, 0] == ops.VARIABLE else base


@inner
def _share(search: Search, ranges: Floats, node: int) -> float:
    """How much of the node's whole range is left; 0 if that cannot be split."""
    lo, hi = get(ranges, node)
    if not hi - lo > 1e-13 * pairs.magnitude((lo, hi)):
        return 1e9 if hi - lo == INF else 0.0
    return max((hi - lo) / (search.ranges[node, 1] - search.ranges[node, 0]), 1e-9)


@inner
def score_nodes(
    work: Relaxation, lp: Simplex, search: Search, ranges: Floats, objective: int, is_solved: bool
) -> None:
    """Score each node by how much of the objective's gap its range is to blame for."""
    span = min(ranges[objective, 1] - ranges[objective, 0], 1e100)
    for node in range(len(search.scores)):
        search.scores[node] = 0.0
    for index in range(len(work.relations)):
        relation, first_row = work.relations[index], work.drawings[index].first_row
        blame = 0.0 if relation.is_cut else 1.0
        if is_solved:
            pull = 0.0
            for row in lp.rows[first_row : first_row + relation.rows]:
                if row.position >= 0:
                    pull += row.a * lp.vectors[DUALS, row.position]
            width = min(ranges[relation.out, 1] - ranges[relation.out, 0], 1e100)
            blame = work.iterates[index].error * (abs(pull) + 1e-3 * span / (width + 1e-100))
        is_curve = relation.kind in (CURVE, CONE)
        first = relation.argument if is_curve else relation.left
        second = relation.first_parameter if is_curve else relation.right
        shares = (
            _share(search, ranges, first),
            0.0 if second == NONE else _share(search, ranges, second),
        )
        for k in range(2):
            if blame > 0.0 and shares[k] > 0.0:
                node = _base(work.code, second if k else first)
                search.scores[node] += blame * shares[k] / max(shares[0], shares[1])


@inner
def take_best(scores: Floats) -> int:
    """The node with the highest score, which is then struck off; -1 if none is left."""
    best = 0
    for node in range(len(scores)):
        if scores[node] > scores[best]:
            best = node
    if not scores[best] > 0.0:
        return -1
    scores[best] = 0.0
    return best


@merged
def split_point(limits: Pair, earlier_width: float, lp_value: float) -> float:
    """Where to split a node that has just been narrowed; ∞ to bound the leaf again first."""
    lo, hi = limits
    if hi - lo < _WORTH_ANOTHER_LOOK * earlier_width:
        return INF
    middle = pairs.midpoint(limits)
    return middle + _PULL_TO_POINT * (lp_value - middle) if lo < lp_value < hi else middle
