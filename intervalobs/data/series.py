"""What was observed: inputs and outputs, such as effort and catch, in one row for each time."""

import dataclasses
import functools
import itertools
import math
import numbers
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, NamedTuple, overload

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.description import Description, is_catch_at_age_or_index, shifted_column
from intervalobs.data.ranges import Range, as_range, is_sequence
from intervalobs.errors import InputError
from intervalobs.search.options import require_count

MAX_STEPS = 100_000

_DOUBT_PARTS = 10**12
RELATIVE_DOUBT = Fraction(1, _DOUBT_PARTS)
"""No reading is trusted further than this share of its value."""


class Reading(NamedTuple):
    """A reported figure, and half a unit of its last printed digit (0 for a float)."""

    value: Fraction
    rounding: Fraction

    def limits(self, *, with_rounding: bool) -> tuple[Fraction, Fraction]:
        """The figure give or take its rounding, or `RELATIVE_DOUBT` of it if that is more."""
        if with_rounding and self.rounding and self.rounding * _DOUBT_PARTS > abs(self.value):
            return self.value - self.rounding, self.value + self.rounding
        # In integers, since arithmetic on fractions is slow.
        top, bottom = self.value.as_integer_ratio()
        doubt = abs(top)
        top *= _DOUBT_PARTS
        bottom *= _DOUBT_PARTS
        return Fraction(top - doubt, bottom), Fraction(top + doubt, bottom)


class RangeReading(Reading):
    """A reading that is only known to lie in a range, held as its middle and half its width."""

    __slots__ = ()

    @classmethod
    def within(cls, limits: Range) -> Reading:
        if limits.is_known:
            return Reading(limits.min, Fraction(0))
        return cls((limits.min + limits.max) / 2, (limits.max - limits.min) / 2)

    @property
    def range(self) -> Range:
        return Range(self.value - self.rounding, self.value + self.rounding)

    def limits(self, *, with_rounding: bool) -> tuple[Fraction, Fraction]:
        """Unlike a last digit, the range is not covered by any noise that a model declares."""
        return super().limits(with_rounding=True)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RangeReading) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__


def sum_readings(parts: Iterable[Reading | None]) -> Reading | None:
    """The exact sum, with the roundings added. It is missing, or a range, if any part is."""
    value = rounding = Fraction(0)
    kind = Reading
    for part in parts:
        if part is None:
            return None
        value += part.value
        rounding += part.rounding
        if isinstance(part, RangeReading):
            kind = RangeReading
    return kind(value, rounding)


def as_reading(value: Any, name: str, *, signed: bool = False) -> Reading | None:
    """None and a float NaN are missing. Text, `Decimal` and `int` have a last printed digit."""
    if value is None or isinstance(value, Reading):
        return value
    if isinstance(value, float | np.floating) and math.isnan(value):
        return None
    exact = as_range(value, name, signed=signed)
    if not exact.is_known:
        return RangeReading.within(exact)
    rounding = Fraction(0)
    if isinstance(value, str | Decimal | numbers.Integral):
        try:
            rounding = Fraction(10) ** int(Decimal(str(value).strip()).as_tuple().exponent) / 2
        except InvalidOperation:  # a fraction such as "8/3" has no last digit
            rounding = Fraction(0)
    return Reading(exact.min, rounding)


@dataclass(frozen=True)
class Observation:
    """One row: the inputs (effort) from this time to the next, and the outputs (catch)."""

    time: Fraction
    inputs: tuple[Range, ...]
    outputs: tuple[Reading | None, ...]
    columns: Mapping[str, Reading] = field(default_factory=dict)
    """Further readings by name, such as `catch_1`. Missing ones are left out."""
    duration: Fraction = Fraction(1)
    """The time to the next row."""
    planned_output: Range | None = None
    """In a forecast, limits that the plan puts on the true first output, such as a quota."""

    @property
    def readings(self) -> list[Reading]:
        """The outputs that are not missing, and the further columns."""
        return [y for y in (*self.outputs, *self.columns.values()) if y is not None]


def require_no_range_of_biology(columns: Mapping[str, Reading | None], at: str = "") -> None:
    """The equations take a year's biology as one exact number."""
    for name, reading in columns.items():
        if isinstance(reading, RangeReading) and not is_catch_at_age_or_index(name.lower()):
            raise InputError(
                f"{name}{at}: only a catch or a survey may be a range; give one number, "
                "or give the range in the model"
            )


