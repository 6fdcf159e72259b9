"""Tables as text cells, whatever they were read from."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from intervalobs.files.limits import MAX_TITLE_ROWS, require_table_size

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"))
_SPREADSHEET_DIGITS = 15
_TRUSTED_DIGITS = 12
# Spreadsheets pad rows with empty cells up to the last one that was ever formatted.
_WIDE = 1000

IsName = Callable[[str], bool]
"""Whether a cell is one of the column names that a reader is looking for."""


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    header: list[str]
    rows: list[Row]
    separator: str = ""
    """Empty for a sheet or a frame."""
    row_word: str = "line"

    def place(self, row: Row) -> str:
        return f"{self.row_word} {row.line}"


class Stored(str):
    """The text of a value that was stored as a number, so that a point in it is a decimal point."""

    __slots__ = ()


def stored_number(value: Any) -> Stored:
    """The shortest decimal for a binary number.

    Trailing zeros were lost when it was stored, so it never claims a digit that was not typed.
    """
    number = Decimal(str(value))
    if not number.is_finite():
        return Stored(value)
    tidy = Decimal(f"{number:.{_SPREADSHEET_DIGITS}g}").normalize()
    # 1520.1 * 1000 is stored as 1520099.9999999998, which is no more precise than 1520100.
    is_noise = len(tidy.as_tuple().digits) <= _TRUSTED_DIGITS
    return Stored(format(tidy if is_noise else number.normalize(), "f"))


def trimmed(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()


def column_key(name: str) -> str:
    """The same for "Effort min", "EFFORT-MIN" and "effort (min)"."""
    words = re.split(r"[\s_\-()\[\]]+", unicodedata.normalize("NFKC", name).casefold())
    return "_".join(filter(None, words)).strip("#'_")


def filled_rows(rows: Iterable[Row]) -> list[Row]:
    """The rows with something in them. Stops as soon as there are too many."""
    kept: list[Row] = []
    cells = 0
    for row in rows:
        cells += len(row.cells)
        if any(row.cells):
            kept.append(row)
            while len(row.cells) > _WIDE and not row.cells[-1]:
                row.cells.pop()
        columns = len(row.cells) if any(row.cells) else 0
        require_table_size(len(kept), columns, cells)
    return kept


class Header(NamedTuple):
    """How much a row looks like the column names. The greatest is the likeliest."""

    names: int
    is_above_numbers: bool
    width: int
    position: int


def find_header(rows: list[Row], is_name: IsName) -> Header:
    """The first row with the most known names. Any rows above it are titles."""
    candidates = [
        Header(
            sum(map(is_name, filter(None, row.cells))),
            any(_has_numbers(below) for below in rows[index + 1 : index + 2]),
            sum(bool(cell) and not cell[0].isdigit() for cell in row.cells),
            index,
        )
        for index, row in enumerate(rows[:MAX_TITLE_ROWS])
    ]
    return max(
        candidates,
        key=lambda found: (found.names, found.is_above_numbers, found.width),
        default=Header(0, False, 0, 0),
    )


def _has_numbers(row: Row) -> bool:
    return sum(cell[:1].isdigit() for cell in row.cells) > 1
