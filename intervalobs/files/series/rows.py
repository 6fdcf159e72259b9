"""Tell the rows of data in a table from its comments, totals and repeated headers."""

import re
from collections.abc import Collection

from intervalobs.errors import InputError
from intervalobs.files.notes import Notify, listed
from intervalobs.files.tables.cells import Row, Table
from intervalobs.files.tables.notation import is_number

_REMARK = re.compile(r"((grand )?totals?|sum|mean|average|sources?|notes?)\b", re.IGNORECASE)


def data_rows(table: Table, time: int, used: Collection[int], notify: Notify) -> list[Row]:
    """The rows to read, each as long as the header. `time` and `used` are positions."""
    rows = []
    skipped = []
    for row in table.rows:
        cells = row.cells + [""] * (len(table.header) - len(row.cells))
        label = next(filter(None, cells))
        is_remark = label.startswith("#") or _REMARK.match(label) is not None
        if not is_number(cells[time]) and (is_remark or not any(is_number(cells[k]) for k in used)):
            skipped.append(row.line)
        else:
            _check_length(table, row, used)
            rows.append(Row(row.line, cells))
    if skipped:
        notify(f"left out {table.row_word} {listed(skipped)}: text or totals, not data")
    return rows


def _check_length(table: Table, row: Row, used: Collection[int]) -> None:
    cells = row.cells
    width = len(table.header)
    # Editors trim tabs from the end of a line, and sheets store no empty cells.
    may_be_short = table.separator in ("", "\t")
    is_short = len(cells) < width and not may_be_short
    if (
        any(cells[width:])
        or (is_short and (table.separator == " " or len(cells) <= max(used)))
        or (table.separator == "," and any(_is_cut_number(table, cells, k, used) for k in used))
    ):
        raise InputError(
            f"{table.place(row)}: there are {len(cells)} cells for "
            f"{sum(map(bool, table.header))} columns; give one for each column, put quotes "
            "around a number with a comma in it, and leave a missing catch empty"
        )


def _is_cut_number(table: Table, cells: list[str], k: int, used: Collection[int]) -> bool:
    """Whether 1,234 without quotes may have pushed its last digits into an unused column."""
    if k + 1 in used or k + 1 >= min(len(cells), len(table.header)):
        return False
    is_out_of_shape = len(cells) != len(table.header) or not table.header[k + 1]
    return is_out_of_shape and cells[k].isdigit() and is_number(cells[k + 1])
