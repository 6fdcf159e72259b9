"""Lay out an estimate as text."""

from intervalobs.estimation.display import format_bounds
from intervalobs.estimation.result import Estimate

_GAP = "  "

Column = list[str]


def format_bounds_table(result: Estimate, width: int) -> str:
    """One row for each time, rounded outward. Columns that do not fit go to a further block."""
    times = _aligned(["time", *map(str, result.times)])
    statuses = ["status", *map(str, result.status)]
    room = width - len(times[0]) - len(_GAP) - max(map(len, statuses))
    blocks: list[list[Column]] = [[]]
    for k, name in enumerate(result.quantities):
        column = _aligned([name, *(format_bounds(*pair) for pair in result.bounds[:, k].tolist())])
        if blocks[-1] and sum(len(_GAP + c[0]) for c in [*blocks[-1], column]) > room:
            blocks.append([])
        blocks[-1].append(column)
    return "\n\n".join(
        "\n".join(map(_GAP.join, zip(times, *block, statuses, strict=True))) for block in blocks
    )


def _aligned(cells: Column) -> Column:
    width = max(map(len, cells))
    return [cell.rjust(width) for cell in cells]
