"""Read one sheet of an xlsx workbook as a table."""

import io
import itertools
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from intervalobs.errors import InputError
from intervalobs.files.limits import MAX_TITLE_ROWS, MAX_UNPACKED_BYTES, MEGABYTE
from intervalobs.files.notes import listed
from intervalobs.files.tables.cells import (
    IsName,
    Row,
    Table,
    filled_rows,
    find_header,
    stored_number,
    trimmed,
)
from intervalobs.wording import setting

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_LAST_ROW = 2**20


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OFFICE))


def read_sheet(content: bytes, is_name: IsName, sheet: str | None = None) -> Table:
    """The named sheet, or else the only one that has the columns."""
    if content.startswith(_OLD_OFFICE):
        raise InputError("this is an old or password-protected workbook; save it as .xlsx or CSV")
    try:
        _check_archive(content)
        with warnings.catch_warnings():
            # They are about styles and extensions, which hold no data.
            warnings.simplefilter("ignore")
            return _read(content, is_name, sheet)
    except InputError:
        raise
    except Exception:  # openpyxl lets out whatever its parsers raise on a damaged file.
        raise InputError("this is not a readable xlsx workbook; save it as .xlsx or CSV") from None


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never yields more than a member's declared size.
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} "
                "MB; save the one sheet as CSV"
            )
        for member in archive.infolist():
            if not member.filename.endswith(".svg") and b"<!ENTITY" in archive.read(member):
                raise InputError("the workbook declares XML entities; save it again, or as CSV")


def _read(content: bytes, is_name: IsName, wanted: str | None) -> Table:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=is_values, keep_links=False)
        for is_values in (True, False)
    )
    sheets = {sheet.title: (sheet, formulas[sheet.title]) for sheet in values.worksheets}
    title = _only_sheet(sheets, is_name) if wanted is None else _named_sheet(list(sheets), wanted)
    rows = filled_rows(_rows(*sheets[title]))
    if not rows:
        raise InputError(f"the sheet {title!r} is empty; give column names, then the rows")
    width = max(len(row.cells) for row in rows)
    index = find_header(rows, is_name).position
    header = rows[index].cells + [""] * (width - len(rows[index].cells))
    return Table(header, rows[index + 1 :], row_word=f"sheet {title!r} row")


def _named_sheet(titles: list[str], wanted: str) -> str:
    for title in titles:
        if title.strip().casefold() == wanted.strip().casefold():
            return title
    raise InputError(f"there is no sheet {wanted!r}; use one of {listed(list(map(repr, titles)))}")


def _only_sheet(sheets: dict[str, tuple[Any, Any]], is_name: IsName) -> str:
    names = {}
    for title, pair in sheets.items():
        if pair[0].sheet_state == "visible":
            top = filled_rows(itertools.islice(_rows(*pair), 2 * MAX_TITLE_ROWS))
            found = find_header(top, is_name)
            names[title] = (min(found.names, 2), found.is_above_numbers, bool(top))
    best = [title for title, score in names.items() if score == max(names.values())]
    if len(best) > 1 and names[best[0]][0]:
        raise InputError(
            f"the sheets {listed(list(map(repr, best)))} could each be the table; "
            f"choose one with {setting('sheet', 'NAME')}"
        )
    return best[0]


def _rows(values: Any, formulas: Any) -> Iterator[Row]:
    # The size that a sheet declares is often wrong.
    values.reset_dimensions()
    formulas.reset_dimensions()
    pairs = zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
    for line, (cells, sources) in enumerate(itertools.islice(pairs, _LAST_ROW), 1):
        yield Row(line, list(map(_text, cells, sources)))


def _text(cell: Any, source: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that was never calculated must not pass for a missing value.
        return "" if source is None or cell.data_type == "str" else "=" + str(source).lstrip("=")
    if isinstance(value, int | float) and not isinstance(value, bool):
        return stored_number(value)
    return trimmed(str(value))
