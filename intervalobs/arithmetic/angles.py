"""The angle of a point, and an angle less its whole turns, on (lo, hi) pairs.

Both take values in (-π, π]. The angle is undefined at the origin, and jumps at the *cut*, where
y = 0 and x < 0.
"""

import numpy as np

from intervalobs.arithmetic import pairs, reverse
from intervalobs.arithmetic.derived import angle_bounds
from intervalobs.arithmetic.elementary import LARGEST_ANGLE
from intervalobs.arithmetic.pairs import EMPTY, NON_NEGATIVE, PI, ZERO, Pair
from intervalobs.compilation.decorators import inner

ANY_ANGLE = (-PI[1], PI[1])
TURN = (2 * PI[0], 2 * PI[1])


@inner
def _upper_angles(y: Pair, x: Pair) -> Pair:
    """For y >= 0. The angle falls with x. It rises with y where x > 0, and falls where x < 0."""
    if y[1] == 0.0:
        return pairs.hull(ZERO if x[1] > 0.0 else EMPTY, PI if x[0] < 0.0 else EMPTY)
    least = angle_bounds(y[0] if x[1] > 0.0 else y[1], x[1])[0]
    return least, angle_bounds(y[0] if x[0] < 0.0 else y[1], x[0])[1]


@inner
def arctan2(y: Pair, x: Pair) -> Pair:
    if pairs.is_empty(y) or pairs.is_empty(x):
        return EMPTY
    if y[0] < 0.0 <= y[1] and x[0] < 0.0:
        return ANY_ANGLE
    above = _upper_angles((max(y[0], 0.0), y[1]), x) if y[1] >= 0.0 else EMPTY
    below = _upper_angles((max(-y[1], 0.0), -y[0]), x) if y[0] < 0.0 else EMPTY
    return pairs.hull(above, pairs.negate(below))


@inner
def solve_arctan2(y: Pair, x: Pair, angle: Pair, is_for_x: bool) -> Pair:
    """Enclose the y, or the x, at which the angle can be in this range."""
    # y = r·sin and x = r·cos for some r > 0. The sine has the sign of the angle.
    signs = 0.0 if angle[0] >= 0.0 else -1.0, 0.0 if angle[1] <= 0.0 else 1.0
    sine, cosine = pairs.intersect(pairs.sine(angle, 0), signs), pairs.sine(angle, 1)
    own, own_share, other, other_share = (x, cosine, y, sine) if is_for_x else (y, sine, x, cosine)
    radius = reverse.solve_product(other_share, other, NON_NEGATIVE)
    return pairs.intersect(own, pairs.multiply(radius, own_share))


@inner
def arctan2_slopes(y: Pair, x: Pair) -> tuple[Pair, Pair]:
    """The derivatives by y and by x, away from the origin and the cut."""
    square = pairs.add(pairs.square(y), pairs.square(x))
    return pairs.divide(x, square), pairs.divide(pairs.negate(y), square)


@inner
def wrap(x: Pair) -> Pair:
    """Exactly ANY_ANGLE unless it is proved that x holds no odd multiple of π, where it jumps."""
    if pairs.is_empty(x):
        return EMPTY
    if pairs.magnitude(x) > LARGEST_ANGLE:
        return ANY_ANGLE
    # Any whole number of turns is the right one if it leaves x strictly between -π and π.
    rest = pairs.subtract(x, pairs.scale(float(np.rint(x[0] / TURN[0])), TURN))
    return rest if pairs.magnitude(rest) <= PI[0] else ANY_ANGLE
