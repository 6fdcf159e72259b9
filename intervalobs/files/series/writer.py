"""Write a series so that reading it back gives the same efforts and as precise catches."""

from decimal import Context, Decimal, Inexact
from fractions import Fraction

from intervalobs.data.description import Description, split_column, survey_of
from intervalobs.data.ranges import Range
from intervalobs.data.series import (
    Observation,
    RangeReading,
    Reading,
    Series,
    require_series,
    time_label,
)
from intervalobs.errors import InputError
from intervalobs.files.series.describing import GIVE_OR_TAKE
from intervalobs.files.series.own_columns import own_headings
from intervalobs.files.series.range_cells import TO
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
    if _needs_own_columns(series):
        return _own_table(series)
    efforts = [effort for row in series for effort in row.inputs]
    names = ["effort"] if all(e.is_known for e in efforts) else ["effort_min", "effort_max"]
    names = names if efforts else []
    series = series.by_true_age()
    further = series.headings
    rows = [_cells(row, len(names), further) for row in series]
    if series.closing is not None:
        time, *readings = _cells(series.closing, 0, further)
        rows.append([time, *[""] * len(names), *readings])
    described = _describing_cells(series)
    for k, row in enumerate(rows):
        row += [cell if k == 0 else "" for cell in described.values()]
        if series.closing is not None:
            row.append("1" if row is rows[-1] else "")
    marker = [] if series.closing is None else ["is_closing"]
    headings = [_heading(name, series.description) for name in further]
    return ["time", *names, "catch", *headings, *described, *marker], rows


def _needs_own_columns(series: Series) -> bool:
    """An effort and a catch are one value each, and never negative."""
    for row in series:
        lowest = [u.min for u in row.inputs]
        lowest += [
            y.range.min if isinstance(y, RangeReading) else y.value for y in row.outputs if y
        ]
        if len(row.inputs) > 1 or len(row.outputs) > 1 or min(lowest, default=0) < 0:
            return True
    return False


def _own_table(series: Series) -> tuple[list[str], list[list[str]]]:
    if series.headings:
        raise InputError(
            f"the column {series.headings[0]} cannot be written beside several inputs or outputs, "
            "or negative ones; give one effort and one catch"
        )
    inputs = len(series[0].inputs)
    outputs = max(1, *(len(row.outputs) for row in series))
    rows = []
    for row in series:
        readings = row.outputs if any(row.outputs) else [None] * outputs
        if len(row.inputs) != inputs or len(readings) != outputs:
            raise InputError(
                f"time {time_label(row.time)} cannot be written; "
                "give as many inputs and outputs at every time"
            )
        rows.append([_range(Range(row.time)), *map(_range, row.inputs), *map(_reading, readings)])
    return ["time", *own_headings("input", inputs), *own_headings("output", outputs)], rows


def _range(limits: Range) -> str:
    ends = map(_exact, [limits.min] if limits.is_known else [limits.min, limits.max])
    # The point in 1.234 could be taken to mark thousands, but not that in 1.2340.
    return f" {TO} ".join(f"{end}0" if end[-4:-3] == "." else end for end in ends)


def _heading(name: str, description: Description) -> str:
    # With a first_age, the oldest catch is read as a plus group anyway.
    is_implied = description.first_age is not None and split_column(name).stem == "catch"
    return f"{name}plus" if name in description.plus_columns and not is_implied else name


def _describing_cells(series: Series) -> dict[str, str]:
    description = series.description
    cells = {}
    if description.title is not None:
        cells["stock_title"] = description.title
    if description.first_age is not None:
        cells["first_age"] = str(description.first_age)
    surveys = set(map(survey_of, series.headings))
    for name, period in description.timings.items():
        if name in surveys:
            middle = (period.min + period.max) / 2
            cells[f"timing_{name}"] = _give_or_take(Reading(middle, period.max - middle))
    return cells


def _give_or_take(reading: Reading) -> str:
    return f"{_exact(reading.value)}{GIVE_OR_TAKE}{_exact(reading.rounding)}"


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
    if isinstance(reading, RangeReading):
        return _range(reading.range)
    if reading.rounding:
        top, bottom = (2 * reading.rounding).as_integer_ratio()
        last_digit = Decimal(top).adjusted() - Decimal(bottom).adjusted()
        # The rounding of a sum is no half unit of its last digit.
        unit = Fraction(10) ** last_digit
        if 2 * reading.rounding != unit or reading.value % unit:
            return _give_or_take(reading)
        return str(Decimal(f"{reading.value / (2 * reading.rounding)}e{last_digit}"))
    if reading.value and reading.value == float(reading.value):
        # Trailing zeros are kept, since they say how precise the catch is.
        return format(float(reading.value), "#.17g")
    return f"{reading.value.numerator}/{reading.value.denominator}"
