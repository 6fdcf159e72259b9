"""Two ways to enclose the solutions from a box: Lohner's method, and differential inequalities."""

import functools
import math

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.expression.function import TracedFunction
from intervalobs.flow import taylor
from intervalobs.flow.corners import Corners
from intervalobs.flow.guessing.step_size import USELESS_WIDTH
from intervalobs.flow.path import Path, run_steps
from intervalobs.flow.tangents import with_tangents

DEFAULT_STEPS = 200_000

_ORDER = 16
# Segments are charged to the budget at about the steps that each takes.
_FREE_SEGMENTS = 40
_STEPS_A_SEGMENT = 50
_MOST_SETBACKS = 8
_FEW_FAILURES = 40


class Integrator:
    """For one field. Constants that are only known as ranges are states with derivative 0."""

    def __init__(self, field: TracedFunction, most_steps: int = DEFAULT_STEPS) -> None:
        self.field = field
        self.size = len(field.inputs)
        self.most_steps = most_steps

    @functools.cached_property
    def _corners(self) -> Corners:
        return Corners(self.field)

    def by_mean_values(self, box: Floats, times: Floats) -> Path:
        return run_steps(self._variational, box, times, 0, self.most_steps)

    @functools.cached_property
    def _variational(self) -> tuple[taylor.Expansion, taylor.Expansion]:
        field, states = self.field, range(self.size)
        whole = with_tangents(field, states, states)
        return taylor.prepare(field, _ORDER), taylor.prepare(whole, _ORDER)

    def by_inequalities(self, box: Floats, times: Floats, *, briefly: bool = False) -> Path:
        """Follow a lower and an upper corner, in segments where the slopes' signs are checked."""
        ends = np.full((len(times), self.size, 2), ENTIRE)
        tubes = np.full((len(times) - 1, self.size, 2), (math.inf, -math.inf))
        ends[0] = box
        now = times[0]
        count = 1
        first_size = np.abs(box).max()
        setbacks = 0
        whole = span = times[-1, 1] - times[0, 0]
        most_segments = len(times) + _FREE_SEGMENTS + self.most_steps // _STEPS_A_SEGMENT
        failures = 0
        for _ in range(min(most_segments, self.most_steps)):
            if count == len(times) or not span > 1e-9 * whole or setbacks > _MOST_SETBACKS:
                break
            if briefly and failures > _FEW_FAILURES:
                break
            stops = times[count : np.searchsorted(times[:, 0], now[1] + span, side="right")]
            grid = np.vstack([now, stops if len(stops) else [now[1] + span] * 2])
            segment = self._corners.follow(box, grid)
            if segment is None:
                failures += 1
                span = (grid[-1, 0] - now[0]) / 2
                size = first_size + np.abs(box.sum(axis=1)).max() / 2
                if np.diff(box).max() > USELESS_WIDTH * size:
                    setbacks += 1
                continue
            covered = tubes[count - 1 : count - 2 + len(grid)]
            covered[..., 0] = np.minimum(covered[..., 0], segment.tubes[..., 0])
            covered[..., 1] = np.maximum(covered[..., 1], segment.tubes[..., 1])
            ends[count : count + len(stops)] = segment.ends[1 : 1 + len(stops)]
            box, now = segment.ends[-1], grid[-1]
            count += len(stops)
            span *= 1.5
        tubes[count - 1 :] = ENTIRE
        return Path(ends, tubes, count, float(now[0]))
