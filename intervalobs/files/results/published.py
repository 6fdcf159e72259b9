"""Read the results of a published assessment, to show beside the bounds."""

import math
import re
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from intervalobs.data.ranges import as_range
from intervalobs.errors import InputError
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.series.published.grids import FISHING_HEADINGS, NUMBERS_HEADINGS, read_grids
from intervalobs.files.series.rows import data_rows
from intervalobs.files.tables.cells import column_key
from intervalobs.files.tables.notation import Cell, find_decimal_mark, is_missing, require_number
from intervalobs.files.tables.table import read_table
from intervalobs.files.text import FilePath, blaming

ByYear = dict[float, float]
"""A year with no value is left out."""

_TABLES = {
    "numbers": ("numbers", "n", "natage", "stock_n"),
    "fishing-mortality": ("fishing_mortality", "f", "fatage", "harvest"),
    "spawning": ("spawning", "ssb", "summary"),
}
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
_NAMING = "name the tables numbers, fishing-mortality and spawning, as in numbers.csv"
_SPAWNING_COLUMNS = {
    "spawning": re.compile(r"spawning|ssb"),
    "lower": re.compile(r"((spawning|ssb)_)?(lower|low|lo)"),
    "upper": re.compile(r"((spawning|ssb)_)?(upper|high|hi)"),
}


class Published(NamedTuple):
    """Any part may be empty."""

    numbers: dict[int, ByYear]
    """By true age."""
    fishing: dict[int, ByYear]
    spawning: dict[str, ByYear]
    """`spawning`, and perhaps the `lower` and `upper` end of its interval."""
    paths: list[Path]


PublishedSource = FilePath | Iterable[FilePath] | Published


def read_published(source: PublishedSource, notify: Notify | None = None) -> Published:
    """Read a folder of tables, or some of its files. A file's name says what it holds."""
    if isinstance(source, Published):
        return source
    paths: dict[str, Path] = {}
    for given in [source] if isinstance(source, str | PathLike) else source:
        for kind, path in _find_tables(Path(given), notify):
            if paths.setdefault(kind, path) != path:
                raise InputError(f"{paths[kind]} and {path} both hold {kind}; give one of them")
    if not paths:
        raise InputError(f"no published table was given; {_NAMING}")
    return Published(
        _read_by_age(paths["numbers"], NUMBERS_HEADINGS, notify) if "numbers" in paths else {},
        _read_by_age(paths["fishing-mortality"], FISHING_HEADINGS, notify)
        if "fishing-mortality" in paths
        else {},
        _read_spawning(paths["spawning"], notify) if "spawning" in paths else {},
        list(paths.values()),
    )


def _kind(path: Path) -> str | None:
    return next((kind for kind, stems in _TABLES.items() if column_key(path.stem) in stems), None)


def _find_tables(given: Path, notify: Notify | None) -> list[tuple[str, Path]]:
    with blaming(given):
        if not given.exists():
            raise InputError("there is no such file or folder; check the name")
        paths = [given]
        if given.is_dir():
            try:
                paths = sorted(path for path in given.iterdir() if path.suffix.lower() in _SUFFIXES)
            except OSError as error:
                raise InputError(f"cannot be read ({error.strerror}); check its rights") from None
        found = [(kind, path) for path in paths if (kind := _kind(path))]
        if not found:
            raise InputError(f"no published table is known by its name; {_NAMING}")
    if others := [path.name for path in paths if _kind(path) is None]:
        notifier(notify, str(given))(f"left out {listed(others)}: not a table that is shown")
    return found


def _read_by_age(path: Path, headings: str, notify: Notify | None) -> dict[int, ByYear]:
    with blaming(path):
        tell = notifier(notify, str(path))
        grids = read_grids(path, {"value": headings}, "value", None, tell, may_skip_years=True)
        grid = grids["value"]
        by_age: dict[int, ByYear] = {age: {} for age in grid.ages}
        for year, row in grid.rows.items():
            if year is None:
                raise InputError("the column 'year' is missing; add it, with one row for each year")
            for age, reading in zip(grid.ages, row, strict=True):
                if reading is not None:
                    by_age[age][year] = float(reading.value)
        return by_age


def _read_spawning(path: Path, notify: Notify | None) -> dict[str, ByYear]:
    def role(key: str) -> str | None:
        return next((name for name, form in _SPAWNING_COLUMNS.items() if form.fullmatch(key)), None)

    with blaming(path):
        columns = _read_columns(path, role, notifier(notify, str(path)))
        if "spawning" not in columns or ("lower" in columns) != ("upper" in columns):
            raise InputError("a column is missing; give spawning, and both lower and upper or none")
        for year, value in columns["spawning"].items():
            lower = columns.get("lower", {}).get(year, -math.inf)
            upper = columns.get("upper", {}).get(year, math.inf)
            if not lower <= value <= upper:
                raise InputError(f"spawning in {year} is outside its interval; check the columns")
        return columns


def _read_columns(
    path: Path, role: Callable[[str], str | None], notify: Notify
) -> dict[str, ByYear]:
    """The columns that have a role, by year."""

    def name_of(heading: str) -> str | None:
        key = column_key(heading)
        return "year" if key in ("year", "time") else role(key)

    table = read_table(path, lambda heading: name_of(heading) == "year")
    places: dict[str, int] = {}
    for k, heading in enumerate(table.header):
        name = name_of(heading)
        if name is not None and places.setdefault(name, k) != k:
            raise InputError(f"the column {name!r} appears twice; keep one")
    if "year" not in places:
        raise InputError("the column 'year' is missing; add it, with one row for each year")
    if others := [heading for heading in table.header if heading and name_of(heading) is None]:
        notify(f"left out the columns {listed(others)}")
    rows = data_rows(table, places["year"], set(places.values()), notify)
    if not rows:
        raise InputError("there are no rows; give one for each year")
    cells = {name: [Cell(table.place(r), r.cells[k]) for r in rows] for name, k in places.items()}
    mark = find_decimal_mark(cells, table.separator, notify)
    columns: dict[str, ByYear] = {name: {} for name in places if name != "year"}
    years = set()
    for row in rows:
        with blaming(table.place(row)):
            values = {
                name: as_range(require_number(row.cells[k], mark, name), name).min
                for name, k in places.items()
                if name == "year" or not is_missing(row.cells[k])
            }
            year = values.pop("year")
            if year.denominator != 1 or year in years:
                raise InputError(f"year is {float(year):g}; give each whole year once")
        years.add(year)
        for name, value in values.items():
            columns[name][int(year)] = float(value)
    return columns
