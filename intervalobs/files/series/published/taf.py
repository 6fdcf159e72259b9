"""Make a series from ICES TAF tables: one file for each kind of value, by year and true age."""

import os
import re
from collections.abc import Collection
from fractions import Fraction
from pathlib import Path
from typing import Any

from intervalobs.data.description import Description
from intervalobs.data.series import Observation, Reading, Series
from intervalobs.errors import InputError
from intervalobs.files.fitting import (
    as_effort_range,
    fit_to_model,
    needs_effort,
    tell_missing_cells,
    tell_unknown_efforts,
)
from intervalobs.files.lowestoft.folder import find_contents, folder_files
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.series.published.biology import (
    BIOLOGY_NAMES,
    in_year,
    named_files,
    read_biology_files,
)
from intervalobs.files.series.published.grids import Grid, has_bare_ages, read_grids
from intervalobs.files.tables.notation import named_mark
from intervalobs.files.text import FilePath, blaming
from intervalobs.wording import setting

_CATCH = {"catch": "catage"}
_SURVEY = re.compile(r"(survey.*)\.(csv|tsv|xlsx)")

Columns = dict[int, dict[str, Reading]]


def taf_files(source: FilePath, ignore: Collection[str]) -> list[Path]:
    """A table named catage with bare ages as headings, and its folder's files if that is given."""
    is_folder = Path(source).is_dir()
    with blaming(source):
        files = folder_files(source) if is_folder else [Path(source)]
        files = [path for path in files if path.name.lower() not in map(str.lower, ignore)]
        catch = named_files(files, _CATCH).get("catch")
        if catch is None:
            return []
        if not is_folder:
            return files if has_bare_ages(catch) else []
        contents = find_contents(source, ignore, None)
        return [] if contents.having("catch") or contents.having("landings") else files


def read_taf(
    source: FilePath,
    files: list[Path],
    *,
    decimal: str | None,
    effort_range: Any,
    model: object,
    notify: Notify | None,
) -> Series:
    """Read the catch at age, surveys and biology, for the years with a catch and the next."""
    effort, tell = as_effort_range(effort_range), notifier(notify, os.fspath(source))
    mark = None if decimal is None else named_mark(decimal)
    with blaming(source):
        if effort is None and needs_effort(model):
            raise InputError(
                "TAF tables hold no effort, but the model's catchability needs one; give "
                f"{setting('effort_range', ('MIN', 'MAX'))}, or declare fishing_mortality in it"
            )
        paths = named_files(files, _CATCH) | _survey_files(files)
        grids = {stem: _by_year(path, mark, tell) for stem, path in paths.items()}
        catch = grids["catch"]
        years = [year for year, row in catch.rows.items() if year is not None and any(row)]
        if not years:
            raise InputError(f"{paths['catch'].name} holds no values; give the catch at age")
        columns: Columns = {year: {} for year in range(years[0], years[-1] + 2)}
        for stem, grid in grids.items():
            _add_readings(columns, stem, grid, notifier(tell, paths[stem].name))
        biology = named_files([path for path in files if path not in paths.values()], BIOLOGY_NAMES)
        _add_biology(columns, biology, catch.ages, mark, tell)
        if unused := [p.name for p in files if p not in (*paths.values(), *biology.values())]:
            tell(f"did not use {', '.join(unused)}")
        headings = [f"{stem}_{age}" for stem, grid in grids.items() for age in grid.ages]
        filled = {name for row in columns.values() for name in row}
        description = Description(
            first_age=catch.ages[0],
            empty_columns=tuple(name for name in headings if name not in filled),
            plus_columns=tuple(
                f"{stem}_{grid.ages[-1]}"
                for stem, grid in grids.items()
                if stem == "catch" or grid.has_plus_group
            ),
        )
        closing = Observation(Fraction(years[-1] + 1), (), (None,), columns.pop(years[-1] + 1))
        inputs = () if effort is None else (effort,)
        rows = [Observation(Fraction(year), inputs, (None,), row) for year, row in columns.items()]
        if effort is not None:
            tell_unknown_efforts(rows, effort, tell)
        series = Series.from_rows(rows, closing if closing.columns else None, description)
        return fit_to_model(series, model, tell)


def _survey_files(files: list[Path]) -> dict[str, Path]:
    """By the stem of their columns, which may not end in _ and a number."""
    found: dict[str, Path] = {}
    for path in files:
        if match := _SURVEY.fullmatch(path.name.lower()):
            name = re.sub(r"[\W_]+", "_", match[1].removeprefix("survey")).strip("_") or "index"
            stem = "survey_" + re.sub(r"_(?=\d+(_\d+)*$)", "", name)
            if found.setdefault(stem, path) != path:
                raise InputError(f"{found[stem].name} and {path.name} name one survey; rename one")
    return found


def _by_year(path: Path, mark: str | None, notify: Notify) -> Grid:
    with blaming(path.name):
        names = {"value": "catch|index"}
        grid = read_grids(path, names, "value", mark, notifier(notify, path.name))["value"]
        if None in grid.rows:
            raise InputError("the column 'year' is missing; add it, with one row for each year")
        return grid


def _add_readings(columns: Columns, stem: str, grid: Grid, notify: Notify) -> None:
    missing = []
    for year in (year for year in columns if year in grid.rows):
        for age, reading in zip(grid.ages, grid.rows[year], strict=True):
            if reading is not None and reading.value:
                columns[year][f"{stem}_{age}"] = reading
            else:
                missing.append(year)
    tell_missing_cells("the table", "zero or not given", missing, notify)
    if outside := [year for year, row in grid.rows.items() if year not in columns and any(row)]:
        notify(f"left out {listed(outside)}, outside the years of the catch and the next")


def _add_biology(
    columns: Columns, files: dict[str, Path], ages: range, mark: str | None, notify: Notify
) -> None:
    tables = read_biology_files(files, ages, mark, notify)
    closing_year = max(columns)
    for name, table in tables.items():
        for year, row in columns.items():
            if year != closing_year or year in table:
                values = zip(ages, in_year(table, year), strict=True)
                row.update({f"{name}_{age}": Reading(value, Fraction(0)) for age, value in values})
        lacking = [year for year in columns if year not in table and year != closing_year]
        if lacking and None not in table:
            notify(
                f"there is no {name} for {listed(lacking)}; that of the year before, or else "
                "the first, is assumed"
            )
    if tables:
        notify(f"the files' {', '.join(tables)} replace any in the model")
