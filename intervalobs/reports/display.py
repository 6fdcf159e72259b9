"""An estimate as a table, alike in a terminal, a notebook and a report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from html import escape

from intervalobs.arithmetic.exact import format_lower, format_upper
from intervalobs.estimation.result import Estimate
from intervalobs.estimation.summary import describe_method, findings, heading

_FEWEST_DIGITS, _MOST_DIGITS = 4, 9
_NOTEBOOK_ROWS = 60


def format_ends(lower: float, upper: float) -> tuple[str, str]:
    """Narrow bounds get more digits, so that rounding does not hide how narrow they are."""
    size = max(abs(lower), abs(upper))
    digits = _FEWEST_DIGITS
    while digits < _MOST_DIGITS and upper - lower < size * 10.0 ** (2 - digits):
        digits += 1
    return format_lower(lower, digits), format_upper(upper, digits)


def format_bounds(lower: float, upper: float) -> str:
    return "-" if math.isnan(lower) else "[{}, {}]".format(*format_ends(lower, upper))


def grouped(number: str) -> str:
    """The same value with no exponent and its thousands set apart, unless that would be long."""
    value = Decimal(number)
    if not value.is_finite() or not 4 <= value.adjusted() < 15:
        return number
    return f"{value:,f}".replace(",", "\N{NARROW NO-BREAK SPACE}")


def format_grouped_bounds(lower: float, upper: float) -> str:
    return "-" if math.isnan(lower) else "[{}, {}]".format(*map(grouped, format_ends(lower, upper)))


def html_table(result: Estimate, quantities: Sequence[str], most_rows: int | None = None) -> str:
    """One row for each time. Beyond `most_rows`, the middle ones are left out."""
    columns = [result.quantities.index(name) for name in quantities]

    def row(k: int) -> str:
        cells = [format_grouped_bounds(*pair) for pair in result.bounds[k, columns].tolist()]
        data = "".join(f"<td>{escape(cell)}</td>" for cell in [*cells, result.status[k]])
        return f'<tr><th scope="row">{escape(str(result.times[k]))}</th>{data}</tr>'

    count = len(result.times)
    if most_rows is None or count <= most_rows:
        rows = list(map(row, range(count)))
    else:
        half = most_rows // 2
        gap = f'<tr><td colspan="{len(columns) + 2}">{count - 2 * half} more times</td></tr>'
        rows = [*map(row, range(half)), gap, *map(row, range(count - half, count))]
    names = "".join(f'<th scope="col">{escape(n)}</th>' for n in ("time", *quantities, "status"))
    return "\n".join([f"<table><thead><tr>{names}</tr></thead><tbody>", *rows, "</tbody></table>"])


def notebook_html(result: Estimate) -> str:
    lines = [f"The bounds contain {result.guarantee}. {describe_method(result)}", *findings(result)]
    paragraphs = "".join(f"<p>{escape(line)}</p>" for line in lines)
    items = "".join(f"<li>{escape(line)}</li>" for line in result.assumptions)
    return (
        # The classes stop a notebook from typesetting text between dollar signs.
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{heading(result)}</strong></p>'
        f'{paragraphs}<div style="overflow-x: auto; white-space: nowrap">'
        f"{html_table(result, result.quantities, _NOTEBOOK_ROWS)}</div>"
        f"<details><summary>Assumptions</summary><ul>{items}</ul></details></div>"
    )
