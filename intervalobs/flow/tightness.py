"""Check bounds on a flow against single solutions, which are enclosed like any other."""

import math
import sys
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.flow.integrator import Integrator
from intervalobs.flow.path import Path

# Bounds have closed on their solutions within these shares of a state's size, and of its peak.
_OF_SIZE = 1e-10
_OF_PEAK = 1e-13
_MOST_CORNERS = 64


class Witnesses:
    """How far real solutions are proved to reach. Bounds are times × states × (lo, hi)."""

    def __init__(self, times: Floats, states: int, tolerance: float) -> None:
        self.times, self.tolerance = times, tolerance
        self.attained = np.full((len(times), states, 2), (math.inf, -math.inf))
        """Some solution is at most the first, and some at least the second."""
        self._peaks = np.zeros((len(times), states))
        """Up to each time, since rounding at a peak blurs only what follows it."""

    def add(self, attained: Floats) -> None:
        known = self.attained[: len(attained)]
        known[..., 0] = np.minimum(known[..., 0], attained[..., 0])
        known[..., 1] = np.maximum(known[..., 1], attained[..., 1])

    def note_peaks(self, path: Path) -> None:
        """From the path of a single solution."""
        known = self._peaks[1 : len(path.ends)]
        known[:] = np.maximum(known, np.maximum.accumulate(np.abs(path.tubes).max(axis=-1)))

    def gaps(self, ends: Floats) -> Floats:
        """How far each finite bound is beyond every solution found."""
        return np.asarray((self.attained[: len(ends)] - ends) * (1, -1))

    def open_bounds(self, ends: Floats, tolerance: float | None = None) -> Any:
        """Which finite bounds are not yet within the tolerance of a solution."""
        # A width that overflowed would allow any gap.
        widths = np.minimum(np.diff(ends), sys.float_info.max)
        closed = np.maximum(
            _OF_SIZE * np.abs(ends).min(axis=-1), _OF_PEAK * self._peaks[: len(ends)]
        )
        room = (tolerance or self.tolerance) * widths
        is_open = (widths > closed[..., None]) & (self.gaps(ends) > room)
        is_open[0] = False
        return is_open

    def are_near(self, ends: Floats, tolerance: float | None = None) -> bool:
        return bool(np.isfinite(ends).all() and not self.open_bounds(ends, tolerance).any())

    def search(self, integrator: Integrator, box: Floats, ends: Floats) -> None:
        """Follow the centre, the middles of faces, and the corners that those point to.

        `ends` may stop before the last time, and the box may have further states.
        """
        if not np.isfinite(ends).all() or self.are_near(ends):
            return
        centre = Interval.unchecked(box[:, 0], box[:, 1]).mid
        middle = self._follow(integrator, centre, len(ends))
        is_rising = np.ones((*middle.shape, len(box)), dtype=bool)
        for side in np.flatnonzero(box[:, 0] < box[:, 1]):
            if self.are_near(ends):
                return
            start = np.array(centre)
            start[side] = box[side, 1]
            is_rising[..., side] = self._follow(integrator, start, len(ends)) >= middle
        tried: set[bytes] = set()
        while (is_open := self.open_bounds(ends)).any() and len(tried) < _MOST_CORNERS:
            time, state, is_upper = np.argwhere(is_open)[-1]
            corner = np.where(is_rising[time, state] == is_upper, box[:, 1], box[:, 0])
            if corner.tobytes() in tried:
                break
            tried.add(corner.tobytes())
            self._follow(integrator, corner, len(ends))

    def _follow(self, integrator: Integrator, start: Floats, count: int) -> Floats:
        """Record the solution from this point, and return a guess at its course."""
        states = self.attained.shape[1]
        path = integrator.by_mean_values(np.c_[start, start], self.times[:count]).of_first(states)
        if path.times_reached < count:
            return np.zeros((count, states))
        self.note_peaks(path)
        self.add(path.ends[..., ::-1])
        return np.asarray(path.ends.mean(axis=-1))
