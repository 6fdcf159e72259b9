"""The horizon cost j_sh: half the sum of squared differences between model and reported catch."""

from collections.abc import Sequence
from typing import Any

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.errors import InputError
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph, Term
from intervalobs.models.age_structured import AgeStructuredModel
from intervalobs.models.series import Observation, Series, require_next_step
from intervalobs.models.transition import SteppedModel


class HorizonCost(TracedFunction):
    """j_sh as a function of the first state, followed by any unknown constants."""

    def __init__(
        self, model: SteppedModel, rows: Sequence[Observation], *, with_rounding: bool = False
    ):
        """`with_rounding` lets each reading be anywhere within its last printed digit."""
        graph, self._model, self._rows = Graph(), model, rows
        count = len(model.state_names)
        inputs = graph.variables(count + len(model.unknowns))
        state, total = list(inputs[:count]), graph.lift(0)
        self.residuals: list[Term] = []
        for row in rows:
            outputs, state = model.respond(state, inputs[count:], row)
            for output, reading in zip(outputs, row.outputs, strict=False):
                if reading is not None:
                    value = (
                        Interval(*reading.limits(with_rounding=True))
                        if with_rounding
                        else reading.value
                    )
                    self.residuals.append(output - value)
                    total = total + self.residuals[-1] ** 2
        self._is_plain = not with_rounding and not model.unknowns
        super().__init__(inputs, [total / 2], scalar=True)

    def __call__(self, box: Any) -> Any:
        result = super().__call__(box)
        if (
            isinstance(result, Interval)
            and self._is_plain
            and isinstance(self._model, AgeStructuredModel)
        ):
            return result & _enclose_by_steps(self._model, self._rows, as_box(box))
        return result


def _enclose_by_steps(
    model: AgeStructuredModel, rows: Sequence[Observation], box: Interval
) -> Interval:
    """On wide boxes, the laws' exact ranges give far tighter bounds than their formulas do."""
    model, total = model.replace(deviations={}), Interval(0)
    for row in rows:
        if row.outputs and row.outputs[0] is not None:
            total += (model.output(box, row.inputs[0]) - row.outputs[0].value) ** 2
        box = model.step(box, row.inputs[0])
    return total / 2


def horizon_cost(model: SteppedModel, series: Series) -> HorizonCost:
    """j_sh over the whole series, with every deviation 1. Missing catches add nothing.

    `j(box)` encloses its range, and `minimize(j, box)` finds its least value.
    """
    if not isinstance(series, Series):
        raise InputError("series must be a Series; use read_series(path) or Series(effort, catch)")
    for before, row in zip(series.rows, series.rows[1:], strict=False):
        require_next_step(before.time + 1, row)
    return HorizonCost(model, series.rows)
