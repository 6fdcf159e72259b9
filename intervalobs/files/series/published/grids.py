"""Read values by year and age from a wide table, a long table or a Lowestoft file."""

import itertools
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from intervalobs.data.ranges import as_range
from intervalobs.data.series import Reading, as_reading
from intervalobs.errors import InputError
from intervalobs.files.lowestoft.layouts import parse_age_table
from intervalobs.files.notes import Notify, listed
from intervalobs.files.series.rows import data_rows
from intervalobs.files.tables.cells import IsName, Row, Table, column_key
from intervalobs.files.tables.delimited import split_table
from intervalobs.files.tables.notation import (
    Cell,
    find_decimal_mark,
    is_missing,
    is_number,
    plain_number,
    require_number,
)
from intervalobs.files.tables.table import read_table
from intervalobs.files.text import FilePath, blaming, quoted, read_text

# R writes the heading 10+ as X10. when it makes names.
_PLUS = r"(?:_?(?:\+|\.|plus|\+_?gp))?"
_AGE = re.compile(rf"(?:age[_.]?|x|a)?([0-9]{{1,3}}){_PLUS}")
_NAMED_AGE = re.compile(rf"(.+?)_(?:at_)?(?:age_?)?([0-9]{{1,3}}){_PLUS}")
_YEAR = re.compile(r"x?([12][0-9]{3})")
_PLUS_GROUP = re.compile(r"\+_?gp|plus_?(gp|group)")
_MARKED_PLUS = re.compile(r"\+|plus|[0-9]\.$")
# The lines of years, ages and a format code, each of which may end in a remark.
_LOWESTOFT_HEADER = re.compile(
    r"^[ \t]*[0-9]{4}[ \t,]+[0-9]{4}(?![ \t,]*[0-9]).*\s+"
    r"[0-9]{1,3}[ \t,]+[0-9]{1,3}(?![ \t,]*[0-9.]).*\s+"
    r"[1-5](?![ \t,]*[0-9.])",
    re.MULTILINE,
)
# R leaves the corner of a matrix empty (write.csv), or out (write.table).
_R_AGE = rf'"?(?:age[_.]?|x|a)?[0-9]{{1,3}}{_PLUS}"?'
_R_MATRIX = re.compile(
    rf'(?:(?:"")?[,;\t ])?(?P<ages>{_R_AGE}(?:(?P<separator>[,;\t ]){_R_AGE})+)'
    r'(?=\r?\n"?[12][0-9]{3}"?(?P=separator))',
    re.IGNORECASE,
)
_BEYOND_YEARS = 3000
_HEADER_LENGTH = 2000
_INDEX_NAMES = {"year": "year", "time": "year", "year/age": "year", "year\\age": "year"}
_INDEX_NAMES |= {"age": "age", "age/year": "age", "age\\year": "age"}

NUMBERS_HEADINGS = "numbers?|n|natage|stock[._]n"
FISHING_HEADINGS = "fishing_mortality|fishing|f|fatage|harvest"

Names = Mapping[str, str]
"""What a table may hold, each with a pattern for the headings that stand for it."""


class Grid(NamedTuple):
    ages: range
    rows: dict[int | None, list[Reading | None]]
    """By rising year. The one key None stands for every year."""
    has_plus_group: bool = False
    """Whether a heading marks the last age as one."""


class _Column(NamedTuple):
    name: str
    """`year`, `age`, or what the values are."""
    year: int | None = None
    age: int | None = None


_YEARS, _AGES = _Column("year"), _Column("age")


