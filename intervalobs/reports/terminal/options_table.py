"""Print the catch options that come with advice."""

from intervalobs.advice.result import Advice
from intervalobs.reports.catch_options import options_table
from intervalobs.reports.terminal.console import show, show_paragraph


def show_options(advice: Advice) -> None:
    """One column for each option, since there are few of those and may be many years."""
    table = options_table(advice)
    columns = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in columns]
    show_paragraph(f"{table.caption}:")
    for cells in zip(*columns, strict=True):
        show("  ".join(map(str.rjust, cells, widths)))
