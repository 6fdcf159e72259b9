"""Split text into cells, at whichever separator reveals the column names."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from intervalobs.errors import InputError
from intervalobs.files.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from intervalobs.files.tables.cells import (
    Header,
    IsName,
    Row,
    Table,
    filled_rows,
    find_header,
    trimmed,
)

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
_DECLARATION = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
_SAMPLE_CHARACTERS = 200_000


def split_table(text: str, is_name: IsName, separator: str | None = None) -> Table:
    if declared := _DECLARATION.match(text):
        text = "\n" + text[declared.end() :]
        separator = separator or declared[1]
    mark = _detect(text, is_name) if separator is None else _named(separator)
    rows = filled_rows(_split(text, mark))
    if not rows:
        raise InputError("the file is empty; give a line of column names, then the rows")
    index = find_header(rows, is_name).position
    return Table(rows[index].cells, rows[index + 1 :], mark)


def _named(separator: str) -> str:
    mark = _SEPARATORS.get(separator.lower(), "\t" if separator == r"\t" else separator)
    if len(mark) != 1 or mark in '"\n\r':
        raise InputError(
            f"the separator {separator!r} is unknown; give one character, or one of "
            + ", ".join(_SEPARATORS)
        )
    return mark


def _detect(text: str, is_name: IsName) -> str:
    def likeness(mark: str) -> tuple[int, bool, int]:
        try:
            sample = _split(text[:_SAMPLE_CHARACTERS], mark, is_strict=False)
            rows = itertools.islice((row for row in sample if any(row.cells)), MAX_TITLE_ROWS + 1)
            found = find_header([Row(n, cells[:MAX_COLUMNS]) for n, cells in rows], is_name)
        except InputError:
            found = Header(0, False, 0, 0)
        # Any title has spaces in it, so they count as separators only above rows of numbers.
        if mark == " ":
            names = found.names if found.is_above_numbers else 0
            return names, False, 0
        return found.names, found.is_above_numbers, found.width

    return max(_SEPARATORS.values(), key=likeness)


def _split(text: str, mark: str, *, is_strict: bool = True) -> Iterator[Row]:
    lines = (line.strip(" \n") + "\n" if mark == " " else line for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if is_strict and reader.line_num > start:
                _refuse_swallowed_rows(cells, mark, start)
            yield Row(start, [trimmed(cell) for cell in cells])
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {start}: {error}; check its quotes, or save it as CSV") from None


def _refuse_swallowed_rows(cells: list[str], mark: str, line: int) -> None:
    """A quote that is never closed would turn the rows after it into one ignored note."""
    data_row = re.compile(rf"\n[0-9.]+ *{re.escape(mark)} *[0-9{re.escape(mark)}]")
    if any(map(data_row.search, cells)):
        raise InputError(f"line {line}: a quote is not closed on this line; close or remove it")
