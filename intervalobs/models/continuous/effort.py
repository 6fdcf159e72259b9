"""Fishing effort in continuous time: a constant, a range, or a function of time."""

import bisect
import itertools
from collections.abc import Callable, Sequence
from typing import Any

from intervalobs.data.ranges import Range, as_range
from intervalobs.errors import InputError


class Schedule:
    """A piecewise constant effort: each value holds from its time on, and the first before that."""

    def __init__(self, times: Sequence[Any], values: Sequence[Any]) -> None:
        self.times = [as_range(time, "effort.times", signed=True).middle for time in times]
        self._levels = levels = [as_range(value, "effort.values") for value in values]
        if not levels or len(levels) != len(self.times):
            raise InputError("effort.times and effort.values need the same number of entries")
        if any(later <= earlier for earlier, later in itertools.pairwise(self.times)):
            raise InputError("effort.times must rise; give each time once, in order")
        self.values = [level.middle for level in levels]
        self.range = Range(min(level.min for level in levels), max(level.max for level in levels))

    def level(self, time: float) -> Range:
        return self._levels[self._place(time)]

    def _place(self, time: float) -> int:
        return max(bisect.bisect_right(self.times, time) - 1, 0)

    def __call__(self, time: float) -> float:
        return self.values[self._place(time)]


class Effort:
    """What is known of the effort: its exact limits, its course over time, or both."""

    def __init__(self, given: Any, limits: Any = None, *, signed: bool = False) -> None:
        self.course: Callable[[float], float] | None = given if callable(given) else None
        if limits is not None and self.course is None:
            raise InputError(
                "effort_range goes with an effort that is a function of time; leave it out"
            )
        known = getattr(given, "range", limits) if callable(given) else given
        self._limits = None if known is None else as_range(known, "effort", signed=signed)

    @property
    def has_limits(self) -> bool:
        return self._limits is not None

    @property
    def is_constant(self) -> bool:
        return self._limits is not None and self._limits.is_known

    @property
    def limits(self) -> Range:
        if self._limits is None:
            raise InputError(
                "a proof needs limits on an effort that varies; give effort_range=(min, max)"
            )
        return self._limits

    @property
    def breaks(self) -> list[float]:
        """The times at which the effort is known to jump."""
        return self.course.times[1:] if isinstance(self.course, Schedule) else []

    def at(self, time: float) -> float:
        if self.course is not None:
            return float(self.course(time))
        if not self.is_constant:
            raise InputError(
                "the effort is only known as a range; give a number or a function of time"
            )
        return self.limits.middle
