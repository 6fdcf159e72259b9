"""Read a pandas frame as a table, without importing pandas."""

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

from intervalobs.files.limits import require_table_size
from intervalobs.files.tables.cells import Row, Stored, Table, filled_rows, stored_number, trimmed


def is_frame(source: object) -> bool:
    return all(hasattr(source, name) for name in ("columns", "index", "iloc"))


def frame_table(frame: Any) -> Table:
    """A named index counts as a column. Rows are numbered from 0, as by `iloc`."""
    require_table_size(len(frame), len(frame.columns), frame.size)
    columns = [(name, frame.iloc[:, k]) for k, name in enumerate(frame.columns)]
    columns += [
        (name, frame.index.get_level_values(level))
        for level, name in enumerate(frame.index.names)
        if name is not None and name not in frame.columns
    ]
    cells = zip(*(_texts(column) for _, column in columns), strict=True)
    rows = filled_rows(Row(k, list(row)) for k, row in enumerate(cells))
    return Table([trimmed(str(name)) for name, _ in columns], rows, row_word="row")


def _texts(column: Any) -> list[str]:
    # The array keeps single precision, whose shortest decimal differs from a double's.
    pairs = zip(column.array, column.isna(), strict=True)
    return ["" if is_missing else _text(value) for value, is_missing in pairs]


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return trimmed(str(value))
    is_exact = isinstance(value, numbers.Integral | Fraction | Decimal)
    return Stored(value) if is_exact else stored_number(value)
