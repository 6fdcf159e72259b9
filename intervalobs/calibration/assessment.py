"""A published assessment: numbers and fishing mortality by year and age, and the biology."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.data.ranges import as_range, as_ranges, is_sequence
from intervalobs.errors import InputError
from intervalobs.models.age.model import MAX_AGES

ByAge = tuple[Fraction, ...]
WithGaps = tuple[Fraction | None, ...]


class Assessment:
    """`numbers` (at the start of the year) and `fishing_mortality` are years × ages.

    `numbers` may run one year longer. None or NaN is a value that was not published, in that last
    year or in `fishing_mortality`. The other arguments have the meanings of a model file, and the
    biology may be left to the series.
    """

    def __init__(
        self,
        numbers: Any,
        fishing_mortality: Any,
        *,
        first_year: int,
        mortality: Any = None,
        fecundity: Any = None,
        weight: Any = None,
        catch_weight: Any = None,
        plus_group: bool = True,
        first_age: int = 1,
        spawning_time: Mapping[str, Any] | None = None,
        yearly: Mapping[str, Mapping[int, Any]] | None = None,
    ) -> None:
        first = _whole(first_year, "first_year", signed=True)
        rows, fishing = _rows(numbers, "numbers"), _rows(fishing_mortality, "fishing_mortality")
        if len(rows) - len(fishing) not in (0, 1):
            raise InputError(
                f"fishing_mortality has {len(fishing)} years and numbers has {len(rows)}; "
                "give the same, or one more year of numbers"
            )
        self.years = range(first, first + len(fishing))
        self.ages = len(rows[0])
        if not 2 <= self.ages <= MAX_AGES:
            raise InputError(f"numbers has {self.ages} ages; give from 2 to {MAX_AGES}")
        self.first_age = _whole(first_age, "first_age")
        self.true_ages = range(self.first_age, self.first_age + self.ages)
        self.numbers = [self._numbers(rows[k], year) for k, year in enumerate(self.years)]
        self.fishing_mortality = [
            self._with_gaps(row, f"fishing_mortality in {year}")
            for year, row in zip(self.years, fishing, strict=True)
        ]
        self.closing_numbers: WithGaps | None = None
        """At the start of the year after the last fishing mortality."""
        if len(rows) > len(fishing):
            # Programs print 0 for the recruits that they cannot estimate yet.
            closing = self._with_gaps(rows[-1], f"numbers in {self.years.stop}")
            self.closing_numbers = tuple(number or None for number in closing)
        given = {"fecundity": fecundity, "mortality": mortality}
        given |= {"weight": weight, "catch_weight": catch_weight}
        self.biology = {k: self._by_age(v, k) for k, v in given.items() if v is not None}
        self.spawning_time = {
            name: self._by_age(shares, f"spawning_time.{name}")
            for name, shares in (spawning_time or {}).items()
        }
        self.yearly = {
            name: {year: self._by_age(row, f"{name} in {year}") for year, row in table.items()}
            for name, table in (yearly or {}).items()
        }
        self.plus_group = bool(plus_group)
        if "fecundity" in self.biology and not any(self.biology["fecundity"]):
            raise InputError("fecundity is 0 at every age; give the weight of spawners per fish")

    def _numbers(self, row: Any, year: int) -> ByAge:
        numbers = []
        given = self._with_gaps(row, f"numbers in {year}")
        for age, number in zip(self.true_ages, given, strict=True):
            if number is None:
                raise InputError(
                    f"the number at age {age} in {year} is missing; give it, or leave out that year"
                )
            if number == 0:
                raise InputError(
                    f"the number at age {age} in {year} is 0, and a deviation is a "
                    "ratio; give it to more digits, or merge that age into the plus group"
                )
            numbers.append(number)
        return tuple(numbers)

    def _with_gaps(self, row: Any, name: str) -> WithGaps:
        values = self._by_age([0 if _is_gap(value) else value for value in row], name)
        return tuple(
            None if _is_gap(given) else value for given, value in zip(row, values, strict=True)
        )

    def _by_age(self, value: Any, name: str) -> ByAge:
        ranges = as_ranges(value, self.ages, name)
        if not all(item.is_known for item in ranges):
            raise InputError(f"{name} is a range; give one number for each age")
        return tuple(item.min for item in ranges)

    def __repr__(self) -> str:
        return f"<Assessment of {self.ages} ages, {self.years[0]} to {self.years[-1]}>"


def _is_gap(value: Any) -> bool:
    return value is None or (isinstance(value, float | np.floating) and math.isnan(value))


def _whole(value: Any, name: str, *, signed: bool = False) -> int:
    number = as_range(value, name, signed=signed).min
    if number.denominator != 1:
        raise InputError(f"{name} is {number}; give a whole number")
    return int(number)


def _rows(table: Any, name: str) -> list[Any]:
    table = table.to_numpy() if hasattr(table, "to_numpy") else table
    if not is_sequence(table) or not len(table) or not all(map(is_sequence, table)):
        raise InputError(f"{name} needs one row for each year, with one value for each age")
    return list(table)
