"""What the source of a series says about it, beyond its readings."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from intervalobs.data.ranges import Range

_BY_AGE = re.compile(r"(.+)_(-?[0-9]{1,9})")


@dataclass(frozen=True)
class Description:
    title: str | None = None
    first_age: int | None = None
    """The true age of the youngest class, if the source states it."""
    age_offset: int = 0
    """The true age of a column's fish, less the number in its name."""
    catch_is_by_position: bool = False
    """Whether `catch_1` stands for a model's youngest class, whatever its age."""
    is_from_file: bool = False
    """If so, it may hold surveys meant for other models, and a 0 for a reading that it lacks."""
    timings: Mapping[str, Range] = field(default_factory=dict)
    """By survey, the shares of the year at which it starts and ends."""
    empty_columns: tuple[str, ...] = ()
    """Columns by age with no reading. A sum over ages that needs one is unknown."""
    plus_columns: tuple[str, ...] = ()
    """Columns that also hold all older fish."""
    told: frozenset[str] = frozenset()
    """The notes that the user has had, so that none is given twice."""


class Column(NamedTuple):
    stem: str
    age: int | None


def split_column(name: str) -> Column:
    """`survey_x_3` has the stem `survey_x` and the age 3. A total has no age."""
    found = _BY_AGE.fullmatch(name)
    return Column(found[1], int(found[2])) if found else Column(name, None)


def shifted_column(name: str, years: int) -> str:
    stem, age = split_column(name)
    return name if age is None else f"{stem}_{age + years}"


def ages_by_stem(names: Iterable[str]) -> dict[str, list[int]]:
    """The ages of each kind of column, rising."""
    ages: dict[str, set[int]] = {}
    for stem, age in map(split_column, names):
        if age is not None:
            ages.setdefault(stem, set()).add(age)
    return {stem: sorted(found) for stem, found in ages.items()}


def survey_of(name: str) -> str | None:
    """The survey that a column belongs to, if any."""
    stem = split_column(name).stem if name.count("_") > 1 else name
    return stem.removeprefix("survey_") if stem.startswith("survey_") else None


def is_catch_at_age_or_index(name: str) -> bool:
    stem, age = split_column(name)
    return survey_of(name) is not None or (stem == "catch" and age is not None)
