"""The optimiser's main loop. Open boxes form a heap; finished ones fill the arrays from the end."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, Integers, copy_rows, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, kernel
from intervalobs.search.optimiser.pruning import prune
from intervalobs.search.optimiser.state import SCORES, Problem, Scratch

# Once the value is known, sides this short (relative to their position) are not split further.
_SHORT_SIDE = 1e-7


@inner
def _push(boxes: Floats, bounds: Floats, count: int, box: Floats, bound: float) -> None:
    while count > 0 and bounds[(count - 1) // 2] > bound:
        parent = (count - 1) // 2
        copy_rows(boxes[parent], boxes[count])
        bounds[count], count = bounds[parent], parent
    copy_rows(box, boxes[count])
    bounds[count] = bound


@inner
def _drop_first(boxes: Floats, bounds: Floats, count: int) -> None:
    last, place = count - 1, 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += child + 1 < last and bounds[child + 1] < bounds[child]
        if bounds[child] >= bounds[last]:
            break
        copy_rows(boxes[child], boxes[place])
        bounds[place], place = bounds[child], child
    copy_rows(boxes[last], boxes[place])
    bounds[place] = bounds[last]


@inner
def _side_to_split(problem: Problem, scratch: Scratch, box: Floats, shortest: float) -> int:
    """The side along which the objective can change most, or -1 if none is long enough."""
    has_slopes = True
    for i in range(len(box)):
        has_slopes &= scratch.vectors[SCORES, i] < INF
    best, best_score = -1, -1.0
    for i in range(len(box)):
        lo, hi = get(box, i)
        whole = problem.domain[i, 1] - problem.domain[i, 0]
        size = min(max(pairs.magnitude((lo, hi)), min(whole, 1.0)), 1e300)
        if lo < pairs.split_point((lo, hi)) < hi and hi - lo > shortest * size:
            weight = (
                scratch.vectors[SCORES, i] if has_slopes else 1.0 / (whole if whole < INF else size)
            )
            score = (hi - lo) * weight if weight > 0.0 else 0.0
            if score > best_score:
                best, best_score = i, score
    return best


@kernel
def search(
    problem: Problem, scratch: Scratch, boxes: Floats, bounds: Floats, box: Floats, stop: Integers
) -> None:
    """Go on until no box is open, the limit is reached, or the arrays are full."""
    progress = problem.progress[0]
    while 0 < progress.open < len(bounds) - progress.finished - 1:
        if progress.examined >= progress.limit or stop[0]:
            return
        bound = bounds[0]
        if bound > progress.best:
            progress.open = 0
            return
        copy_rows(boxes[0], box)
        _drop_first(boxes, bounds, progress.open)
        progress.open -= 1
        progress.examined += 1
        value = pairs.intersect(prune(problem, scratch, box), (bound, INF))
        if pairs.is_empty(value):
            continue
        allowed = max(progress.tolerance, progress.relative * abs(progress.best))
        allowed = max(allowed, 2 * progress.noise) if progress.best < INF else -1.0
        is_known = progress.best - value[0] <= allowed
        side = -1
        if not (is_known and value[1] - progress.best <= allowed):
            side = _side_to_split(problem, scratch, box, _SHORT_SIDE if is_known else 0.0)
        if side < 0:
            progress.finished += 1
            copy_rows(box, boxes[len(bounds) - progress.finished])
            bounds[len(bounds) - progress.finished] = value[0]
            continue
        middle, hi = pairs.split_point(get(box, side)), box[side, 1]
        box[side, 1] = middle
        _push(boxes, bounds, progress.open, box, value[0])
        box[side, 0], box[side, 1] = middle, hi
        _push(boxes, bounds, progress.open + 1, box, value[0])
        progress.open += 2
