"""Read a series from a text table, a workbook, a pandas frame or a Lowestoft folder."""

import os
from collections.abc import Collection, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from intervalobs.data.ranges import Range, as_range
from intervalobs.data.series import MAX_STEPS, Observation, Reading, Series, as_reading, time_label
from intervalobs.errors import InputError
from intervalobs.files.fitting import (
    as_effort_range,
    declared_surveys,
    fill_years,
    needs_effort,
    tell_unknown_efforts,
)
from intervalobs.files.lowestoft.series import read_lowestoft
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.series.columns import EFFORT_COLUMNS, TIME_COLUMNS, ColumnNames
from intervalobs.files.series.rows import data_rows
from intervalobs.files.tables.cells import Table
from intervalobs.files.tables.frame import frame_table, is_frame
from intervalobs.files.tables.notation import (
    Cell,
    find_decimal_mark,
    is_missing,
    is_number,
    named_mark,
    require_number,
)
from intervalobs.files.tables.table import read_table
from intervalobs.files.text import blaming, quoted
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.wording import option, setting

_IF_MISSING = ", or leave the cell empty if it is missing"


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
    is not given. With a `model`, surveys that it does not declare are left out. Whatever is left
    out is told to `notify`, or else as a warning.
    """
    ignore = [ignore] if isinstance(ignore, str) else ignore
    is_path = isinstance(source, str | os.PathLike)
    if not is_path and not is_frame(source):
        raise InputError(f"cannot read a {type(source).__name__}; give a path or a pandas frame")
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
        return _interpret(table, names, mark, unknown_effort, model, notifier(notify, label))


def _interpret(
    table: Table,
    names: ColumnNames,
    mark: str | None,
    unknown_effort: Range | None,
    model: object,
    notify: Notify,
) -> Series:
    places = _without_unused_surveys(names.locate(table.header, notify), table, model, notify)
    has_effort = any(role in places for role in EFFORT_COLUMNS)
    if not has_effort and unknown_effort is None and needs_effort(model):
        raise InputError(
            "the column 'effort' is missing; add it, name it with "
            f"{setting('columns', {'effort': 'NAME'})}, give "
            f"{setting('effort_range', ('MIN', 'MAX'))}, or declare fishing_mortality in the model"
        )
    time_role = next(role for role in TIME_COLUMNS if role in places)
    rows = data_rows(table, places[time_role], set(places.values()), notify)
    if len(rows) > MAX_STEPS:
        raise InputError(f"the series has {len(rows)} rows and the limit is {MAX_STEPS}; split it")
    mark = mark or find_decimal_mark(
        {role: [Cell(table.place(r), r.cells[k]) for r in rows] for role, k in places.items()},
        table.separator,
        notify,
    )
    found: dict[Fraction, tuple[str, Observation]] = {}
    for row in rows:
        cells = {role: row.cells[k] for role, k in places.items()}
        place = table.place(row)
        with blaming(place):
            time = _time(cells.pop(time_role), time_role, mark)
            if time in found:
                raise InputError(
                    f"{time_role} {time_label(time)} is also on {found[time][0]}; give each once"
                )
        with blaming(f"{place} ({time_role} {time_label(time)})"):
            found[time] = place, _observation(time, cells, mark, unknown_effort)
    observations = [found[time][1] for time in sorted(found)]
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
    return Series.from_rows(observations)


def _without_unused_surveys(
    places: dict[str, int], table: Table, model: object, notify: Notify
) -> dict[str, int]:
    surveys = {role: _survey_name(role) for role in places if role.startswith("survey_")}
    # A column such as "survey vessel" holds only words.
    with_numbers = (
        name
        for role, name in surveys.items()
        if any(is_number(cell) for row in table.rows for cell in row.cells[places[role] :][:1])
    )
    kept = declared_surveys(with_numbers, model, notify)
    return {role: k for role, k in places.items() if role not in surveys or surveys[role] in kept}


def _survey_name(role: str) -> str:
    name = role.removeprefix("survey_")
    stem, _, age = name.rpartition("_")
    return stem if stem and age.isdecimal() else name


def _time(cell: str, role: str, mark: str) -> Fraction:
    if not cell:
        raise InputError(f"{role} is empty; give it, or remove the row")
    if not cell.startswith("=") and not is_number(cell):
        raise InputError(f"{role}: {quoted(cell)} is not a number; write one such as 2020")
    return as_range(require_number(cell, mark, role), role, signed=True).min


def _observation(
    time: Fraction, cells: dict[str, str], mark: str, unknown_effort: Range | None
) -> Observation:
    efforts = {role: cells.pop(role) for role in EFFORT_COLUMNS if role in cells}
    effort = _effort(efforts, mark) or unknown_effort
    if effort is None and efforts:
        raise InputError(
            "effort is empty or marked as missing; give it, 0 if there was no fishing, "
            f"or {setting('effort_range', ('MIN', 'MAX'))} if it is unknown"
        )
    readings = {role: _reading(cell, role, mark) for role, cell in cells.items()}
    catch = readings.pop("catch", None)
    return Observation(
        time,
        () if effort is None else (effort,),
        (catch,),
        {role: reading for role, reading in readings.items() if reading is not None},
    )


def _effort(cells: dict[str, str], mark: str) -> Range | None:
    single, least, greatest = (
        None
        if is_missing(cells.get(role, ""))
        else as_range(require_number(cells[role], mark, role), role)
        for role in EFFORT_COLUMNS
    )
    if least is None and greatest is None:
        return single
    if least is None or greatest is None:
        raise InputError("only one of effort_min and effort_max is given; give both, or neither")
    if least.min > greatest.max:
        raise InputError(f"effort_min {least} is above effort_max {greatest}; swap them")
    if single is not None and not least.min <= single.min <= greatest.max:
        raise InputError(f"effort {single} is outside {least} to {greatest}; correct one of them")
    return Range(least.min, greatest.max)


def _reading(cell: str, role: str, mark: str) -> Reading | None:
    if is_missing(cell):
        return None
    number = require_number(cell, mark, role, _IF_MISSING)
    try:
        return as_reading(number, role)
    except InputError as error:
        raise InputError(f"{error}{_IF_MISSING}") from None
