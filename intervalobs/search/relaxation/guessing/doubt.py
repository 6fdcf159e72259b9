"""How far the small errors of a found point may have moved each node, estimated in floats.

An error that is small beside its own node's range can be large beside a target's, where wide
terms cancel or a wide factor is multiplied. Only what a point reaches despite its errors counts
towards the tolerance.
"""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, get
from intervalobs.compilation.decorators import inner
from intervalobs.expression import operators as ops
from intervalobs.search.relaxation import curves
from intervalobs.search.relaxation.curves import factor_range
from intervalobs.search.relaxation.planning.plan import CONE, CURVE, PRODUCT
from intervalobs.search.relaxation.workspace import RATIOS, Forms, Relaxation, Simplex


@inner
def doubt_about(forms: Forms, lp: Simplex, node: int) -> float:
    """The doubt about one node, after `spread_errors`."""
    total = 0.0
    for entry in range(forms.start[node], forms.start[node + 1]):
        column, (lo, hi) = forms.column[entry], get(forms.coefficient, entry)
        # The LP reads only the lower end of a coefficient.
        size = abs(lp.values[lp.rows[column].first])
        total += abs(lo) * lp.vectors[RATIOS, column] + (hi - lo) * size
    return total


@inner
def spread_errors(work: Relaxation, forms: Forms, lp: Simplex, ranges: Floats) -> None:
    """Carry the errors measured at the LP's point forward, from each relation to its result."""
    by_column = lp.vectors[RATIOS]
    for column in range(len(by_column)):
        by_column[column] = 0.0
    for index in range(len(work.relations)):
        relation, iterate = work.relations[index], work.iterates[index]
        if relation.is_cut:
            continue
        left, result = iterate.at, relation.out
        left_doubt, doubt = doubt_about(forms, lp, relation.left), iterate.miss
        if relation.kind == CURVE:
            if left_doubt > 0.0:
                near = left - left_doubt, left + left_doubt
                near = pairs.intersect(near, get(ranges, relation.left))
                is_smooth = curves.follow(work, relation, work.pinned, near, 1)
                lo, hi = get(work.jets, 3 * relation.y)
                moved = hi - lo
                if is_smooth:
                    # The width overstates the move, and that would compound over a long window.
                    slope = pairs.magnitude(get(work.jets, 3 * relation.y + 1))
                    moved = min(moved, slope * left_doubt)
                doubt += moved * pairs.magnitude(factor_range(relation, ranges))
        else:
            right, right_doubt = lp.values[relation.right], doubt_about(forms, lp, relation.right)
            if relation.kind == CONE:
                doubt += abs(lp.values[result] / right) * right_doubt if right > 0.0 else 0.0
            elif relation.kind == PRODUCT and relation.node == relation.left:
                # A quotient, which is written as out = left·right.
                doubt += doubt_about(forms, lp, relation.out) + abs(left) * right_doubt
                result, doubt = relation.left, doubt / abs(right) if doubt > 0.0 else 0.0
            elif relation.kind == PRODUCT:
                doubt += abs(left) * right_doubt + (abs(right) + right_doubt) * left_doubt
            else:
                op = work.code[relation.out, 0]
                x = left - left_doubt, left + left_doubt
                lo, hi = ops.value(op, x, (right - right_doubt, right + right_doubt), 0)
                doubt += hi - lo
        width = min(ranges[result, 1] - ranges[result, 0], 1e300)
        by_column[forms.column[forms.start[result]]] = doubt if doubt < width else width