def read_grids(
    path: FilePath,
    names: Names,
    unnamed: str | None,
    mark: str | None,
    notify: Notify,
    *,
    may_skip_years: bool = False,
) -> dict[str, Grid]:
    """The values by name. `unnamed` is what the file holds if its headings do not say."""
    if unnamed is not None and _is_lowestoft(path):
        found = parse_age_table(read_text(path), notify)
        by_year: dict[int | None, list[Reading | None]] = dict(found.values.items())
        if not found.by_year:
            by_year = {None: next(iter(found.values.values()))}
        return {unnamed: Grid(found.ages, by_year)}
    # A bare age or year cannot mark the header, since a row of data may hold the same.
    table = _read_table(
        path, lambda cell: not cell[:1].isdigit() and _column(cell, names, "value") is not None
    )
    places = _locate(table.header, names, unnamed)
    index = places[_YEARS] if _YEARS in places else places[_AGES]
    if _AGES in places:
        _plain_ages(table, places[_AGES])
    rows = data_rows(table, index, set(places.values()), notify)
    if not rows:
        raise InputError("there are no rows; give one for each year or age")
    if unused := _unused_columns(table, rows, set(places.values())):
        notify(f"did not use the column {listed(unused)}")
    texts = {str(k): [Cell(table.place(r), r.cells[k]) for r in rows] for k in places.values()}
    mark = mark or find_decimal_mark(texts, table.separator, notify)
    cells: dict[str, dict[tuple[int | None, int], Reading | None]] = {}
    for row in rows:
        with blaming(table.place(row)):
            for column, reading in _values(row, places, table.header, mark):
                assert column.age is not None
                values = cells.setdefault(column.name, {})
                if (column.year, column.age) in values:
                    raise InputError(f"{_place(column)} comes twice; give each once")
                values[column.year, column.age] = reading
    if not may_skip_years:
        _require_every_year({year for values in cells.values() for year, _ in values})
    has_plus = any(_MARKED_PLUS.search(table.header[k].lower()) for k in places.values())
    return {name: _grid(values)._replace(has_plus_group=has_plus) for name, values in cells.items()}


def has_bare_ages(path: FilePath) -> bool:
    """Whether a table has a column headed by nothing but an age."""
    try:
        header = read_table(path).header
    except InputError:
        return False
    return any(_AGE.fullmatch(column_key(heading)) for heading in header)


def exact(row: list[Reading | None]) -> list[Fraction | None]:
    return [None if reading is None else reading.value for reading in row]


def describe_ages(ages: range) -> str:
    return f"{ages[0]} to {ages[-1]}"


def _read_table(path: FilePath, is_name: IsName) -> Table:
    """A matrix from R, with years as its row names, gets the heading that it lacks."""
    try:
        text = read_text(path)
    except InputError:
        return read_table(path, is_name)
    if matrix := _R_MATRIX.match(text[:_HEADER_LENGTH]):
        separator = matrix["separator"]
        return split_table(f"year{separator}{text[matrix.start('ages') :]}", is_name, separator)
    return read_table(path, is_name)


def _is_lowestoft(path: FilePath) -> bool:
    try:
        return _LOWESTOFT_HEADER.search(read_text(path)[:_HEADER_LENGTH]) is not None
    except InputError:
        return False


def _column(heading: str, names: Names, unnamed: str) -> _Column | None:
    key = column_key(heading)
    # A spreadsheet may format the ages and years of a header as 1.0 or 1.00E+00.
    number = plain_number(heading, ".") or plain_number(heading, ",")
    if number is not None and 0 <= float(number) < _BEYOND_YEARS and float(number).is_integer():
        key = str(int(float(number)))
    if key in _INDEX_NAMES:
        return _Column(_INDEX_NAMES[key])
    if age := _AGE.fullmatch(key):
        return _Column(unnamed, age=int(age[1]))
    if year := _YEAR.fullmatch(key):
        return _Column(unnamed, year=int(year[1]))
    if key in ("value", "data"):
        return _Column(unnamed)
    with_age = _NAMED_AGE.fullmatch(key)
    for name, pattern in names.items():
        if re.fullmatch(pattern, key):
            return _Column(name)
        if with_age and re.fullmatch(pattern, with_age[1]):
            return _Column(name, age=int(with_age[2]))
    return None


