"""Read a published assessment: two tables by year and age, and the biology."""

import re
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

from intervalobs.calibration.assessment import Assessment
from intervalobs.data.ranges import as_range
from intervalobs.errors import InputError
from intervalobs.files.models.reader import load_age_structured
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.series.rows import data_rows
from intervalobs.files.tables.cells import column_key
from intervalobs.files.tables.notation import Cell, find_decimal_mark, named_mark, require_number
from intervalobs.files.tables.table import read_table
from intervalobs.files.text import FilePath, blaming

_AGE = re.compile(r"(?:age_?|x)?([0-9]{1,3})\+?")
_BIOLOGY = ("mortality", "fecundity", "weight", "catch_weight")

Rows = dict[int, dict[str, Fraction]]
"""The values of a table, by year or age and then by column."""


def read_assessment(
    numbers: FilePath,
    fishing_mortality: FilePath,
    biology: FilePath,
    *,
    plus_group: bool | None = None,
    decimal: str | None = None,
    notify: Notify | None = None,
) -> Assessment:
    """The first two tables have the columns `year` and `age_1` … `age_n`.

    `biology` is a model file, or a table of `age`, `mortality`, and either `fecundity` or
    `maturity` and `weight`. The last age is a plus group unless that file or `plus_group` says no.
    """
    mark = None if decimal is None else named_mark(decimal)
    stock, fishing = (_by_year(path, mark, notify) for path in (numbers, fishing_mortality))
    first = min(stock)
    ages = len(stock[first])
    with blaming(fishing_mortality):
        if missing := [year for year in stock if year not in fishing]:
            raise InputError(f"there is no row for {listed(missing)}; give the years of {numbers}")
        _require_ages(len(fishing[first]), ages, numbers)
    is_model = Path(biology).suffix.lower() == ".toml"
    keys = _model_biology(biology) if is_model else _table_biology(biology, mark, notify)
    with blaming(biology):
        _require_ages(len(keys["mortality"]), ages, numbers)
        if not any(keys["fecundity"]):
            raise InputError("no age spawns; give a fecundity or maturity above 0")
    if plus_group is not None:
        keys["plus_group"] = plus_group
    with blaming(numbers):
        return Assessment(
            list(stock.values()), [fishing[y] for y in stock], first_year=first, **keys
        )


def _require_ages(count: int, ages: int, numbers: FilePath) -> None:
    if count != ages:
        raise InputError(f"there are {count} ages but {numbers} has {ages}; give the same ages")


def _by_year(path: FilePath, mark: str | None, notify: Notify | None) -> dict[int, list[Fraction]]:
    def role(key: str) -> str | None:
        age = _AGE.fullmatch(key)
        if age:
            return f"age_{int(age[1])}"
        return "year" if key in ("year", "time") else None

    with blaming(path):
        rows = _read_rows(path, "year", role, mark, notifier(notify, str(path)))
        found = rows[min(rows)]
        names = [f"age_{age}" for age in range(1, len(found) + 1)]
        if not found or set(found) != set(names):
            raise InputError(
                f"the ages are {listed(list(found)) or 'missing'}; name the columns age_1, age_2 "
                "and so on, with the youngest as age_1"
            )
        return {year: [row[name] for name in names] for year, row in rows.items()}


def _table_biology(path: FilePath, mark: str | None, notify: Notify | None) -> dict[str, Any]:
    def role(key: str) -> str | None:
        return key if key in ("age", "maturity", *_BIOLOGY) else None

    with blaming(path):
        rows = _read_rows(path, "age", role, mark, notifier(notify, str(path)))
        if min(rows) != 1:
            raise InputError(f"the first age is {min(rows)}; number the youngest 1")
        keys = {name: [row[name] for row in rows.values()] for name in rows[1]}
        maturity = keys.pop("maturity", None)
        if "fecundity" not in keys and maturity and "weight" in keys:
            if max(maturity) > 1:
                raise InputError(f"a maturity is {float(max(maturity)):g}; give shares from 0 to 1")
            keys["fecundity"] = [m * w for m, w in zip(maturity, keys["weight"], strict=True)]
        if not {"mortality", "fecundity"} <= keys.keys():
            raise InputError(
                "a column is missing; give mortality, and either fecundity or maturity and weight"
            )
        return keys


def _model_biology(path: FilePath) -> dict[str, Any]:
    model = load_age_structured(path, "calibrate")
    given = {name: ranges for name, ranges in model.by_age.items() if name in _BIOLOGY}
    for name, ranges in given.items():
        if not all(item.is_known for item in ranges):
            raise InputError(f"{path}: {name} is a range or varies; give one number for each age")
    if model.season.min != 1:
        raise InputError(f"{path}: a published fishing mortality is for a year; remove season")
    values = {name: [item.min for item in ranges] for name, ranges in given.items()}
    return {**values, "plus_group": model.plus_group}


def _read_rows(
    path: FilePath, index: str, role: Callable[[str], str | None], mark: str | None, notify: Notify
) -> Rows:
    """The columns that have a role, in the order of the `index` column, which has no gaps."""
    table = read_table(path, lambda name: role(column_key(name)) is not None)
    places: dict[str, int] = {}
    for k, heading in enumerate(table.header):
        name = role(column_key(heading))
        if name is not None and places.setdefault(name, k) != k:
            raise InputError(f"the column {name!r} appears twice; keep one")
    if index not in places:
        raise InputError(f"the column {index!r} is missing; add it, with one row for each {index}")
    for row in table.rows:
        # The last age may be written 10+.
        row.cells[:] = [c.removesuffix("+") if c.endswith("+") else c for c in row.cells]
    rows = data_rows(table, places[index], set(places.values()), notify)
    cells = {name: [Cell(table.place(r), r.cells[k]) for r in rows] for name, k in places.items()}
    mark = mark or find_decimal_mark(cells, table.separator, notify)
    found: Rows = {}
    for row in rows:
        with blaming(table.place(row)):
            values = {
                name: as_range(require_number(row.cells[k], mark, name), name).min
                for name, k in places.items()
            }
            key = values.pop(index)
            if key.denominator != 1 or key in found:
                raise InputError(f"{index} is {float(key):g}; give each whole {index} once")
            found[int(key)] = values
    if not found:
        raise InputError(f"there are no rows; give one for each {index}")
    for label in sorted(found)[:-1]:
        if label + 1 not in found:
            raise InputError(f"there is no row for {label + 1}; give one for each {index}")
    return dict(sorted(found.items()))
