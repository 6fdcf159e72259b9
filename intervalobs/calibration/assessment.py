"""A published assessment: numbers and fishing mortality by year and age, and the biology."""

from fractions import Fraction
from typing import Any

from intervalobs.data.ranges import as_range, as_ranges, is_sequence
from intervalobs.errors import InputError
from intervalobs.models.age.model import MAX_AGES

ByAge = tuple[Fraction, ...]


class Assessment:
    """`numbers` (at the start of the year) and `fishing_mortality` are years × ages.

    The biology is one number, or one for each age, with the meanings of a model file.
    """

    def __init__(
        self,
        numbers: Any,
        fishing_mortality: Any,
        *,
        first_year: int,
        mortality: Any,
        fecundity: Any,
        weight: Any = None,
        catch_weight: Any = None,
        plus_group: bool = True,
    ) -> None:
        first = as_range(first_year, "first_year", signed=True).min
        if first.denominator != 1:
            raise InputError(f"first_year is {first_year}; give a whole number")
        rows = _rows(numbers, "numbers")
        self.years = range(int(first), int(first) + len(rows))
        self.ages = len(rows[0])
        if not 2 <= self.ages <= MAX_AGES:
            raise InputError(f"numbers has {self.ages} ages; give from 2 to {MAX_AGES}")
        self.numbers = self._table(rows, "numbers")
        self.fishing_mortality = self._table(
            _rows(fishing_mortality, "fishing_mortality"), "fishing_mortality"
        )
        given = {"fecundity": fecundity, "mortality": mortality}
        optional = {"weight": weight, "catch_weight": catch_weight}
        given |= {name: value for name, value in optional.items() if value is not None}
        self.biology = {name: self._by_age(value, name) for name, value in given.items()}
        self.plus_group = bool(plus_group)
        for year, row in zip(self.years, self.numbers, strict=True):
            if 0 in row:
                raise InputError(
                    f"the number at age {row.index(0) + 1} in {year} is 0, and a deviation is a "
                    "ratio; give it to more digits, or merge that age into the plus group"
                )
        if not any(self.biology["fecundity"]):
            raise InputError("fecundity is 0 at every age; give the weight of spawners per fish")

    def _table(self, rows: list[Any], name: str) -> list[ByAge]:
        if len(rows) != len(self.years):
            raise InputError(
                f"{name} has {len(rows)} years and numbers has {len(self.years)}; give the same"
            )
        return [
            self._by_age(row, f"{name} in {year}")
            for year, row in zip(self.years, rows, strict=True)
        ]

    def _by_age(self, value: Any, name: str) -> ByAge:
        ranges = as_ranges(value, self.ages, name)
        if not all(item.is_known for item in ranges):
            raise InputError(f"{name} is a range; give one number for each age")
        return tuple(item.min for item in ranges)

    def __repr__(self) -> str:
        return f"<Assessment of {self.ages} ages, {self.years[0]} to {self.years[-1]}>"


def _rows(table: Any, name: str) -> list[Any]:
    table = table.to_numpy() if hasattr(table, "to_numpy") else table
    if not is_sequence(table) or not len(table) or not all(map(is_sequence, table)):
        raise InputError(f"{name} needs one row for each year, with one value for each age")
    return list(table)
