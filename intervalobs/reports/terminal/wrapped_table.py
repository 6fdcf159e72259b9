"""Lay out a table of prose."""

import itertools
import textwrap
from collections.abc import Sequence

from intervalobs.reports.terminal.console import printable

_GAP = "  "
_NARROWEST_COLUMN = 9


def format_wrapped_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], shares: Sequence[float], width: int
) -> str:
    """Each column takes its share of the width, and a long cell goes on in further lines."""
    room = width - len(_GAP) * (len(shares) - 1)
    widths = [max(int(share * room), _NARROWEST_COLUMN) for share in shares]
    lines = []
    for row in (header, ["-" * size for size in widths], *rows):
        cells = [
            textwrap.wrap(printable(cell), size, subsequent_indent=" ", break_on_hyphens=False)
            for cell, size in zip(row, widths, strict=True)
        ]
        for parts in itertools.zip_longest(*cells, fillvalue=""):
            lines.append(_GAP.join(map(str.ljust, parts, widths)).rstrip())
    return "\n".join(lines)
