"""Write an estimate as a table."""

import math
from collections.abc import Iterable, Iterator

from intervalobs.arithmetic.exact import format_lower, format_upper
from intervalobs.estimation.result import Estimate, probability_columns
from intervalobs.estimation.summary import describe_method, findings
from intervalobs.files.output import write_atomically
from intervalobs.files.tables.table import table_format, write_table
from intervalobs.files.tables.workbook_writer import DIGITS, format_workbook
from intervalobs.files.text import FilePath
from intervalobs.search.status import Status

COLUMNS = ("time", "quantity", "lower", "upper", "status")


def write_bounds(result: Estimate, path: FilePath) -> None:
    """Write one row for each time and quantity, rounded outward; empty if inconsistent.

    A catch that advice does not cover has no row.
    """
    added = probability_columns(result)
    columns = (*COLUMNS, *added)
    if table_format(path) != "xlsx":
        write_table(path, columns, ((*row, *added.values()) for row in _rows(result, 17)))
        return
    bounds: list[Iterable[object]] = [columns]
    for time, quantity, lower, upper, status in _rows(result, DIGITS):
        ends = _as_number(lower), _as_number(upper)
        bounds.append([time, quantity, *ends, status, *added.values()])
    lines = [describe_method(result), f"The bounds contain {result.guarantee}.", *findings(result)]
    about: list[Iterable[object]] = [[line] for line in (*lines, *result.assumptions)]
    write_atomically(path, format_workbook({"bounds": bounds, "assumptions": about}))


def _as_number(text: str) -> float | str:
    return float(text) if text and math.isfinite(float(text)) else text


def _rows(result: Estimate, digits: int) -> Iterator[tuple[float, str, str, str, str]]:
    for time, row, status in zip(result.times.tolist(), result.bounds, result.status, strict=True):
        for quantity, (lo, hi) in zip(result.quantities, row, strict=True):
            if status == Status.INCONSISTENT:
                yield time, quantity, "", "", status
            elif not math.isnan(lo):
                yield time, quantity, format_lower(lo, digits), format_upper(hi, digits), status
