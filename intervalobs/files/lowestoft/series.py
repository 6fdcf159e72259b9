"""Make a series from a folder of ICES Lowestoft files."""

import os
import re
from collections.abc import Collection
from fractions import Fraction
from pathlib import Path
from typing import Any

from intervalobs.data.series import Observation, Reading, Series
from intervalobs.errors import InputError
from intervalobs.files.fitting import (
    as_effort_range,
    declared_surveys,
    needs_effort,
    tell_unknown_efforts,
)
from intervalobs.files.lowestoft.folder import find_contents
from intervalobs.files.lowestoft.layouts import AgeTable, Fleet, parse_age_table, parse_fleets
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.text import FilePath, blaming, read_text
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.wording import setting

_BEFORE_SPAWNING = ("fishing_before_spawning", "mortality_before_spawning")
# Stock assessors give an index of the whole stock the age -1.
_NO_AGE = range(-1, 0)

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
    """Read the catch at age, the surveys and the yearly biology, for the years with a catch.

    The youngest age becomes age 1, and fecundity is maturity times stock weight. `ignore` names
    files to leave out. The other options are those of `read_series`.
    """
    effort, tell = as_effort_range(effort_range), notifier(notify, os.fspath(folder))
    with blaming(folder):
        paths, survey_paths = find_contents(folder, ignore, tell)
        tables = {}
        for role, path in paths.items():
            with blaming(path.name):
                text = read_text(path, encoding=encoding)
                tables[role] = parse_age_table(text, notifier(tell, path.name))
        catch = tables.pop("catch")
        _check_catch(catch, paths["catch"].name, model, tell)
        if effort is None and needs_effort(model):
            raise InputError(
                "Lowestoft files hold no effort, but the model's catchability needs one; give "
                f"{setting('effort_range', ('MIN', 'MAX'))}, or put "
                "fishing_mortality = { min = ..., max = ... } in "
                "the model in place of catchability and deviations.fishing"
            )
        columns = {year: _by_age("catch", values) for year, values in catch.values.items()}
        _add_biology(columns, tables, paths, catch, tell)
        fleets = _read_fleets(survey_paths, encoding, tell)
        kept = declared_surveys(fleets, model, tell)
        for name in (name for name in fleets if name in kept):
            _add_survey(columns, name, fleets[name], catch.ages, tell)
            _check_timing(name, fleets[name], model, tell)
        inputs = () if effort is None else (effort,)
        rows = [Observation(Fraction(year), inputs, (None,), row) for year, row in columns.items()]
        if effort is not None:
            tell_unknown_efforts(rows, effort, tell)
        return Series.from_rows(rows)


def _by_age(kind: str, values: list[Reading | None]) -> dict[str, Reading]:
    return {f"{kind}_{age}": value for age, value in enumerate(values, 1) if value is not None}


def _check_catch(catch: AgeTable, name: str, model: object, notify: Notify) -> None:
    first, last = catch.ages[0], catch.ages[-1]
    if not catch.by_age and first != last:
        raise InputError(f"{name} has no catch by age; give it with the data-format code 1")
    if isinstance(model, AgeStructuredModel) and model.ages != len(catch.ages):
        raise InputError(
            f"{name} has the {len(catch.ages)} ages {first} to {last} but the model has "
            f"{model.ages}; give the model the same ages"
        )
    if first != 1:
        notify(f"the ages {first} to {last} are called age_1 to age_{len(catch.ages)}")


def _aligned(table: AgeTable, catch: AgeTable) -> dict[int, list[Reading]]:
    """A table's values for exactly the years and ages of the catch."""
    if table.by_age and table.ages != catch.ages:
        raise InputError(
            f"the ages are {table.ages[0]} to {table.ages[-1]} but the catch has {catch.ages[0]} "
            f"to {catch.ages[-1]}; give both the same ages"
        )
    aligned = {}
    for year in catch.values:
        row = table.values.get(year if table.by_year else min(table.values), [None])
        given = [value for value in row if value is not None]
        if len(given) < len(row):
            raise InputError(
                f"a value for {year} is missing; give it, "
                f"or leave out the file with {setting('ignore', ['FILE'])}"
            )
        aligned[year] = given if table.by_age else given[:1] * len(catch.ages)
    return aligned


