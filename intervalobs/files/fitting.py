"""Fit what was read to the model that it is for: its efforts, surveys and ages."""

import dataclasses
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from intervalobs.data.description import survey_of
from intervalobs.data.ranges import Range, as_range
from intervalobs.data.series import MAX_STEPS, Observation, Series, time_label
from intervalobs.errors import InputError
from intervalobs.files.notes import Notify, listed
from intervalobs.models.age.columns.matching import match_columns
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.age.yearly import SPAWNING_SHARES


def as_effort_range(value: Any) -> Range | None:
    return None if value is None else as_range(value, "the effort range")


def needs_effort(model: object) -> bool:
    return isinstance(model, AgeStructuredModel) and model.fishing_mortality is None


def tell_unknown_efforts(rows: Iterable[Observation], effort: Range, notify: Notify) -> None:
    """The guarantee rests on the range, so it belongs with the notes of a report."""
    if times := [time_label(row.time) for row in rows if row.inputs[0] is effort]:
        notify(f"the effort is assumed to be within {effort} in {listed(times)}")


def tell_missing_cells(subject: str, cause: str, times: Sequence[Any], notify: Notify) -> None:
    """`times` has one entry for each cell."""
    if times:
        cells = "1 cell" if len(times) == 1 else f"{len(times)} cells"
        notify(
            f"read {cells} of {subject} as missing ({cause}), "
            f"in {listed(list(dict.fromkeys(times)))}"
        )


def has_spawning_time(model: object) -> bool:
    """Whether the model puts any deaths before spawning."""
    if not isinstance(model, AgeStructuredModel):
        return False
    return any(share.max for name in SPAWNING_SHARES for share in model.by_age.get(name, ()))


def tell_lone_share(given: Collection[str], notify: Notify) -> None:
    """The shares of F and of M that come before spawning are published as a pair."""
    lacking = [name for name in SPAWNING_SHARES if name not in given]
    if len(lacking) == 1:
        key = lacking[0].removeprefix("spawning_")
        file, rate = ("pf", "F") if key == "fishing" else ("pm", "M")
        notify(
            f"of the two shares before spawning, that of {rate} ({file}) is missing; it is taken "
            f"from spawning_time.{key} in the model, or else as 0, which may overstate the spawners"
        )


def fit_to_model(series: Series, model: object, notify: Notify) -> Series:
    """Match a series to a stock's surveys and ages. With no stock, nothing is left out."""
    if not isinstance(model, AgeStructuredModel):
        first = series.description.first_age
        return series if first is None else series.with_age_offset(first - 1)
    surveys = set(map(survey_of, series.headings))
    for name in model.surveys:
        if name not in surveys:
            notify(f"there are no data for the model's survey {name}")
    return match_columns(model, series, notify)


def fill_years(
    rows: list[Observation], inputs: tuple[Range, ...], notify: Notify
) -> list[Observation]:
    """Add a row with these inputs and no catch for each whole step that has none."""
    if not rows or any((row.time - rows[0].time).denominator != 1 for row in rows):
        return rows
    first, last = rows[0].time, rows[-1].time
    if last - first >= MAX_STEPS:
        raise InputError(
            f"the times run from {time_label(first)} to {time_label(last)} and the limit is "
            f"{MAX_STEPS} steps; check those two"
        )
    given = {row.time: row for row in rows}
    times = [first + step for step in range(int(last - first) + 1)]
    if added := [time_label(time) for time in times if time not in given]:
        notify(f"there is no row for {listed(added)}, so the catch is taken as missing")
    blank = Observation(first, inputs, (None,))
    return [given.get(time) or dataclasses.replace(blank, time=time) for time in times]
