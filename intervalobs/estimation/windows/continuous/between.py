"""How low a state, or the total, can fall between two samples."""

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.estimation.windows.continuous.steps import FlowStep
from intervalobs.expression import operators as ops
from intervalobs.expression.derivatives import differentiate
from intervalobs.expression.function import TracedFunction
from intervalobs.models.continuous.sampled import SampledModel


class Dips:
    """For the quantity in one column: a state, or after those their total."""

    def __init__(self, model: SampledModel, column: int) -> None:
        field = model.flow.extended_field(with_totals=model.is_total)
        self._states = [column] if column < model.flow.size else list(range(model.flow.size))
        rate = sum((field.outputs[i] for i in self._states), field.graph.lift(0))
        self._rate = TracedFunction(field.inputs, [rate])
        acceleration = differentiate([rate], field.inputs, field.outputs)
        self._acceleration = TracedFunction(field.inputs, [*acceleration, *field.outputs])

    def depth(self, step: FlowStep) -> float:
        """The most that it can be below the lesser of its values at the step's two ends."""
        if not np.isfinite(step.tube).all() or np.any(step.tube[:, 0] > step.tube[:, 1]):
            return np.inf
        length = Interval(step.duration)
        rate, regularity = self._rate.enclose(step.tube)
        if regularity < ops.DEFINED:
            return np.inf
        # It has to fall from the first end to its least value, and to rise from there to the last.
        depth = (length * Interval(0.0, max(0.0, min(-rate[0].lo, rate[0].hi)))).hi
        acceleration, regularity = self._acceleration.enclose(step.tube)
        if regularity == ops.SMOOTH:
            # It is below its chord by q''·(t - a)·(b - t)/2.
            depth = min(depth, max(0.0, (acceleration[0] * length**2 / 8).hi))
        return float(depth)

    def floor(self, step: FlowStep, at_ends: float) -> float:
        """A lower bound for every moment of a step, from one that holds at both of its ends."""
        lows, depth = step.tube[self._states, 0], self.depth(step)
        floors = [-np.inf]
        if np.isfinite(lows).all():
            floors.append(Interval(lows).sum().lo)
        if np.isfinite(at_ends) and np.isfinite(depth):
            floors.append((Interval(at_ends) - depth).lo)
        return float(max(floors))
