"""Turn the cells of a table's rows into efforts and readings."""

from fractions import Fraction

from intervalobs.data.description import is_catch_at_age_or_index, split_column
from intervalobs.data.ranges import Range, as_range
from intervalobs.data.series import (
    Observation,
    Reading,
    as_reading,
    require_no_range_of_biology,
    time_label,
)
from intervalobs.errors import InputError
from intervalobs.files.fitting import tell_missing_cells
from intervalobs.files.notes import Notify
from intervalobs.files.series.columns import EFFORT_COLUMNS
from intervalobs.files.series.describing import GIVE_OR_TAKE, read_give_or_take
from intervalobs.files.series.range_cells import is_range, read_range
from intervalobs.files.tables.notation import is_missing, is_number, plain_number, require_number
from intervalobs.files.text import blaming, quoted
from intervalobs.wording import setting

_IF_MISSING = ", or leave the cell empty if it is missing"

Cells = dict[str, str]
"""The text of one row, by role."""


def read_observations(
    rows: list[tuple[str, Cells]],
    time_role: str,
    mark: str,
    unknown_effort: Range | None,
    notify: Notify,
) -> tuple[list[Observation], Observation | None]:
    """The rows in order of time, and the closing one apart. Each comes with its place."""
    by_time = rows_by_time(rows, time_role, mark)
    observations, closing = [], None
    negatives = []
    times = sorted(by_time)
    for time in times:
        place, cells = by_time[time]
        with blaming(f"{place} ({time_role} {time_label(time)})"):
            for role in [role for role, cell in cells.items() if _is_negative(role, cell, mark)]:
                negatives.append(time_label(time))
                cells[role] = ""
            may_close = time == times[-1] and time - 1 in by_time and not _has_catch(cells)
            is_marked = cells.pop("is_closing", "") == "1"
            if is_marked and not may_close:
                raise InputError("is_closing may mark only the last year, and only with no catch")
            if is_marked or (may_close and unknown_effort is None and _is_only_surveyed(cells)):
                readings = {k: cell for k, cell in cells.items() if k not in EFFORT_COLUMNS}
                closing = _observation(time, readings, mark, None)
            else:
                observations.append(_observation(time, cells, mark, unknown_effort))
    tell_missing_cells("the catch at age and surveys", "negative", negatives, notify)
    return observations, closing


def rows_by_time(
    rows: list[tuple[str, Cells]], time_role: str, mark: str
) -> dict[Fraction, tuple[str, Cells]]:
    """Each row's place and its other cells."""
    by_time: dict[Fraction, tuple[str, Cells]] = {}
    for place, cells in rows:
        with blaming(place):
            time = _time(cells.pop(time_role), time_role, mark)
            if time in by_time:
                raise InputError(
                    f"{time_role} {time_label(time)} is also on {by_time[time][0]}; give each once"
                )
        by_time[time] = place, cells
    return by_time


def _has_catch(cells: Cells) -> bool:
    return any(split_column(k).stem == "catch" and not is_missing(v) for k, v in cells.items())


def _is_only_surveyed(cells: Cells) -> bool:
    """Whether a row has an index or biology, and a gap where the others have their effort."""
    given = {role for role, cell in cells.items() if not is_missing(cell)}
    efforts = cells.keys() & EFFORT_COLUMNS
    return bool(given) and bool(efforts) and not given & efforts


def _is_negative(role: str, cell: str, mark: str) -> bool:
    """Assessors write a negative number for a catch at age or an index that they lack."""
    number = plain_number(cell, mark) if is_catch_at_age_or_index(role) else None
    return number is not None and as_range(number, role, signed=True).min < 0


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
    require_no_range_of_biology(readings)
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
    if is_range(cell):
        return as_reading(read_range(cell, role, mark), role)
    if GIVE_OR_TAKE in cell:
        return read_give_or_take(cell, role, mark)
    number = require_number(cell, mark, role, _IF_MISSING)
    try:
        return as_reading(number, role)
    except InputError as error:
        raise InputError(f"{error}{_IF_MISSING}") from None
