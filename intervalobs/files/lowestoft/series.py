"""Make a series from a folder of ICES Lowestoft files."""

import os
import re
from collections.abc import Collection
from fractions import Fraction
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
from intervalobs.files.lowestoft.biology import read_biology
from intervalobs.files.lowestoft.catches import read_catch
from intervalobs.files.lowestoft.folder import Contents, DataFile, find_contents, title_of
from intervalobs.files.lowestoft.layouts import (
    AgeTable,
    Fleet,
    Values,
    parse_age_table,
    parse_fleets,
)
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.text import FilePath, blaming, quoted, read_text
from intervalobs.wording import setting

Columns = dict[int, dict[str, Reading]]
"""The readings of each year, by the names of a series' columns."""


def read_lowestoft(
    folder: FilePath,
    *,
    ignore: Collection[str] = (),
    encoding: str | None = None,
    effort_range: Any = None,
    model: object = None,
    notify: Notify | None = None,
) -> Series:
    """Read the catch at age, the surveys and the biology, for the years with a catch and the next.

    Columns are numbered from 1 for the catch's youngest age, unless the `model` has a
    `first_age`. `ignore` names files to leave out. The other options are those of `read_series`.
    """
    effort, tell = as_effort_range(effort_range), notifier(notify, os.fspath(folder))
    with blaming(folder):
        contents = find_contents(folder, ignore, encoding)
        files = _Files(encoding, tell)
        catch = read_catch(contents, files.table, tell)
        if effort is None and needs_effort(model):
            raise InputError(
                "Lowestoft files hold no effort, but the model's catchability needs one; give "
                f"{setting('effort_range', ('MIN', 'MAX'))}, or put "
                "fishing_mortality = { min = ..., max = ... } in "
                "the model in place of catchability and deviations.fishing"
            )
        years, ages = list(catch.table.values), catch.table.ages
        columns: Columns = {year: {} for year in (*years, years[-1] + 1)}
        headings = [f"catch_{age}" for age in ages]
        _add_readings(columns, "the catch at age", headings, catch.table.values, tell)
        for kind, by_year in read_biology(catch, contents, files.table, model, tell).items():
            for year, values in by_year.items():
                columns[year] |= {f"{kind}_{age}": value for age, value in values.items()}
        fleets = _read_fleets(contents, files, tell)
        for name, fleet in fleets.items():
            headings += _add_survey(columns, name, fleet, tell)
        if unused := [name for name in contents.names if name not in files.titles]:
            tell(f"did not use {', '.join(unused)}")
        titled = [catch.parts[0].file, *contents.having("surveys")]
        titles = [contents.title, *(files.titles[file.name] for file in titled)]
        description = Description(
            title=next(filter(None, titles), None),
            first_age=ages[0],
            is_from_file=True,
            timings={name: fleet.period for name, fleet in fleets.items() if fleet.period},
            plus_columns=(f"catch_{ages[-1]}",),
        )
        inputs = () if effort is None else (effort,)
        rows = [Observation(Fraction(year), inputs, (None,), columns[year]) for year in years]
        if effort is not None:
            tell_unknown_efforts(rows, effort, tell)
        closing = Observation(Fraction(years[-1] + 1), (), (None,), columns[years[-1] + 1])
        series = Series.from_rows(rows, closing if closing.columns else None, description)
        return fit_to_model(series.with_headings(headings), model, tell)


class _Files:
    """Reads files, and keeps the title of each one that was read."""

    def __init__(self, encoding: str | None, notify: Notify) -> None:
        self._encoding, self._notify = encoding, notify
        self.titles: dict[str, str | None] = {}

    def table(self, file: DataFile) -> AgeTable:
        with blaming(file.name):
            return parse_age_table(self._text(file), notifier(self._notify, file.name))

    def fleets(self, file: DataFile) -> list[Fleet]:
        with blaming(file.name):
            return parse_fleets(self._text(file), notifier(self._notify, file.name))

    def _text(self, file: DataFile) -> str:
        text = read_text(file.path, encoding=self._encoding)
        self.titles[file.name] = title_of(text)
        return text


def _add_readings(
    columns: Columns, subject: str, headings: list[str], values: Values, notify: Notify
) -> None:
    missing = []
    for year in (year for year in values if year in columns):
        for heading, reading in zip(headings, values[year], strict=False):
            if reading is not None and reading.value:
                columns[year][heading] = reading
            else:
                missing.append(year)
    tell_missing_cells(subject, "zero, negative or not given", missing, notify)


def _read_fleets(contents: Contents, files: _Files, notify: Notify) -> dict[str, Fleet]:
    fleets: dict[str, Fleet] = {}
    sources: dict[str, DataFile] = {}
    for file in (file for file in contents.files if file.role == "surveys"):
        for place, fleet in enumerate(files.fleets(file), 1):
            # A name may not end in _ and a number, which would read as an age.
            name = re.sub(r"[\W_]+", "_", fleet.title.lower()).strip("_")
            name = re.sub(r"_(?=\d+(_\d+)*$)", "", name)
            if fleets.get(name) == fleet:
                continue
            if sources.get(name, file) != file:
                raise InputError(
                    f"{sources[name].name} and {file.name} differ on the survey "
                    f"{quoted(fleet.title)}; rename it in one, or if they are versions of one "
                    f"file, leave one out with {setting('ignore', ['FILE'])}"
                )
            while not name or name in fleets:
                name = f"{name}_no{place}".lstrip("_")
                notify(f"survey {place} of {file.name} has no name of its own, and is {name}")
            fleets[name], sources[name] = fleet, file
    return fleets


def _add_survey(columns: Columns, name: str, fleet: Fleet, notify: Notify) -> list[str]:
    """Returns the names of its columns."""
    headings = [f"survey_{name}_{age}" for age in fleet.ages]
    # Stock assessors give an index of the whole stock a negative age.
    if fleet.ages[0] < 0:
        headings = [f"survey_{name}"]
        if len(fleet.ages) > 1:
            notify(f"the survey {name} is a total, so all but its first index column are left out")
    _add_readings(columns, f"the survey {name}", headings, fleet.values, notify)
    if years := [year for year in fleet.values if year not in columns]:
        notify(
            f"left out {listed(years)} of the survey {name}, outside the years of the catch "
            "and the next"
        )
    return headings
