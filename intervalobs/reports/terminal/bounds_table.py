"""Print an estimate: its table, and what its guarantee rests on."""

from intervalobs.estimation.result import Estimate
from intervalobs.estimation.summary import describe_method, remarks
from intervalobs.reports.display import format_bounds
from intervalobs.reports.terminal.console import show, show_paragraph, width

_GAP = "  "

Column = list[str]


def show_estimate(result: Estimate) -> None:
    show(_format_table(result, width()))
    show()
    show_paragraph(describe_method(result))
    show_paragraph(f"The bounds contain {result.guarantee}.")
    show("Assumptions:")
    for assumption in result.assumptions:
        show_paragraph(assumption, bullet="  - ")
    for remark in remarks(result):
        show_paragraph(remark)


def _format_table(result: Estimate, columns: int) -> str:
    """One row for each time, rounded outward. Columns that do not fit go to a further block."""
    times = _aligned(["time", *map(str, result.times)])
    statuses = ["status", *map(str, result.status)]
    room = columns - len(times[0]) - len(_GAP) - max(map(len, statuses))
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
    widest = max(map(len, cells))
    return [cell.rjust(widest) for cell in cells]
