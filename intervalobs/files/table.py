"""Turn a file into a table of text cells and back. What the cells mean is decided elsewhere."""

import csv
import io
from collections.abc import Iterable
from typing import NamedTuple

from intervalobs.errors import InputError
from intervalobs.files.text import FilePath, read_text


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    header: list[str]
    rows: list[Row]


def read_table(path: FilePath) -> Table:
    """The cells of a CSV file, stripped of spaces. Rows with nothing in them are left out."""
    reader = csv.reader(io.StringIO(read_text(path), newline=""), skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; save the file as CSV") from None
    filled = [row for row in rows if any(row.cells)]
    if not filled:
        raise InputError("the file is empty; give a line of column names, then the rows")
    return Table(filled[0].cells, filled[1:])


def format_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """The text of a CSV file."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()