class Series:
    """Effort and catch over time. A missing catch is None or NaN; an unknown effort is a `Range`.

    `catch_at_age` has one row for each time. A model of your own takes `inputs` and `outputs`
    instead, which may be negative and may have several values in each row. A catch, survey
    or output may be a `Range`: a reading with its own limits, which any noise of the model widens.
    """

    closing: Observation | None = None
    """The surveys and biology of the time one past the last row, which has no catch yet."""
    description = Description()

    def __init__(
        self,
        effort: Any = None,
        catch: Any = None,
        *,
        times: Any = None,
        catch_at_age: Any = None,
        columns: Mapping[str, Any] | None = None,
        inputs: Any = None,
        outputs: Any = None,
    ) -> None:
        if (inputs is not None and effort is not None) or (
            outputs is not None and catch is not None
        ):
            raise InputError("give effort and catch, or inputs and outputs, but not both")
        given = {
            "effort": effort,
            "inputs": inputs,
            "catch": catch,
            "outputs": outputs,
            "catch_at_age": catch_at_age,
            "times": times,
            **(columns or {}),
        }
        table = _equal_columns({name: value for name, value in given.items() if value is not None})
        count = len(next(iter(table.values())))
        moments = [as_range(t, "times", signed=True).min for t in table.pop("times", range(count))]
        self.rows = _checked(
            _observation(time, {name: values[k] for name, values in table.items()})
            for k, time in enumerate(moments)
        )
        self.description = Description(catch_is_by_position=catch_at_age is not None)

    @classmethod
    def from_rows(
        cls,
        rows: Iterable[Observation],
        closing: Observation | None = None,
        description: Description | None = None,
    ) -> "Series":
        series = cls.__new__(cls)
        series.rows = _checked(rows)
        series.closing = closing
        series.description = description or Description()
        return series

    @property
    def title(self) -> str | None:
        """The stock's name, if the source gives one."""
        return self.description.title

    @property
    def rows_with_closing(self) -> tuple[Observation, ...]:
        return self.rows if self.closing is None else (*self.rows, self.closing)

    @functools.cached_property
    def headings(self) -> list[str]:
        """Every further column of the source: those of the closing time and empty ones too."""
        names = (name for row in self.rows_with_closing for name in row.columns)
        return list(dict.fromkeys((*names, *self.description.empty_columns)))

    def described(self, **changes: Any) -> "Series":
        """A copy with these fields of its description changed."""
        description = dataclasses.replace(self.description, **changes)
        return Series.from_rows(self.rows, self.closing, description)

    def with_columns(self, change: Callable[[Observation], Mapping[str, Reading]]) -> "Series":
        """A copy in which each row, the closing one too, has the columns that `change` gives."""
        rows = [dataclasses.replace(row, columns=change(row)) for row in self.rows_with_closing]
        closing = None if self.closing is None else rows.pop()
        return Series.from_rows(rows, closing, self.description)

    def with_headings(self, names: Iterable[str]) -> "Series":
        """A copy that keeps as empty columns those of the names that have no reading."""
        filled = {name for row in self.rows_with_closing for name in row.columns}
        empty = (name for name in dict.fromkeys(names) if name not in filled)
        return self.described(empty_columns=tuple(empty))

    def without_columns(self, names: Collection[str]) -> "Series":
        if not names:
            return self
        kept = self.with_columns(lambda r: {k: v for k, v in r.columns.items() if k not in names})
        return kept.described(
            empty_columns=tuple(k for k in self.description.empty_columns if k not in names),
            plus_columns=tuple(k for k in self.description.plus_columns if k not in names),
        )

    def with_age_offset(self, offset: int) -> "Series":
        """The same data with each column numbered by its true age less `offset`."""
        old = self.description
        years = old.age_offset - offset
        if not years:
            return self
        names = {name: shifted_column(name, years) for name in self.headings}
        renamed = self.with_columns(lambda row: {names[k]: v for k, v in row.columns.items()})
        return renamed.described(
            age_offset=offset,
            empty_columns=tuple(shifted_column(name, years) for name in old.empty_columns),
            plus_columns=tuple(shifted_column(name, years) for name in old.plus_columns),
        )

    def by_true_age(self) -> "Series":
        """The same data with columns named by true age. A folder's are numbered from 1."""
        return self.with_age_offset(0)

    @functools.cached_property
    def times(self) -> Any:
        return as_times([row.time for row in self.rows])

    @functools.cached_property
    def effort(self) -> Floats:
        """The first input as floats; the middle of a range."""
        return np.array([row.inputs[0].middle if row.inputs else math.nan for row in self.rows])

    @functools.cached_property
    def catch(self) -> Floats:
        """The first output as floats; NaN where it is missing, and the middle of a range."""
        return _floats(row.outputs[0] if row.outputs else None for row in self.rows)

    def column(self, name: str) -> Floats:
        """A further column, such as `catch_1`, as floats; NaN where it is missing."""
        return _floats(row.columns.get(name) for row in self.rows)

    @property
    def column_names(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.rows for name in row.columns))

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Observation]:
        return iter(self.rows)

    @overload
    def __getitem__(self, index: int) -> Observation: ...
    @overload
    def __getitem__(self, index: slice) -> "Series": ...
    def __getitem__(self, index: int | slice) -> "Observation | Series":
        if not isinstance(index, slice):
            return self.rows[index]
        part = Series.from_rows(self.rows[index], None, self.description)
        if part.rows[-1] is self.rows[-1]:
            part.closing = self.closing
        return part.with_headings(self.headings)

    def __repr__(self) -> str:
        return f"<Series of {len(self)} rows, {self.times[0]} to {self.times[-1]}>"


