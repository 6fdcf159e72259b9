"""Make an xlsx workbook in which text is never a formula."""

import io
import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from intervalobs.errors import InputError

DIGITS = 15
"""A spreadsheet keeps this many significant digits."""

_MOST_ROWS = 2**20
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def format_workbook(sheets: Mapping[str, list[Iterable[object]]]) -> bytes:
    """Text becomes a number only if the number would print as the same text."""
    from openpyxl import Workbook

    for rows in sheets.values():
        require_sheet_rows(len(rows))
    book = Workbook(write_only=True)
    content = io.BytesIO()
    try:
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            for letter in "ABCDE":
                sheet.column_dimensions[letter].width = 18
            for row in rows:
                sheet.append([_cell(sheet, value) for value in row])
            sheet.close()
        book.save(content)
    except OSError as error:
        _abandon(book)
        raise InputError(
            f"a workbook is built in the temporary folder, which failed ({error.strerror}); "
            "free some space there, or write a .csv file"
        ) from None
    return content.getvalue()


def require_sheet_rows(count: int) -> None:
    if count > _MOST_ROWS:
        raise InputError(f"a sheet holds at most {_MOST_ROWS} rows; write a .csv file instead")


def _abandon(book: Any) -> None:
    """openpyxl has no way to give up a sheet, and prints a traceback when it collects one."""
    for sheet in book.worksheets:
        for stream in (sheet._rows, sheet._writer):
            with suppress(Exception):
                stream.close()


def _cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str) and math.isfinite(value):
        return value
    text = str(value)
    if not text:
        return None
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text) and f"{float(text):.{DIGITS}g}" == text:
        return float(text)
    cell = WriteOnlyCell(sheet, _NOT_XML.sub("\ufffd", text))
    cell.data_type = "s"
    # Keeps it text even after someone edits the cell.
    cell.quotePrefix = True
    return cell
