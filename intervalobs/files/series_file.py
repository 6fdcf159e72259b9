"""Read a series from a table of text cells."""

import difflib
import re
from fractions import Fraction

from intervalobs.errors import InputError
from intervalobs.files.table import Row, Table, read_table
from intervalobs.files.text import FilePath, blaming
from intervalobs.models.ranges import as_range
from intervalobs.models.series import Observation, Reading, Series, as_reading, time_label

_TIME_COLUMNS = ("year", "time")
_CATCH_AT_AGE = re.compile(r"catch_[1-9][0-9]{0,5}")


def read_series(path: FilePath) -> Series:
    """Read the columns `year` (or `time`), `effort`, `catch` and any `catch_1` … `catch_n`.

    An empty catch cell is a missing catch. Each catch keeps the digits it was printed with.
    """
    with blaming(path):
        return interpret_table(read_table(path))


def interpret_table(table: Table) -> Series:
    names = [name.lower() for name in table.header]
    time_column = _check_columns(names)
    observations: list[Observation] = []
    for row in table.rows:
        with blaming(f"line {row.line}"):
            cells = _by_name(names, row)
            time = _time(cells[time_column], time_column)
            if observations and time <= observations[-1].time:
                raise InputError(
                    f"{time_column} {time_label(time)} follows "
                    f"{time_label(observations[-1].time)}; give each once, in rising order"
                )
        with blaming(f"line {row.line} ({time_column} {time_label(time)})"):
            observations.append(_observation(time, cells))
    return Series.from_rows(observations)


def _check_columns(names: list[str]) -> str:
    """The name of the time column."""
    if len(names) == 1 and re.search(r"[;\t]", names[0]):
        raise InputError("the columns are not separated by commas; save the file with commas")
    time_column = "time" if "time" in names else "year"
    if all(name in names for name in _TIME_COLUMNS):
        raise InputError("there are columns for both year and time; keep one")
    required = [time_column, "effort", "catch"]
    used = [name for name in names if name in required or _CATCH_AT_AGE.fullmatch(name)]
    others = [name for name in names if name not in used]
    for name in required:
        if name not in names:
            nearest = difflib.get_close_matches(name, others, n=1)
            advice = f"rename {nearest[0]!r}" if nearest else "add it to the first line"
            raise InputError(f"the column {name!r} is missing; {advice}")
    for name in used:
        if used.count(name) > 1:
            raise InputError(f"the column {name!r} appears twice; keep one")
    for name in others:
        # Other columns are the user's own notes, but this one would silently drop data.
        if re.fullmatch(r"catch\W?_*\d+\+?", name):
            raise InputError(f"the column {name!r} is unknown; name ages catch_1, catch_2, ...")
    return time_column


def _by_name(names: list[str], row: Row) -> dict[str, str]:
    if len(row.cells) != len(names):
        raise InputError(
            f"there are {len(row.cells)} cells for {len(names)} columns; give one for each "
            "column, with no commas inside numbers, and leave a missing catch empty"
        )
    return dict(zip(names, row.cells, strict=True))


def _time(cell: str, column: str) -> Fraction:
    if not cell:
        raise InputError(f"{column} is empty; give it, or remove the row")
    return as_range(cell, column, signed=True).min


def _observation(time: Fraction, cells: dict[str, str]) -> Observation:
    if not cells["effort"]:
        raise InputError("effort is empty; give it, or 0 if there was no fishing")
    effort = as_range(cells["effort"], "effort")
    at_age = {name: _catch(cells, name) for name in cells if _CATCH_AT_AGE.fullmatch(name)}
    return Observation(
        time,
        (effort,),
        (_catch(cells, "catch"),),
        {name: reading for name, reading in at_age.items() if reading is not None},
    )


def _catch(cells: dict[str, str], column: str) -> Reading | None:
    try:
        return as_reading(cells[column] or None, column)
    except InputError as error:
        raise InputError(f"{error}, or leave the cell empty if the catch is missing") from None
