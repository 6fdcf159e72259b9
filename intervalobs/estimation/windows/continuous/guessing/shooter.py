"""Follow one trajectory through a window, with its slopes by the variables that decide it."""

from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.estimation.windows.continuous.layout import Layout
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.function import TracedFunction
from intervalobs.flow.guessing.shooting import Shot, as_float_tape, chain, shoot
from intervalobs.flow.tangents import with_tangents
from intervalobs.models.continuous.sampled import SampledModel


class Trajectory(NamedTuple):
    """It has the places of the layout, and then every reading of each step."""

    values: Floats
    slopes: Floats


class Shooter:
    def __init__(self, model: SampledModel) -> None:
        flow = model.flow
        field = flow.extended_field(with_totals=model.is_total)
        self._is_total = model.is_total
        self._width, self._count = len(flow.traced_field.inputs), len(field.inputs)
        self._moving = [*range(flow.size), *range(self._width, self._count)]
        outputs = flow.traced_output.outputs
        slopes = [entry for row in jacobian(outputs, flow.traced_field.inputs) for entry in row]
        self._readings = len(outputs)
        self._field = as_float_tape(with_tangents(field, self._moving, range(self._width)))
        self._output = as_float_tape(TracedFunction(field.inputs, [*outputs, *slopes]))
        self._first = np.zeros(len(self._field.outputs))
        self._first[self._count :].reshape(-1, self._width)[: flow.size, : flow.size] = np.eye(
            flow.size
        )

    def follow(self, layout: Layout, point: Floats) -> Trajectory | None:
        """From these values of the layout's variables."""
        size, width, steps = layout.size, self._width, len(layout.steps)
        values = np.zeros(layout.count + steps * self._readings)
        slopes = np.zeros((len(values), len(point)))
        own, own_slopes = values[: layout.count], slopes[: layout.count]
        layout.efforts(own)[:] = layout.least_efforts
        own[layout.variables] = point
        own_slopes[layout.variables] = np.eye(len(point))
        starts = np.tile(self._first, (steps, 1))
        starts[0, :size] = point[:size]
        starts[:, size], starts[:, size + 1 : width] = layout.efforts(own), layout.constants(own)
        ends, outputs = np.empty_like(starts), np.empty((steps, len(self._output.outputs)))
        shot = Shot(self._field, self._output, starts, ends, outputs, np.empty((7, ends.shape[1])))
        if not shoot(shot, layout.durations, size, self._count):
            return None
        readings = ends[:, width : self._count]
        tangents = ends[:, self._count :].reshape(steps, -1, width)
        if not self._is_total:
            readings = outputs[:, : self._readings]
            by_start = outputs[:, self._readings :].reshape(steps, -1, width)
            tangents = np.concatenate([tangents, by_start], axis=1)
        by_variable = np.zeros((steps + 1, width, len(point)))
        by_variable[0, :size] = own_slopes[:size]
        by_variable[:-1, size] = layout.efforts(own_slopes)
        by_variable[:, size + 1 :] = layout.constants(own_slopes)
        of_readings = slopes[layout.count :].reshape(steps, -1, len(point))
        # The slope by a known effort need not be finite, and is not used.
        chain(np.where(np.isfinite(tangents), tangents, 0.0), by_variable, of_readings)
        values[layout.count :] = readings.ravel()
        layout.known(own)[1:, :size] = ends[:, :size]
        layout.known(own_slopes)[:, :size] = by_variable[:, :size]
        for table, first_outputs in ((own, readings[:, 0]), (own_slopes, of_readings[:, 0])):
            layout.known(table)[:, size] = layout.known(table)[:, :size].sum(axis=1)
            layout.outputs(table)[:] = first_outputs
        is_finite = np.isfinite(values).all() and np.isfinite(slopes).all()
        return Trajectory(values, slopes) if is_finite else None
