"""Read a series from a text table, a workbook, a pandas frame or a Lowestoft folder."""

import dataclasses
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from intervalobs.data.description import ages_by_stem, split_column, survey_of
from intervalobs.data.ranges import Range
from intervalobs.data.series import MAX_STEPS, Series
from intervalobs.errors import InputError
from intervalobs.files.fitting import (
    as_effort_range,
    fill_years,
    fit_to_model,
    needs_effort,
    tell_unknown_efforts,
)
from intervalobs.files.lowestoft.series import read_lowestoft
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.series.columns import (
    EFFORT_COLUMNS,
    TIME_COLUMNS,
    ColumnNames,
    is_plus_heading,
)
from intervalobs.files.series.describing import is_describing, read_description
from intervalobs.files.series.observations import Cells, read_observations
from intervalobs.files.series.own_columns import own_places, read_own_rows
from intervalobs.files.series.published.taf import read_taf, taf_files
from intervalobs.files.series.range_cells import is_range, numbers_in
from intervalobs.files.series.rows import data_rows
from intervalobs.files.tables.cells import Row, Table
from intervalobs.files.tables.frame import frame_table, is_frame
from intervalobs.files.tables.notation import Cell, find_decimal_mark, is_number, named_mark
from intervalobs.files.tables.table import read_table
from intervalobs.files.text import blaming, quoted
from intervalobs.models.age.columns.matching import declared_surveys
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.wording import option, setting


def read_series(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    ignore: Collection[str] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    effort_range: Any = None,
    model: object = None,
    notify: Notify | None = None,
) -> Series:
    """Read the path of a CSV, TSV or xlsx file or of a Lowestoft folder, or a pandas frame.

    `columns` names columns by role, as in {"catch": "Landings"}, and `ignore` leaves some out.
    `decimal` is "point" or "comma". `effort_range`, a (min, max), stands for every effort that
    is not given. With a `model`, the columns are matched to its surveys and ages. Whatever is
    left out is told to `notify`, or else as a warning.
    """
    ignore = [ignore] if isinstance(ignore, str) else ignore
    is_path = isinstance(source, str | os.PathLike)
    if not is_path and not is_frame(source):
        raise InputError(f"cannot read a {type(source).__name__}; give a path or a pandas frame")
    if is_path and not (columns or sheet or separator) and (tables := taf_files(source, ignore)):
        return read_taf(
            source, tables, decimal=decimal, effort_range=effort_range, model=model, notify=notify
        )
    if is_path and Path(source).is_dir():
        layout = {"columns": columns, "sheet": sheet, "decimal": decimal, "separator": separator}
        if given := [option(name) for name, value in layout.items() if value]:
            raise InputError(
                f"{source}: a Lowestoft folder has a fixed layout; leave out {listed(given)}"
            )
        return read_lowestoft(
            source,
            ignore=ignore,
            encoding=encoding,
            effort_range=effort_range,
            model=model,
            notify=notify,
        )
    names = ColumnNames(columns, ignore)
    unknown_effort = as_effort_range(effort_range)
    mark = None if decimal is None else named_mark(decimal)
    label = os.fspath(source) if is_path else "the frame"
    with blaming(label):
        table = (
            read_table(source, names.is_known, sheet=sheet, separator=separator, encoding=encoding)
            if is_path
            else frame_table(source)
        )
        tell = notifier(notify, label)
        if not columns and (places := own_places(table.header, names)):
            _tell_unused_columns(table, places, names, tell)
            found = _find_data(table, places, mark, tell)
            return read_own_rows(found.cells, found.time_role, found.mark, unknown_effort)
        return _interpret(table, names, mark, unknown_effort, model, tell)


class _Data(NamedTuple):
    rows: list[Row]
    cells: list[tuple[str, Cells]]
    """Each row's place, and its text by role."""
    time_role: str
    mark: str


def _find_data(table: Table, places: dict[str, int], mark: str | None, notify: Notify) -> _Data:
    time_role = next(role for role in TIME_COLUMNS if role in places)
    rows = data_rows(table, places[time_role], set(places.values()), notify)
    if len(rows) > MAX_STEPS:
        raise InputError(f"the series has {len(rows)} rows and the limit is {MAX_STEPS}; split it")
    mark = mark or find_decimal_mark(
        {
            role: [Cell(table.place(r), text) for r in rows for text in numbers_in(r.cells[k])]
            for role, k in places.items()
        },
        table.separator,
        notify,
    )
    cells = [(table.place(row), {role: row.cells[k] for role, k in places.items()}) for row in rows]
    return _Data(rows, cells, time_role, mark)