def _locate(header: list[str], names: Names, unnamed: str | None) -> dict[_Column, int]:
    """The position of each column that is read."""
    places: dict[_Column, int] = {}
    before = None
    for k, heading in enumerate(header):
        column = _column(heading, names, unnamed or "")
        if before and before.age is not None and _PLUS_GROUP.fullmatch(column_key(heading)):
            column = before._replace(age=before.age + 1)
        if column is not None and places.setdefault(column, k) != k:
            raise InputError(f"the column {quoted(heading)} appears twice; keep one")
        before = column
    values = [column for column in places if column not in (_YEARS, _AGES)]
    if _AGES in places:
        values = [c for c in values if c.age is None and (c.year is None or _YEARS not in places)]
    elif _YEARS in places:
        values = [column for column in values if column.age is not None]
    else:
        raise InputError("the column 'year' or 'age' is missing; add it, with one row for each")
    if named := [column for column in values if column.name]:
        kept = [column for column in (_YEARS, _AGES) if column in places] + named
        return {column: places[column] for column in kept}
    if values:
        raise InputError(
            "neither the headings nor the file's name say what the values are; name the columns "
            f"{', '.join(names)}, or give the folder of all the tables"
        )
    raise InputError(
        "the ages are missing; give a column for each, headed by its true age as 1 or age_1, or "
        f"the column age beside {' or '.join(names)}"
    )


def _plain_ages(table: Table, k: int) -> None:
    """Turn ages such as 10+ into numbers."""
    before = None
    for row in (row for row in table.rows if len(row.cells) > k):
        key = column_key(row.cells[k])
        if (age := _AGE.fullmatch(key)) and not row.cells[k].startswith("-"):
            row.cells[k], before = age[1], int(age[1])
        elif before is not None and _PLUS_GROUP.fullmatch(key):
            row.cells[k] = str(before + 1)


def _unused_columns(table: Table, rows: list[Row], used: set[int]) -> list[str]:
    return [
        quoted(heading)
        for k, heading in enumerate(table.header)
        if heading and k not in used and any(is_number(row.cells[k]) for row in rows)
    ]


def _values(
    row: Row, places: dict[_Column, int], header: list[str], mark: str
) -> list[tuple[_Column, Reading | None]]:
    """Each value of a row, with its own year and age."""
    index = {
        column.name: _whole(row.cells[places[column]], column.name, mark)
        for column in (_YEARS, _AGES)
        if column in places
    }
    found = []
    for column, k in places.items():
        if column.name not in index:
            label = header[k] if header[k][0].isalpha() else f"the column {header[k]}"
            reading = None
            if not is_missing(row.cells[k]):
                reading = as_reading(require_number(row.cells[k], mark, label), label)
            year, age = index.get("year", column.year), index.get("age", column.age)
            found.append((_Column(column.name, year, age), reading))
    return found


def _whole(cell: str, name: str, mark: str) -> int:
    value = as_range(require_number(cell, mark, name), name).min
    if value.denominator != 1:
        raise InputError(f"{name} is {float(value):g}; give each whole {name} once")
    return int(value)


def _place(column: _Column) -> str:
    return f"age {column.age}" + ("" if column.year is None else f" in {column.year}")


def _require_every_year(years: set[int | None]) -> None:
    for year, following in itertools.pairwise(sorted(y for y in years if y is not None)):
        if following != year + 1:
            raise InputError(f"there is no row for {year + 1}; give one for each year")


def _grid(values: dict[tuple[int | None, int], Reading | None]) -> Grid:
    ages = sorted({age for _, age in values})
    if ages[-1] - ages[0] >= len(ages):
        raise InputError(f"the ages are {listed(ages)}; give every age from the first to the last")
    years = sorted({year for year, _ in values if year is not None})
    keys: list[int | None] = [*years] if years else [None]
    rows = {year: [values.get((year, age)) for age in ages] for year in keys}
    return Grid(range(ages[0], ages[-1] + 1), rows)