def as_times(times: list[Fraction]) -> Any:
    """An integer array if every time is whole, and otherwise floats."""
    is_whole = all(time.denominator == 1 and abs(time) < 2**53 for time in times)
    return np.array([int(time) if is_whole else float(time) for time in times])


def time_label(time: Fraction) -> str:
    return str(time.numerator) if time.denominator == 1 else repr(float(time))


def _floats(readings: Iterable[Reading | None]) -> Floats:
    return np.array([math.nan if reading is None else float(reading.value) for reading in readings])


def _equal_columns(given: dict[str, Any]) -> dict[str, list[Any]]:
    lengths = {name: len(values) for name, values in given.items() if is_sequence(values)}
    single = set(given) - set(lengths) - {"effort", "inputs"}
    if single or not lengths:
        raise InputError(
            f"{min(single, default='catch')} needs a list with one value for each time"
        )
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"the lengths disagree ({found}); give one value for each time")
    count = max(lengths.values())
    _require_size(count)
    return {
        name: list(np.asarray(values) if hasattr(values, "to_numpy") else values)
        if name in lengths
        else [values] * count
        for name, values in given.items()
    }


def _as_row(value: Any) -> list[Any]:
    return list(value) if is_sequence(value) else [value]


def _observation(time: Fraction, cells: dict[str, Any]) -> Observation:
    at = f" at time {time_label(time)}"
    inputs = [as_range(cells.pop("effort"), "effort" + at)] if "effort" in cells else []
    inputs += [as_range(u, "inputs" + at, signed=True) for u in _as_row(cells.pop("inputs", ()))]
    outputs = [as_reading(y, "catch" + at) for y in _as_row(cells.pop("catch", ()))]
    outputs += [
        as_reading(y, "outputs" + at, signed=True) for y in _as_row(cells.pop("outputs", ()))
    ]
    at_age = cells.pop("catch_at_age", ())
    cells |= {f"catch_{age}": y for age, y in enumerate(_as_row(at_age), 1)}
    readings = {name: as_reading(value, name + at) for name, value in cells.items()}
    require_no_range_of_biology(readings, at)
    return Observation(
        time, tuple(inputs), tuple(outputs), {k: v for k, v in readings.items() if v is not None}
    )


def require_steps(count: int, name: str) -> None:
    """Refuse a number of rows before they are made."""
    require_count(count, name, 1)
    if count > MAX_STEPS:
        raise InputError(f"{name} is {count} and the limit is {MAX_STEPS}; give fewer")


def _require_size(count: int) -> None:
    if count > MAX_STEPS:
        raise InputError(f"the series has {count} rows and the limit is {MAX_STEPS}; split it")


def _checked(rows: Iterable[Observation]) -> tuple[Observation, ...]:
    kept = tuple(rows)
    _require_size(len(kept))
    if not kept:
        raise InputError("the series has no rows; give at least one effort and catch")
    for before, row in itertools.pairwise(kept):
        if row.time <= before.time:
            raise InputError(
                f"time {time_label(row.time)} follows {time_label(before.time)}; "
                "give each time once, in rising order"
            )
    return kept


def require_series(series: object) -> Series:
    if not isinstance(series, Series):
        raise InputError("series must be a Series; use read_series(path) or Series(effort, catch)")
    return series


def require_next_step(expected: Fraction, row: Observation) -> None:
    """A discrete-time model needs a row for every step."""
    if row.time == expected:
        return
    label = time_label(expected)
    if row.time > expected:
        raise InputError(
            f"there is no row for time {label}, so its effort is unknown; "
            f"add a row for {label} with its effort, and leave the catch empty"
        )
    raise InputError(
        f"time {time_label(row.time)} comes where {label} was due; times must rise in steps of 1"
    )
