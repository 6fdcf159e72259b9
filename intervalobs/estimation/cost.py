"""The horizon cost j_sh: half the sum of squared differences between model and reported catch."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.data.series import Observation, Series, require_next_step, require_series
from intervalobs.errors import InputError
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.interface import Fittable, SteppedModel, aligned, require_fittable


class HorizonCost(TracedFunction):
    """j_sh as a function of the first state, followed by any unknown constants."""

    is_trajectory = True

    def __init__(self, model: Fittable, rows: Sequence[Observation]) -> None:
        self._model = model
        self._rows = rows
        graph = Graph()
        count = len(model.state_names)
        inputs = graph.variables(count + len(model.unknowns))
        state = list(inputs[:count])
        total = graph.lift(0)
        for row in rows:
            outputs, state = model.noise_free_step(state, inputs[count:], row)
            for output, reading in zip(outputs, row.outputs, strict=False):
                if reading is not None:
                    total = total + (output - reading.value) ** 2
        super().__init__(inputs, [total / 2], scalar=True)

    def __call__(self, box: Any) -> Any:
        result = super().__call__(box)
        model = self._model
        if isinstance(result, Interval) and isinstance(model, AgeStructuredModel):
            states = as_box(box)
            if np.all(states.lo >= 0) and not model.unknowns:
                return result & _enclose_by_steps(model, self._rows, states)
        return result


def _enclose_by_steps(
    model: AgeStructuredModel, rows: Sequence[Observation], box: Interval
) -> Interval:
    """On wide boxes, the laws' exact ranges give far tighter bounds than their formulas do."""
    model = model.replace(deviations={})
    total = Interval(0)
    for row in rows:
        if row.outputs and row.outputs[0] is not None:
            total += (model.output(box, row.inputs[0]) - row.outputs[0].value) ** 2
        box = model.step(box, row.inputs[0])
    return total / 2


def horizon_cost(model: SteppedModel, series: Series) -> HorizonCost:
    """j_sh over the whole series, with every deviation 1. Missing catches add nothing.

    `j(box)` encloses its range, and `minimize(j, box)` finds its least value.
    """
    model, series = aligned(require_fittable(model), require_series(series))
    if isinstance(model, AgeStructuredModel) and model.fishing_mortality is not None:
        raise InputError(
            "j_sh needs an effort and a catchability, not a range of fishing mortality"
        )
    for before, row in zip(series.rows, series.rows[1:], strict=False):
        require_next_step(before.time + 1, row)
    return HorizonCost(require_fittable(model), series.rows)
