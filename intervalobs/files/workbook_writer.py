"""Make an xlsx workbook in which text is never a formula."""

import io
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

from intervalobs.errors import InputError

DIGITS = 15
"""A spreadsheet keeps this many significant digits."""

_MOST_ROWS = 2**20
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def format_workbook(sheets: Mapping[str, list[Iterable[object]]]) -> bytes:
    """Text becomes a number only if the number would print as the same text."""
    from openpyxl import Workbook

    if any(len(rows) > _MOST_ROWS for rows in sheets.values()):
        raise InputError(f"a sheet holds at most {_MOST_ROWS} rows; write a .csv file instead")
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for letter in "ABCDE":
            sheet.column_dimensions[letter].width = 18
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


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
