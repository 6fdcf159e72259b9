"""Turn a file into a table of text cells and back. What the cells mean is decided elsewhere."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path

from intervalobs.errors import InputError
from intervalobs.files.output import write_atomically
from intervalobs.files.tables.cells import IsName, Table, column_key
from intervalobs.files.tables.delimited import split_table
from intervalobs.files.tables.workbook import is_workbook, read_sheet
from intervalobs.files.tables.workbook_writer import format_workbook, require_sheet_rows
from intervalobs.files.text import FilePath, blaming, decode, read_bytes
from intervalobs.wording import option

_OTHER_FORMATS = ("xls", "ods", "json", "html", "toml", "png", "pdf", "svg", "jpg", "jpeg")
_FORMULA_START = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NEGATIVE_NUMBER = re.compile(r"-(inf|[0-9.]+([eE][+-]?[0-9]+|/[0-9]+)?)")


def _is_time(name: str) -> bool:
    return column_key(name) in ("year", "time")


def read_table(
    path: FilePath,
    is_name: IsName = _is_time,
    *,
    sheet: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> Table:
    """The trimmed cells of a text file or workbook, without its titles and blank rows.

    The header is the row in which `is_name` accepts the most cells.
    """
    content = read_bytes(path)
    if is_workbook(content):
        return read_sheet(content, is_name, sheet)
    if sheet is not None:
        raise InputError(
            f"this is not a workbook, so it has no sheets; leave out {option('sheet')}"
        )
    return split_table(decode(content, encoding), is_name, separator)


def format_table(
    header: Iterable[str], rows: Iterable[Iterable[object]], separator: str = ","
) -> str:
    """The text of a CSV file, in which no cell can run as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerows(map(_defused, row) for row in [header, *rows])
    return text.getvalue()


def _defused(cell: object) -> object:
    if not isinstance(cell, str) or _NEGATIVE_NUMBER.fullmatch(cell):
        return cell
    # A spreadsheet may also start a new cell after a semicolon, a tab or a line end.
    parts = re.split(r"(?<=[;\t\r\n])", cell)
    return "".join("'" + part if _FORMULA_START.match(part) else part for part in parts)


def table_format(path: FilePath) -> str:
    """`xlsx` or `tsv` if the name ends so, and otherwise `csv`."""
    suffix = Path(path).suffix.lower().removeprefix(".")
    if suffix in _OTHER_FORMATS:
        raise InputError(f"{path}: cannot write this table as .{suffix}; use .csv, .tsv or .xlsx")
    return suffix if suffix in ("xlsx", "tsv") else "csv"


def require_room(path: FilePath | None, rows: int) -> None:
    """Refuse, before the work, a workbook that could not hold a header and this many rows."""
    if path is not None and Path(path).suffix.lower() == ".xlsx":
        with blaming(path):
            require_sheet_rows(rows + 1)


def write_table(path: FilePath, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table in the format that the file's name asks for."""
    kind = table_format(path)
    if kind == "xlsx":
        write_atomically(path, format_workbook({"table": [header, *rows]}))
    else:
        write_atomically(path, format_table(header, rows, "\t" if kind == "tsv" else ","))
