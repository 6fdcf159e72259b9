"""Run the compiled steps, and hold what they proved."""

from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.flow import stepping, taylor
from intervalobs.flow.doubleton import allocate_doubleton
from intervalobs.search.interrupt import run_interruptibly

BRIEF_STEPS = 500


class Path(NamedTuple):
    """The whole line stands wherever nothing was proved."""

    ends: Floats
    """times × states × (lo, hi)."""
    tubes: Floats
    """From each time to the next."""
    times_reached: int
    reached: float

    def __and__(self, other: "Path") -> "Path":
        """What two paths prove together, of solutions that both hold."""
        return Path(
            intersect(self.ends, other.ends),
            intersect(self.tubes, other.tubes),
            max(self.times_reached, other.times_reached),
            max(self.reached, other.reached),
        )

    def of_first(self, states: int) -> "Path":
        return self._replace(ends=self.ends[:, :states], tubes=self.tubes[:, :states])


def intersect(first: Floats, second: Floats) -> Floats:
    """Of two arrays whose last axis is (lo, hi)."""
    return np.stack(
        [np.maximum(first[..., 0], second[..., 0]), np.minimum(first[..., 1], second[..., 1])],
        axis=-1,
    )


def box_hull(boxes: Floats) -> Floats:
    """Along the first axis of an array whose last axis is (lo, hi)."""
    return np.stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)], axis=-1)


def hull_of(paths: list[Path]) -> Path:
    """A path that holds the solutions of them all."""
    ends, tubes = (
        box_hull(np.array([p.ends for p in paths])),
        box_hull(np.array([p.tubes for p in paths])),
    )
    return Path(ends, tubes, min(p.times_reached for p in paths), min(p.reached for p in paths))


def run_steps(
    expansions: tuple[taylor.Expansion, taylor.Expansion],
    box: Floats,
    times: Floats,
    lower_count: int,
    most_steps: int,
) -> Path:
    require_default_float_mode()
    size = len(box)
    stop = np.zeros(1, dtype=np.int64)
    ends, tubes = np.full((len(times), size, 2), ENTIRE), np.full((len(times) - 1, size, 2), ENTIRE)
    ends[0] = box
    shape = allocate_doubleton(0 if lower_count else size)
    counts = []

    def attempt(steps: int) -> stepping.Run:
        run = stepping.Run(
            times,
            ends,
            tubes,
            np.empty((stepping.SCRATCH_BOXES, size, 2)),
            np.empty(1),
            steps + len(times),
            stop,
        )
        counts.append(stepping.integrate(*expansions, shape, lower_count, run))
        return run

    # Most runs are too brief to be worth a thread of their own.
    runs = [attempt(min(most_steps, BRIEF_STEPS))]
    if counts[-1] < len(times) and most_steps > BRIEF_STEPS:
        run_interruptibly([lambda: runs.append(attempt(most_steps))], stop)
    tubes[counts[-1] - 1 :] = ENTIRE
    return Path(ends, tubes, counts[-1], float(runs[-1].reached[0]))
