"""The branching rule."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner
from intervalobs.search.optimiser.state import STEEPNESS, Problem, Scratch


@inner
def side_to_split(problem: Problem, scratch: Scratch, box: Floats, shortest: float) -> int:
    """The side along which the objective can change most, or -1 if none is long enough."""
    has_slopes = True
    for i in range(len(box)):
        has_slopes &= scratch.vectors[STEEPNESS, i] < INF
    best, best_score = -1, -1.0
    for i in range(len(box)):
        lo, hi = get(box, i)
        whole = problem.domain[i, 1] - problem.domain[i, 0]
        size = min(max(pairs.magnitude((lo, hi)), min(whole, 1.0)), 1e300)
        if lo < pairs.split_point((lo, hi)) < hi and hi - lo > shortest * size:
            if has_slopes:
                weight = scratch.vectors[STEEPNESS, i]
            elif whole < INF:
                weight = 1.0 / whole
            else:
                weight = 1.0 / size
            score = (hi - lo) * weight if weight > 0.0 else 0.0
            if score > best_score:
                best, best_score = i, score
    return best
