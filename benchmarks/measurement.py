"""Time a call after warm-up, in the same way for every solver."""

import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple

REPEAT_FOR_SECONDS = 0.3
NO_WARM_UP_AFTER_SECONDS = 1


class Measurement(NamedTuple):
    answer: Any
    cpu: float
    """Seconds, summed over all threads."""
    wall: float
    megabytes: float = 0.0
    """Peak resident memory of the whole process, imports included."""


class Bounds(NamedTuple):
    """The answer of a search: a range for each age, or for one minimum."""

    lower: list[float]
    upper: list[float]
    is_finished: bool

    @property
    def widths(self) -> list[float]:
        return [hi - lo for lo, hi in zip(self.lower, self.upper, strict=True)]

    def holds(self, point, slack: float = 0.0) -> bool:
        """Whether the point is inside, give or take `slack` times its size."""
        return all(
            lo - slack * abs(x) <= x <= hi + slack * abs(x)
            for lo, x, hi in zip(self.lower, point, self.upper, strict=True)
        )


def measure(solve: Callable, prepare: Callable[[], tuple] = tuple) -> Measurement:
    """The median time of `solve(*prepare())`, leaving out `prepare`.

    The first call is a warm-up, unless it is so long that warming up cannot matter.
    """
    first = _time_once(solve, prepare())
    if first.cpu > NO_WARM_UP_AFTER_SECONDS:
        return first
    runs, end = [], time.process_time() + REPEAT_FOR_SECONDS
    while time.process_time() < end or not runs:
        runs.append(_time_once(solve, prepare())._replace(answer=None))
    cpu, wall = zip(*((run.cpu, run.wall) for run in runs), strict=True)
    return Measurement(first.answer, statistics.median(cpu), statistics.median(wall))


def measure_each(solve: Callable, cases: list[tuple]) -> Measurement:
    """The answer lists the measurement of each case, so that one process can serve them all."""
    runs = [measure(solve, lambda case=case: case) for case in cases]
    return Measurement(runs, sum(run.cpu for run in runs), sum(run.wall for run in runs))


def _time_once(solve: Callable, arguments: tuple) -> Measurement:
    wall, cpu = time.perf_counter(), time.process_time()
    answer = solve(*arguments)
    return Measurement(answer, time.process_time() - cpu, time.perf_counter() - wall)
