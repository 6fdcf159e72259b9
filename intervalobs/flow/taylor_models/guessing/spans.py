"""How long a step to take, and at how many times within it to bound the set."""

import math

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.flow.taylor_models.basis import ORDER

# A step may add this share of a state's size, plus this share of its remainder so far.
_OF_SIZE = 1e-13
_OF_REMAINDER = 1e-3
_HALVING_GAIN = 1.7
_SAG_OF_SPREAD = 0.004
_MOST_CHORDS = 8


def first_span(norms: Floats, radii: Floats, longest: float) -> tuple[float, Floats]:
    """The span at which the last terms in time reach the error allowed, and that error."""
    sizes = norms[:, 0] + 1e-6 * norms[:, 0].max()
    allowed = _OF_SIZE * sizes + _OF_REMAINDER * radii
    span = longest
    for power in (ORDER - 1, ORDER):
        span = min(span, float(np.min(allowed / norms[:, power])) ** (1 / power))
    return span, 10 * ORDER * allowed


def gains(defect: Floats, defect_of_half: Floats, allowed: Floats) -> bool:
    """Whether two half steps would do much better than one."""
    return bool(np.any((defect > allowed) & (defect > _HALVING_GAIN * defect_of_half)))


def chord_count(sag: Floats, spreads: Floats) -> int:
    shares = np.fmin(sag / (_SAG_OF_SPREAD * spreads), _MOST_CHORDS**2)
    return max(1, math.ceil(math.sqrt(shares.max())))