def _interpret(
    table: Table,
    names: ColumnNames,
    mark: str | None,
    unknown_effort: Range | None,
    model: object,
    notify: Notify,
) -> Series:
    located = names.locate(table.header, notify)
    _tell_unused_columns(table, located, names, notify)
    places = _without_unused_surveys(located, table, model, notify)
    describing = {role: places.pop(role) for role in list(places) if is_describing(role)}
    has_effort = any(role in places for role in EFFORT_COLUMNS)
    if not has_effort and unknown_effort is None and needs_effort(model):
        raise InputError(
            "the column 'effort' is missing; add it, name it with "
            f"{setting('columns', {'effort': 'NAME'})}, give "
            f"{setting('effort_range', ('MIN', 'MAX'))}, or declare fishing_mortality in the model"
        )
    rows, cells, time_role, mark = _find_data(table, places, mark, notify)
    observations, closing = read_observations(cells, time_role, mark, unknown_effort, notify)
    if isinstance(model, AgeStructuredModel) and has_effort and not needs_effort(model):
        notify(
            "the effort multiplies the model's fishing_mortality; if that is not meant, "
            f"leave it out with {setting('ignore', ['NAME'])}"
        )
    # In continuous time the rows need not be a step apart, so none is missing.
    if unknown_effort is not None and not isinstance(model, ContinuousModel):
        observations = fill_years(observations, (unknown_effort,), notify)
        tell_unknown_efforts(observations, unknown_effort, notify)
    elif not has_effort and isinstance(model, AgeStructuredModel):
        observations = fill_years(observations, (), notify)
    by_age = {role: k for role, k in places.items() if split_column(role).age is not None}
    description = dataclasses.replace(
        read_description({r: [row.cells[k] for row in rows] for r, k in describing.items()}, mark),
        is_from_file=True,
        plus_columns=tuple(role for role, k in by_age.items() if is_plus_heading(table.header[k])),
    )
    series = Series.from_rows(observations, closing, description).with_headings(by_age)
    return fit_to_model(_with_checked_ages(series), model, notify)


def _with_checked_ages(series: Series) -> Series:
    """A table that states its first age is like a folder: its catch has all the ages."""
    ages = ages_by_stem(series.headings)
    plus = series.description.plus_columns
    for stem, age in map(split_column, plus):
        if age != ages[stem][-1]:
            raise InputError(
                f"{stem}_{age} is headed as a plus group, but there is also "
                f"{stem}_{ages[stem][-1]}; give each fish in one column"
            )
    if series.description.first_age is None or "catch" not in ages:
        return series
    return series.described(plus_columns=tuple({*plus, f"catch_{ages['catch'][-1]}"}))


def _has_numbers(table: Table, place: int) -> bool:
    cells = (cell for row in table.rows for cell in row.cells[place:][:1])
    return any(is_number(cell) or is_range(cell) for cell in cells)


def _tell_unused_columns(
    table: Table, places: dict[str, int], names: ColumnNames, notify: Notify
) -> None:
    used = set(places.values())
    unused = [
        quoted(name) if name else f"number {k + 1}"
        for k, name in enumerate(table.header)
        # R and pandas write the rows' numbers in a first column with no name.
        if k not in used and (name or k) and not names.is_ignored(name) and _has_numbers(table, k)
    ]
    if unused:
        notify(
            f"did not use the numbers in the column {listed(unused)}; if they are data, rename "
            f"it, or give its role with {setting('columns', {'ROLE': 'NAME'})}"
        )


def _without_unused_surveys(
    places: dict[str, int], table: Table, model: object, notify: Notify
) -> dict[str, int]:
    """Done before the cells are read, so that a fault in an unused survey stops nothing."""
    surveys = {role: name for role in places if (name := survey_of(role))}
    # A column such as "survey vessel" holds only words.
    kept = [name for role, name in surveys.items() if _has_numbers(table, places[role])]
    if isinstance(model, AgeStructuredModel):
        kept = declared_surveys(model, kept, notify)
    return {role: k for role, k in places.items() if role not in surveys or surveys[role] in kept}
