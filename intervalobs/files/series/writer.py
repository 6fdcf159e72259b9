"""Write a series so that reading it back gives the same efforts and as precise catches."""

from decimal import Context, Decimal, Inexact
from fractions import Fraction

from intervalobs.data.series import Observation, Reading, Series, require_series, time_label
from intervalobs.errors import InputError
from intervalobs.files.tables.table import format_table, write_table
from intervalobs.files.text import FilePath

# Enough for the exact value of any double.
_DIGITS = 800


def write_series(series: Series, path: FilePath) -> None:
    """Write the columns that `read_series` reads."""
    write_table(path, *_table(require_series(series)))


def format_series(series: Series) -> str:
    return format_table(*_table(series))


def _table(series: Series) -> tuple[list[str], list[list[str]]]:
    efforts = [effort for row in series for effort in row.inputs]
    names = ["effort"] if all(e.is_known for e in efforts) else ["effort_min", "effort_max"]
    names = names if efforts else []
    further = series.column_names
    return ["time", *names, "catch", *further], [_cells(row, len(names), further) for row in series]


def _cells(row: Observation, effort_columns: int, further: list[str]) -> list[str]:
    if len(row.inputs) != min(effort_columns, 1) or len(row.outputs) > 1:
        raise InputError(
            f"time {time_label(row.time)} cannot be written; give one effort and one catch"
        )
    efforts = [end for effort in row.inputs for end in (effort.min, effort.max)][:effort_columns]
    readings = [row.outputs[0] if row.outputs else None, *map(row.columns.get, further)]
    return [*map(_exact, [row.time, *efforts]), *map(_reading, readings)]


def _exact(value: Fraction) -> str:
    """A decimal if one is exact, and otherwise a fraction."""
    try:
        return format(Context(_DIGITS, traps=[Inexact]).divide(*value.as_integer_ratio()), "f")
    except Inexact:
        return str(value)


def _reading(reading: Reading | None) -> str:
    if reading is None:
        return ""
    if reading.rounding:
        last_digit = Decimal(_exact(2 * reading.rounding)).adjusted()
        return str(Decimal(f"{reading.value / (2 * reading.rounding)}e{last_digit}"))
    if reading.value and reading.value == float(reading.value):
        # Trailing zeros are kept, since they say how precise the catch is.
        return format(float(reading.value), "#.17g")
    return f"{reading.value.numerator}/{reading.value.denominator}"
