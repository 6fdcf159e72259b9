"""Turn what a user gives into rows that fit the model."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from intervalobs.data.ranges import as_range, is_sequence
from intervalobs.data.series import Observation, Series, require_next_step, require_series
from intervalobs.errors import InputError
from intervalobs.models.interface import RowFormat, SteppedModel, aligned
from intervalobs.models.kinds import Model, as_stepped


def check_series(model: Model, series: Series) -> tuple[SteppedModel, Series]:
    """Refuse a series that does not fit the model, before any long work.

    Returns them with any yearly biology moved from the series into the model.
    """
    stepped, series = aligned(as_stepped(model), require_series(series))
    expected = series[0].time
    layouts = set()
    for row in series:
        require_next_step(expected, row)
        stepped.input_ranges(row)
        # Readings fit a model or not by which of them there are, whatever their values.
        layout = (tuple(reading is None for reading in row.outputs), tuple(row.columns))
        if layout not in layouts:
            layouts.add(layout)
            stepped.output_bounds(row)
        expected += row.duration
    if series.closing is not None:
        stepped.output_bounds(series.closing)
    return stepped, series


def single_row(
    form: RowFormat, time: Fraction, inputs: Any, outputs: Any, interval: Any, more: dict[str, Any]
) -> Observation:
    """From the arguments of `Estimator.update`."""
    columns = {name: [value] for name, value in more.pop("columns", {}).items()}
    for name, value in (("inputs", inputs), ("outputs", outputs)):
        if value is not None and name in more:
            raise InputError("give effort and catch, or inputs and outputs, but not both")
    if form.inputs == "inputs" and form.has_one_input and is_sequence(inputs) and len(inputs) == 2:
        inputs = as_range(inputs, "the input", signed=True)
    cells = {form.inputs: inputs, form.outputs: outputs, **more}
    given = {name: [value] for name, value in cells.items() if value is not None}
    duration = as_range(interval, "interval", positive=True).min
    form.require_duration(duration)
    row = Series(times=[time], columns=columns, **given)[0]
    return dataclasses.replace(row, duration=duration)


def future_rows(form: RowFormat, start: Fraction, inputs: Sequence[Any]) -> tuple[Observation, ...]:
    """Rows with planned inputs and no readings, one time apart."""
    # The plan for a continuous model may have either sign.
    name = "inputs" if form.is_continuous else form.inputs
    given: dict[str, Any] = {name: inputs, "times": [start + k for k in range(len(inputs))]}
    return Series(**given).rows