def _add_biology(
    columns: Columns,
    tables: dict[str, AgeTable],
    paths: dict[str, Path],
    catch: AgeTable,
    notify: Notify,
) -> None:
    biology = {}
    for role, table in tables.items():
        with blaming(paths[role].name):
            biology[role] = _aligned(table, catch)
            largest = max(value.value for row in biology[role].values() for value in row)
            if role == "maturity" and largest > 1:
                raise InputError(f"a maturity is {float(largest):g}; give shares from 0 to 1")
            if role in _BEFORE_SPAWNING and largest:
                options = setting("ignore", [paths[r].name for r in _BEFORE_SPAWNING if r in paths])
                raise InputError(
                    "some fish die before spawning, but the model counts spawners at the start "
                    f"of the year, which gives a larger stock; to accept that, give {options}"
                )
    for role in _BEFORE_SPAWNING:
        biology.pop(role, None)
    maturity = biology.pop("maturity", None)
    if maturity is not None and "weight" in biology:
        biology["fecundity"] = {
            year: [
                Reading(mature.value * weight.value, Fraction(0))
                for mature, weight in zip(maturity[year], weights, strict=True)
            ]
            for year, weights in biology["weight"].items()
        }
    elif maturity is not None:
        notify(f"did not use {paths['maturity'].name}, since there are no stock weights")
    for kind, by_year in biology.items():
        for year, values in by_year.items():
            columns[year] |= _by_age(kind, list(values))
    if biology:
        notify(
            f"the files' {', '.join(biology)} for {min(columns)} to {max(columns)} "
            "replace any in the model"
        )


def _read_fleets(paths: list[Path], encoding: str | None, notify: Notify) -> dict[str, Fleet]:
    fleets: dict[str, Fleet] = {}
    for path in paths:
        with blaming(path.name):
            text = read_text(path, encoding=encoding)
            for fleet in parse_fleets(text, notifier(notify, path.name)):
                # A name may not end in _ and a number, which would read as an age.
                name = re.sub(r"[\W_]+", "_", fleet.title.lower()).strip("_")
                name = re.sub(r"_(?=\d+(_\d+)*$)", "", name)
                if not name or name in fleets:
                    raise InputError(f"the survey {fleet.title!r} needs its own name; rename it")
                fleets[name] = fleet
    return fleets


def _add_survey(columns: Columns, name: str, fleet: Fleet, ages: range, notify: Notify) -> None:
    labels = {age: f"survey_{name}_{k}" for k, age in enumerate(ages, 1)}
    if fleet.ages == _NO_AGE:
        labels = {-1: f"survey_{name}"}
    for year, values in fleet.values.items():
        for age, value in zip(fleet.ages, values, strict=True):
            if year in columns and age in labels and value is not None:
                columns[year][labels[age]] = value
    if years := [year for year in fleet.values if year not in columns]:
        notify(f"left out {listed(years)} of the survey {name}, outside the years of the catch")
    if others := [age for age in fleet.ages if age not in labels]:
        notify(f"left out age {listed(others)} of the survey {name}, outside the ages of the catch")


def _check_timing(name: str, fleet: Fleet, model: object, notify: Notify) -> None:
    if isinstance(model, AgeStructuredModel):
        timing = model.surveys[name].timing
        if not fleet.start <= timing.min <= fleet.end:
            notify(
                f"the survey {name} runs from {float(fleet.start):g} to {float(fleet.end):g} of "
                f"the year, but the model's timing of {timing} is used; check it"
            )
