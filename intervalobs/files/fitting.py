"""Fit what was read to the model that it is for: its efforts and its surveys."""

import dataclasses
from collections.abc import Iterable
from typing import Any

from intervalobs.data.ranges import Range, as_range
from intervalobs.data.series import MAX_STEPS, Observation, time_label
from intervalobs.errors import InputError
from intervalobs.files.notes import Notify, listed
from intervalobs.models.age.model import AgeStructuredModel


def as_effort_range(value: Any) -> Range | None:
    return None if value is None else as_range(value, "the effort range")


def needs_effort(model: object) -> bool:
    return isinstance(model, AgeStructuredModel) and model.fishing_mortality is None


def tell_unknown_efforts(rows: Iterable[Observation], effort: Range, notify: Notify) -> None:
    """The guarantee rests on the range, so it belongs with the notes of a report."""
    if times := [time_label(row.time) for row in rows if row.inputs[0] is effort]:
        notify(f"the effort is assumed to be within {effort} in {listed(times)}")


def declared_surveys(surveys: Iterable[str], model: object, notify: Notify) -> set[str]:
    """The surveys to keep: all of them, unless there is a model to say which it knows."""
    names = list(dict.fromkeys(surveys))
    if not isinstance(model, AgeStructuredModel):
        return set(names)
    for name in names:
        if name not in model.surveys:
            notify(f"left out the survey {name}; to use it, add [surveys.{name}] to the model")
    for name in model.surveys:
        if name not in names:
            notify(f"there are no data for the model's survey {name}")
    return set(names) & set(model.surveys)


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
