"""How long a Taylor step to try, how much room to give its trial box, and when to give up."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, get
from intervalobs.compilation.decorators import inner
from intervalobs.flow.taylor import Expansion

# The remainder of a step may be this share of a state's size, plus this share of its width.
_OF_SIZE = 1e-15
_OF_WIDTH = 1e-5
# Across a kink, first-order steps of this share of the whole time are taken.
KINK_STEP = 2.0**-20
SHORTEST_STEP = 2.0**-44
USELESS_WIDTH = 10.0
"""A box this many times its first size, and that of its centre, is given up if it is slow too."""

# The columns of `slack`.
REMAINDER, SPEED = range(2)


@inner
def after_success(length: float) -> float:
    return 1.3 * length


@inner
def after_failure(length: float) -> float:
    return 0.6 * length


@inner
def set_slack(start: Expansion, box: Floats, lower_count: int, slack: Floats) -> None:
    """For each state, the remainder allowed, and a generous guess at its speed."""
    largest = 1e-280
    fastest = 0.0
    for i in range(len(box)):
        largest = max(largest, pairs.magnitude(get(box, i)))
        fastest = max(fastest, pairs.magnitude(get(start.series[1], i)))
    for i in range(len(box)):
        width = box[i, 1] - box[i, 0]
        if i < 2 * lower_count:
            width = box[i % lower_count + lower_count, 1] - box[i % lower_count, 0]
            # Corners that are swapped give no bounds, and need less accuracy.
            width *= 1e-3 if width > 0.0 else -0.5
        size = pairs.magnitude(get(box, i)) + 1e-3 * largest
        slack[i, REMAINDER] = _OF_SIZE * size + _OF_WIDTH * width + 1e-6 * _OF_SIZE * fastest
        slack[i, SPEED] = 2 * fastest
