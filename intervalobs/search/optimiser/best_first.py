"""The optimiser's main loop. Open boxes form a heap; finished ones fill the arrays from the end.

Every global minimiser is always in an open or a finished box, whose bound is at most its value.
"""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, Integers, copy_rows, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, kernel, plain_at_first
from intervalobs.search.optimiser.guessing import splitting
from intervalobs.search.optimiser.pruning import prune
from intervalobs.search.optimiser.state import Problem, Scratch

# Once the value is known, sides this short (relative to their position) are not split further.
_SHORT_SIDE = 1e-7


@inner
def _push(boxes: Floats, bounds: Floats, count: int, box: Floats, bound: float) -> None:
    while count > 0 and bounds[(count - 1) // 2] > bound:
        parent = (count - 1) // 2
        copy_rows(boxes[parent], boxes[count])
        bounds[count] = bounds[parent]
        count = parent
    copy_rows(box, boxes[count])
    bounds[count] = bound


@inner
def _drop_first(boxes: Floats, bounds: Floats, count: int) -> None:
    last = count - 1
    place = 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        if child + 1 < last and bounds[child + 1] < bounds[child]:
            child += 1
        if bounds[child] >= bounds[last]:
            break
        copy_rows(boxes[child], boxes[place])
        bounds[place] = bounds[child]
        place = child
    copy_rows(boxes[last], boxes[place])
    bounds[place] = bounds[last]


@plain_at_first(seconds=2)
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
            # This is the least bound in the heap, so no open box holds a minimiser.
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
            side = splitting.side_to_split(problem, scratch, box, _SHORT_SIDE if is_known else 0.0)
        if not 0 <= side < len(box):
            # A finished box is kept with its bound, so stopping early loses no minimiser.
            progress.finished += 1
            copy_rows(box, boxes[len(bounds) - progress.finished])
            bounds[len(bounds) - progress.finished] = value[0]
            continue
        # The halves cover the box, whichever side is split.
        middle = pairs.split_point(get(box, side))
        hi = box[side, 1]
        box[side, 1] = middle
        _push(boxes, bounds, progress.open, box, value[0])
        box[side, 0], box[side, 1] = middle, hi
        _push(boxes, bounds, progress.open + 1, box, value[0])
        progress.open += 2
