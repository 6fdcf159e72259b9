"""Lay out an estimate as text."""

import math

from intervalobs.arithmetic.exact import format_lower, format_upper
from intervalobs.arithmetic.pairs import Floats
from intervalobs.estimation.result import Estimate

_GAP = "  "
_FEWEST_DIGITS, _MOST_DIGITS = 4, 9

Column = list[str]


def format_bounds_table(result: Estimate, width: int) -> str:
    """One row for each time, rounded outward. Columns that do not fit go to a further block."""
    times = _aligned(["time", *map(str, result.times)])
    statuses = ["status", *map(str, result.status)]
    room = width - len(times[0]) - len(_GAP) - max(map(len, statuses))
    blocks: list[list[Column]] = [[]]
    for k, name in enumerate(result.quantities):
        column = _aligned([name, *_cells(result.bounds[:, k])])
        if blocks[-1] and sum(len(_GAP + c[0]) for c in [*blocks[-1], column]) > room:
            blocks.append([])
        blocks[-1].append(column)
    return "\n\n".join(
        "\n".join(map(_GAP.join, zip(times, *block, statuses, strict=True))) for block in blocks
    )


def _cells(bounds: Floats) -> Column:
    return ["-" if math.isnan(lo) else _interval(lo, hi) for lo, hi in bounds.tolist()]


def _interval(lower: float, upper: float) -> str:
    """Narrow bounds get more digits, so that rounding does not hide how narrow they are."""
    size, digits = max(abs(lower), abs(upper)), _FEWEST_DIGITS
    while digits < _MOST_DIGITS and upper - lower < size * 10.0 ** (2 - digits):
        digits += 1
    return f"[{format_lower(lower, digits)}, {format_upper(upper, digits)}]"


def _aligned(cells: Column) -> Column:
    width = max(map(len, cells))
    return [cell.rjust(width) for cell in cells]
