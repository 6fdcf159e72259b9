"""Check bounds on a flow against single solutions, which are enclosed like any other."""

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.flow.integrator import Integrator

# Bounds have closed on their solutions within these shares of a state's size, and of its peak.
_OF_SIZE = 1e-10
_OF_PEAK = 1e-13
_MOST_CORNERS = 64


def is_tight(integrator: Integrator, ends: Floats, times: Floats, tolerance: float) -> bool:
    """Whether each bound is proved within `tolerance` times its width of some solution.

    `ends` is times × states × (lo, hi), and its first row is the box that the solutions start in.
    The starts tried are the centre, the middles of faces, and the corners that those point to.
    """
    if not np.isfinite(ends).all():
        return False
    box = ends[0]
    widths = np.diff(ends)[..., 0]
    sizes = np.abs(ends).min(axis=-1)
    is_open = np.stack([widths > _OF_SIZE * sizes] * 2, axis=-1)
    is_open[0] = False
    if not is_open.any():
        return True
    room = tolerance * widths

    def follow(start: Floats) -> Floats:
        """Settle the bounds that this solution comes near, and return a guess at its course."""
        path = integrator.by_mean_values(np.c_[start, start], times)
        if path.times_reached < len(times):
            return np.zeros_like(widths)
        peaks = np.abs(path.tubes).max(axis=(0, 2))
        is_open[widths <= _OF_PEAK * peaks] = False
        is_open[..., 0] &= path.ends[..., 1] - ends[..., 0] > room
        is_open[..., 1] &= ends[..., 1] - path.ends[..., 0] > room
        return np.asarray(path.ends.mean(axis=-1))

    centre = Interval.unchecked(box[:, 0], box[:, 1]).mid
    middle = follow(centre)
    is_rising = np.ones((*widths.shape, len(box)), dtype=bool)
    for side in np.flatnonzero(widths[0]):
        if not is_open.any():
            return True
        start = np.array(centre)
        start[side] = box[side, 1]
        is_rising[..., side] = follow(start) >= middle
    tried: set[bytes] = set()
    while is_open.any() and len(tried) < _MOST_CORNERS:
        time, state, is_upper = np.argwhere(is_open)[-1]
        corner = np.where(is_rising[time, state] == is_upper, box[:, 1], box[:, 0])
        if corner.tobytes() in tried:
            break
        tried.add(corner.tobytes())
        follow(corner)
    return not is_open.any()
