"""Write a series so that reading it back gives the same efforts and as precise catches."""

from decimal import Context, Decimal, Inexact
from fractions import Fraction

from intervalobs.errors import InputError
from intervalobs.files.output import write_atomically
from intervalobs.files.table import format_table
from intervalobs.files.text import FilePath
from intervalobs.models.series import Observation, Reading, Series, time_label

# Enough for the exact value of any double.
_DIGITS = 800


def write_series(series: Series, path: FilePath) -> None:
    """Write the columns that `read_series` reads."""
    write_atomically(path, format_series(series))


def format_series(series: Series) -> str:
    further = series.column_names
    return format_table(
        ["year", "effort", "catch", *further], (_cells(row, further) for row in series)
    )


def _cells(row: Observation, further: list[str]) -> list[str]:
    if len(row.inputs) != 1 or not row.inputs[0].is_known or len(row.outputs) > 1:
        raise InputError(
            f"time {time_label(row.time)} cannot be written; give one known effort and one catch"
        )
    readings = [row.outputs[0] if row.outputs else None, *map(row.columns.get, further)]
    return [_exact(row.time), _exact(row.inputs[0].min), *map(_reading, readings)]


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
