"""Group boxes that touch or nearly touch."""

import numpy as np

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats, copy_rows, get, put
from intervalobs.compilation.decorators import inner, kernel, plain_at_first

# Beyond this, further boxes join the newest group: grouping must not take longer than searching.
_MOST_CLUSTERS = 1000


@inner
def _meet(first: Floats, second: Floats) -> bool:
    for i in range(len(first) // 2):
        if first[i, 0] > second[i, 1] or second[i, 0] > first[i, 1]:
            return False
    return True


@plain_at_first()
@kernel
def _merge(groups: Floats) -> int:
    """Merge in place. Each row holds a box's neighbourhood, then the box. Returns the count."""
    count = 0
    for group in groups:
        other = 0
        while other < count:
            if _meet(group, groups[other]) or other == _MOST_CLUSTERS - 1:
                for i in range(len(group)):
                    put(group, i, pairs.hull(get(group, i), get(groups[other], i)))
                count -= 1
                copy_rows(groups[count], groups[other])
                # The group has grown, so it may meet one that it missed.
                other = 0
            else:
                other += 1
        copy_rows(group, groups[count])
        count += 1
    return count


def find_clusters(boxes: Floats) -> list[Interval]:
    """The hulls of the groups, in order of position. Boxes a width apart are neighbours."""
    with np.errstate(over="ignore"):
        reach = (boxes[..., 1:] - boxes[..., :1]) / 2 + 1e-14 * np.abs(boxes).max(
            axis=-1, keepdims=True
        )
        groups = np.concatenate([boxes + reach * [-1, 1], boxes], axis=1)
    hulls = groups[: _merge(groups), boxes.shape[1] :]
    return [
        Interval.unchecked(*hull.T.copy()) for hull in sorted(hulls, key=lambda hull: hull.tolist())
    ]
