"""Choose the effort that a model is fitted to, and the series that goes with it."""

import dataclasses

from intervalobs.calibration.fitting import rounded
from intervalobs.calibration.history import Year
from intervalobs.calibration.result import MEAN_FISHING, MEASURED_EFFORT, NO_EFFORT
from intervalobs.data.description import split_column, survey_of
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation, Series
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.age.yearly import YEARLY_NAMES


def choose_effort(series: Series | None, years: range, *, may_make: bool) -> str:
    rows = [row for row in series or () if row.time in years]
    if len(rows) == len(years) and all(map(_has_effort, rows)):
        return MEASURED_EFFORT
    if may_make:
        return MEAN_FISHING
    return MEASURED_EFFORT if any(row.inputs for row in rows) else NO_EFFORT


def with_efforts(history: list[Year], series: Series | None, meaning: str) -> list[Year]:
    """Each published year with the effort that an estimate will give it, if any."""

    def efforts(published: Year) -> tuple[Range, ...]:
        if meaning == MEAN_FISHING:
            return (Range(rounded(float(sum(published.fishing) / len(published.fishing)))),)
        if series is not None and published.year == series[-1].time + 1:
            return published.row.inputs or series[-1].inputs
        return published.row.inputs

    return [
        published._replace(row=dataclasses.replace(published.row, inputs=efforts(published)))
        for published in history
    ]


def model_series(
    given: Series | None, model: AgeStructuredModel, history: list[Year], meaning: str
) -> Series:
    """The given series from the first published year on, as far as the model can take it."""
    made = [published.row for published in history if not published.is_closing]
    if given is None:
        return Series.from_rows(dataclasses.replace(row, outputs=(None,)) for row in made)
    given = given.without_columns([name for name in given.headings if not _is_used(name, model)])
    by_time = {row.time: row for row in given.rows_with_closing}
    rows = [row for row in given if row.time >= history[0].year]
    if meaning == MEAN_FISHING:
        rows = [dataclasses.replace(by_time.get(row.time, row), inputs=row.inputs) for row in made]
    elif meaning == MEASURED_EFFORT:
        rows = _first_run_of_efforts(rows)
    closing = given.closing
    if closing is not None and closing.time != rows[-1].time + 1:
        closing = None
    rows = [dataclasses.replace(row, outputs=row.outputs[:1] or (None,)) for row in rows]
    return Series.from_rows(rows, closing, given.description)


def _first_run_of_efforts(rows: list[Observation]) -> list[Observation]:
    run: list[Observation] = []
    for row in rows:
        if row.inputs and (not run or row.time == run[-1].time + 1):
            run.append(row)
    return run


def _is_used(column: str, model: AgeStructuredModel) -> bool:
    if (survey := survey_of(column.lower())) is not None:
        return survey in model.surveys
    return split_column(column).stem in ("catch", *YEARLY_NAMES)


def _has_effort(row: Observation) -> bool:
    return len(row.inputs) == 1 and row.inputs[0].is_known
