"""The optimiser of Guiro, Iggidr and Ngom (2009), section 2.1, kept as printed for comparison."""

from collections import deque
from collections.abc import Callable

Box = list[tuple[float, float]]


def bisect_as_printed(
    enclose: Callable[[Box], tuple[float, float]], domain: Box, width: float, budget: int
) -> tuple[list[tuple[Box, float]], float, int]:
    """Split boxes, oldest first, until the next one is no wider than `width` (the paper's η).

    `enclose` is the inclusion function, in any arithmetic. Returns the boxes left with their
    lower bounds, an upper bound on the minimum, and the number of boxes split.
    """
    lower, best = enclose(domain)
    queue = deque([(domain, lower)])
    splits = 0
    while queue and splits < budget and max(hi - lo for lo, hi in queue[0][0]) > width:
        box, _ = queue.popleft()
        splits += 1
        widest = max(range(len(box)), key=lambda i: box[i][1] - box[i][0])
        lo, hi = box[widest]
        for side in ((lo, _middle(lo, hi)), (_middle(lo, hi), hi)):
            half = [*box[:widest], side, *box[widest + 1 :]]
            lower = enclose(half)[0]
            if lower <= best:
                queue.append((half, lower))
                best = min(best, enclose([(_middle(*ends),) * 2 for ends in half])[1])
    return list(queue), best, splits


def _middle(lo: float, hi: float) -> float:
    return min(max(lo / 2 + hi / 2, lo), hi)
