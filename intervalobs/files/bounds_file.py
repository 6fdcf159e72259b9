"""Write an estimate as a table."""

from collections.abc import Iterator

from intervalobs.arithmetic.exact import format_lower, format_upper
from intervalobs.estimation.result import Estimate
from intervalobs.files.output import write_atomically
from intervalobs.files.table import format_table
from intervalobs.files.text import FilePath
from intervalobs.search.status import Status

COLUMNS = ("time", "quantity", "lower", "upper", "status")


def write_bounds(result: Estimate, path: FilePath) -> None:
    """Write one CSV row for each time and quantity, rounded outward; empty if inconsistent."""
    write_atomically(path, format_table(COLUMNS, _rows(result)))


def _rows(result: Estimate) -> Iterator[list[object]]:
    for time, bounds, status in zip(result.times, result.bounds, result.status, strict=True):
        for quantity, (lower, upper) in zip(result.quantities, bounds, strict=True):
            if status == Status.INCONSISTENT:
                yield [time, quantity, "", "", status]
            else:
                yield [time, quantity, format_lower(lower), format_upper(upper), status]
