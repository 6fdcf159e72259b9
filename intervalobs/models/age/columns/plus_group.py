"""Join the ages of a series that are older than a model's plus group."""

from collections.abc import Callable
from fractions import Fraction

from intervalobs.data.description import ages_by_stem, split_column
from intervalobs.data.series import Observation, Reading, Series, sum_readings
from intervalobs.models.age.yearly import YEARLY_NAMES


def join_older_ages(series: Series, last: int, notify: Callable[[str], None]) -> Series:
    """Add up the catches and indices from the age `last` on, and average the biology.

    A sum with a missing part is missing, since the part may be of any size.
    """
    spans = {
        stem: range(last, ages[-1] + 1)
        for stem, ages in ages_by_stem(series.headings).items()
        if ages[-1] > last
    }
    if not spans:
        return series
    older = {name for name in series.headings if (split_column(name).age or 0) > last}
    overall = _total_catches(series, spans.get("catch", range(last, last + 1)))
    lost = dict.fromkeys(spans, 0)
    averaged = set()

    def joined(row: Observation) -> dict[str, Reading]:
        columns = {name: value for name, value in row.columns.items() if name not in older}
        for stem, ages in spans.items():
            parts = {age: row.columns.get(f"{stem}_{age}") for age in ages}
            given = {age: part.value for age, part in parts.items() if part is not None}
            if not given:
                continue
            whole = sum_readings(parts.values())
            if stem in YEARLY_NAMES:
                whole = _mean(given, _catches(row, overall))
                if len(set(given.values())) > 1:
                    averaged.add(stem)
            columns.pop(f"{stem}_{last}", None)
            if whole is None:
                lost[stem] += 1
            else:
                columns[f"{stem}_{last}"] = whole
        return columns

    result = series.with_columns(joined)
    offset = series.description.age_offset
    for stem, ages in spans.items():
        note = f"the ages {last + offset} to {ages[-1] + offset} of {stem} join the plus group"
        if stem in averaged:
            notify(f"{note}, as a mean weighted by the catch in numbers")
        elif lost[stem]:
            notify(f"{note}; it is missing in the {lost[stem]} years in which one of them is")
        elif stem not in YEARLY_NAMES:
            notify(note)
    names = [name for name in series.headings if name not in older]
    plus = map(split_column, series.description.plus_columns)
    result = result.with_headings([*names, *(f"{stem}_{last}" for stem in spans)])
    return result.described(plus_columns=tuple(f"{stem}_{last}" for stem, _ in plus))


def _total_catches(series: Series, ages: range) -> dict[int, Fraction]:
    totals = dict.fromkeys(ages, Fraction(0))
    for row in series:
        for age in ages:
            if reading := row.columns.get(f"catch_{age}"):
                totals[age] += reading.value
    return totals


def _catches(row: Observation, overall: dict[int, Fraction]) -> dict[int, Fraction]:
    """The row's catch at each age, or that of all years if one is missing."""
    own = {age: row.columns.get(f"catch_{age}") for age in overall}
    given = {age: reading.value for age, reading in own.items() if reading is not None}
    return given if len(given) == len(own) else overall


def _mean(values: dict[int, Fraction], catches: dict[int, Fraction]) -> Reading:
    """Weighted by the catch, as FLCore's weights are. With no catch, the ages count alike."""
    weights = {age: catches.get(age, Fraction(0)) for age in values}
    if not any(weights.values()):
        weights = dict.fromkeys(values, Fraction(1))
    total = sum(weights[age] * value for age, value in values.items())
    return Reading(Fraction(total) / sum(weights.values()), Fraction(0))
