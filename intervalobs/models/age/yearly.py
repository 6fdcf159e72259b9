"""Biology that is known to differ from year to year."""

import bisect
import functools
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import Range, as_range, as_ranges
from intervalobs.data.series import time_label
from intervalobs.errors import InputError

SPAWNING_SHARES = ("spawning_fishing", "spawning_mortality")
"""The shares of F and of M that come before spawning."""
YEARLY_NAMES = ("mortality", "fecundity", "weight", "catch_weight", *SPAWNING_SHARES)


class YearlyValues:
    """Values at age by year. A year with none takes those of the last before it, or the first."""

    def __init__(self, name: str, by_time: Mapping[Any, Any], ages: int) -> None:
        if name not in YEARLY_NAMES:
            raise InputError(
                f"yearly.{name} cannot vary by year; use one of {', '.join(YEARLY_NAMES)}"
            )
        if not isinstance(by_time, Mapping) or not by_time:
            raise InputError(f"yearly.{name} needs a list of values at age for each year")
        self.by_time = {
            as_range(time, f"yearly.{name}", signed=True).min: as_ranges(
                values, ages, f"{name} in {time}"
            )
            for time, values in by_time.items()
        }
        self.times = sorted(self.by_time)
        for time, values in self.by_time.items():
            if not all(value.is_known and (value.min or name != "mortality") for value in values):
                wanted = "one number above 0" if name == "mortality" else "one number"
                raise InputError(f"{name} in {time_label(time)}: give {wanted} for each age")

    def at(self, time: Fraction) -> tuple[Range, ...]:
        return self.by_time[self.times[self._place(time)]]

    def bounds_at(self, time: Fraction) -> Floats:
        bounds: Floats = self._bounds[self._place(time)]
        return bounds

    def _place(self, time: Fraction) -> int:
        return max(bisect.bisect_right(self.times, time) - 1, 0)

    @functools.cached_property
    def _bounds(self) -> Floats:
        return np.array([[value.bounds for value in self.by_time[time]] for time in self.times])

    def envelope(self) -> tuple[Range, ...]:
        """The range of each age's value over the years."""
        by_age = zip(*self.by_time.values(), strict=True)
        return tuple(
            Range(min(r.min for r in years), max(r.max for r in years)) for years in by_age
        )


def yearly_bounds(tables: Sequence[YearlyValues], time: Fraction) -> Floats:
    """Each table's values at this time, one table after another."""
    return np.array([table.bounds_at(time) for table in tables]).reshape(-1, 2)
