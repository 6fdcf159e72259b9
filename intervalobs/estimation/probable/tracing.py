"""Run a model's equations over the rows of one window."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation, Reading
from intervalobs.expression.graph import Term
from intervalobs.models.interface import RandomModel
from intervalobs.models.tracer import Amount, WindowTracer

_PRESENT = Reading(Fraction(1), Fraction(0))


class Span(NamedTuple):
    """The data of a window."""

    rows: Sequence[Observation]
    """One for each time, the last included. A row gives its own time's inputs and readings."""
    is_first: bool
    """Whether it begins at the first time of the series."""
    aside: Observation | None = None
    """Readings of one of these times that were taken under other inputs than its row has."""

    def blinded(self, usual_inputs: tuple[Range, ...], data_rows: int) -> Span:
        """With no trace of any reading's value, nor of the plan for the rows after the data."""
        rows = [_blinded(row) for row in self.rows[:data_rows]]
        rows += [Observation(row.time, usual_inputs, ()) for row in self.rows[data_rows:]]
        return Span(rows, self.is_first, self.aside and _blinded(self.aside))


def _blinded(row: Observation) -> Observation:
    return dataclasses.replace(
        row,
        outputs=tuple(None if reading is None else _PRESENT for reading in row.outputs),
        columns=dict.fromkeys(row.columns, _PRESENT),
    )


class TracedWindow(NamedTuple):
    constants: list[Term]
    carried: list[list[Term]]
    """For each time, the reported quantities and then the hidden states."""
    results: list[list[Term]]
    """For each time, the reported quantities, the unknown constants, and the first output."""


def trace_window(
    model: RandomModel, tracer: WindowTracer, span: Span, known: Floats, constants: Floats
) -> TracedWindow:
    """`known` bounds each time's quantities, and `constants` the unknown constants."""
    lift, reported = tracer.graph.lift, len(model.quantity_names)
    unknowns = [tracer.variable((lo, hi)) for lo, hi in constants]
    state = model.trace_start(tracer, known[0], is_first=span.is_first)
    traced = TracedWindow(unknowns, [], [])
    for row, bounds in zip(span.rows, known, strict=True):
        if span.aside is not None and span.aside.time == row.time:
            model.trace_step(tracer, state, unknowns, span.aside, bounds)
        step = model.trace_step(tracer, state, unknowns, row, bounds)
        if row.planned_output is not None:
            tracer.limit(Amount(step.first_output), row.planned_output.bounds)
        quantities = [lift(value) for value in step.quantities]
        traced.carried.append(quantities)
        traced.results.append([*quantities[:reported], *unknowns, lift(step.first_output)])
        state = list(step.next_state)
    return traced
