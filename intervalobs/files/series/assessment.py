"""Read a published assessment: two tables by year and age, and the biology."""

import statistics
from fractions import Fraction
from pathlib import Path
from typing import Any

from intervalobs.calibration.assessment import Assessment
from intervalobs.calibration.biology import biology_keys
from intervalobs.errors import InputError
from intervalobs.files.models.reader import load_age_structured
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.series.published.biology import read_biology
from intervalobs.files.series.published.grids import (
    FISHING_HEADINGS,
    NUMBERS_HEADINGS,
    describe_ages,
    exact,
    read_grids,
)
from intervalobs.files.tables.notation import named_mark
from intervalobs.files.text import FilePath, blaming

# Under 1% of the fish would survive a year of this.
_UNHEARD_OF_FISHING = Fraction(5)

Rows = dict[int, list[Fraction | None]]


def read_assessment(
    numbers: FilePath,
    fishing_mortality: FilePath,
    biology: FilePath | None = None,
    *,
    plus_group: bool | None = None,
    decimal: str | None = None,
    notify: Notify | None = None,
) -> Assessment:
    """The first two are tables by year and true age, wide or long, or Lowestoft files.

    `biology` is a model file, a table by age or by year and age, or a folder of ICES TAF tables or
    Lowestoft files. The last age is a plus group unless a model file or `plus_group` says no.
    """
    mark = None if decimal is None else named_mark(decimal)
    ages, stock = _by_year(numbers, "numbers", NUMBERS_HEADINGS, mark, notify)
    fished, fishing = _by_year(
        fishing_mortality, "fishing_mortality", FISHING_HEADINGS, mark, notify
    )
    if (typical := _median(fishing)) > max(_UNHEARD_OF_FISHING, _median(stock)):
        raise InputError(
            f"{fishing_mortality}: a typical fishing mortality is {float(typical):.3g}, so the two "
            "tables may be swapped; give the numbers first, and then the fishing mortality"
        )
    years = list(stock)
    if len(years) > 1 and (years[-1] not in fishing or None in stock[years[-1]]):
        years.pop()
    with blaming(fishing_mortality):
        if missing := [year for year in years if year not in fishing]:
            raise InputError(f"there is no row for {listed(missing)}; give the years of {numbers}")
        if fished[0] < ages[0] or fished[-1] != ages[-1]:
            raise InputError(
                f"the ages are {describe_ages(fished)} but {numbers} has {describe_ages(ages)}; "
                "give the same true ages"
            )
    keys: dict[str, Any] = {}
    if biology is not None and Path(biology).suffix.lower() == ".toml":
        keys = _model_biology(biology, ages)
    elif biology is not None:
        keys = _table_biology(biology, ages, mark, notify)
    if "fecundity" in keys and not any(keys["fecundity"]):
        raise InputError(f"{biology}: no age spawns; give a fecundity or maturity above 0")
    if plus_group is not None:
        keys["plus_group"] = plus_group
    unpublished = [None] * (len(ages) - len(fished))
    with blaming(numbers):
        return Assessment(
            list(stock.values()),
            [[*unpublished, *fishing[year]] for year in years],
            first_year=years[0],
            first_age=ages[0],
            **keys,
        )


def _median(rows: Rows) -> Fraction:
    return statistics.median(value for row in rows.values() for value in row if value is not None)


def _by_year(
    path: FilePath, name: str, headings: str, mark: str | None, notify: Notify | None
) -> tuple[range, Rows]:
    """The true ages, and the years from the first to the last that has a value."""
    with blaming(path):
        grid = read_grids(path, {name: headings}, name, mark, notifier(notify, str(path)))[name]
        rows = {year: exact(row) for year, row in grid.rows.items() if year is not None}
        if not rows:
            raise InputError("the column 'year' is missing; add it, with one row for each year")
        filled = [year for year, row in rows.items() if any(value is not None for value in row)]
        if not filled:
            raise InputError("every value is missing; give the published ones")
        return grid.ages, {year: rows[year] for year in range(filled[0], filled[-1] + 1)}


def _table_biology(
    path: FilePath, ages: range, mark: str | None, notify: Notify | None
) -> dict[str, Any]:
    with blaming(path):
        tables = read_biology(path, ages, mark, notifier(notify, str(path)))
    keys: dict[str, Any] = {}
    for name, table in tables.items():
        if None not in table:
            keys.setdefault("yearly", {})[name] = table
        elif name.startswith("spawning_"):
            keys.setdefault("spawning_time", {})[name.removeprefix("spawning_")] = table[None]
        else:
            keys[name] = table[None]
    return keys


def _model_biology(path: FilePath, ages: range) -> dict[str, Any]:
    model = load_age_structured(path, "calibrate")
    with blaming(path):
        if model.ages != len(ages) or model.first_age not in (None, ages[0]):
            raise InputError(
                f"the ages are {describe_ages(model.true_ages)} but the numbers have "
                f"{describe_ages(ages)}; give the same true ages"
            )
        if model.season.min != 1:
            raise InputError("a published fishing mortality is for a year; remove season")
        return {**biology_keys(model), "plus_group": model.plus_group}
