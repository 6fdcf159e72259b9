"""Bound what happens within each step, such as the catch, from an estimate that is finished."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.series import Observation
from intervalobs.estimation.result import Estimate
from intervalobs.estimation.windows.discrete import narrow, window_table
from intervalobs.estimation.windows.interface import StepData, constant_bounds, step_data
from intervalobs.models.interface import SteppedModel
from intervalobs.search.relaxation.solver import bound_nodes
from intervalobs.search.status import Status

_TOLERANCE = 0.02
_BUDGET = 20


class WithinSteps(NamedTuple):
    """Each is times × values × (lower, upper), and NaN at a time with no row or no bounds."""

    expected: Floats
    """The noise-free outputs, from the bounds at their own time and not from the row's readings."""
    outputs: Floats
    """The same, from the bounds at both ends of the step, and from the readings if all hold."""
    quantities: Floats
    """The model's quantities, found like `outputs`. The estimate need not have them all."""


def bound_within_steps(
    model: SteppedModel, rows: Sequence[Observation], result: Estimate
) -> WithinSteps:
    """`rows` are those of the estimate's first times. Its bounds must be on the truth."""
    # Intervals with a probability hold one at a time, so nothing follows from several together.
    assert result.confidence is None
    transition = model.transition(uncertain_inputs=False)
    count = len(model.quantity_names)
    expected = np.full((len(result.times), len(transition.outputs), 2), np.nan)
    outputs = expected.copy()
    quantities = np.full((len(result.times), count, 2), np.nan)
    for k, row in enumerate(rows):
        if result.status[k] == Status.INCONSISTENT:
            break
        step = step_data(model, row)
        if found := _bound_step(model, step.unobserved(), result, [k]):
            expected[k] = found.outputs
        if k + 1 == len(result.times) or result.status[k + 1] == Status.INCONSISTENT:
            break
        # If outliers were allowed, or may have been, no one reading can be relied on.
        trusted = step if result.outliers == 0 else step.unobserved()
        if found := _bound_step(model, trusted, result, [k, k + 1]):
            outputs[k], quantities[k] = found.outputs, found.quantities[:count]
    return WithinSteps(expected, outputs, quantities)


class _Step(NamedTuple):
    outputs: Floats
    quantities: Floats


def _bound_step(
    model: SteppedModel, step: StepData, result: Estimate, places: Sequence[int]
) -> _Step | None:
    """From the estimate at the start of the step, and perhaps its end. None if they conflict."""
    transition = model.transition(uncertain_inputs=step.is_uncertain)
    table = window_table(transition, [step], step.time)
    for end, place in enumerate(places):
        known = dict(zip(result.quantities, result.bounds[place], strict=True))
        for k, name in enumerate(model.quantity_names):
            # The window does not hold the inputs of its last time.
            if name in known and not (end and transition.needs_own_inputs[k]):
                narrow(table[end], transition.quantities[[k]], known[name][None])
    constants = constant_bounds(model)
    for k, name in enumerate(model.unknowns):
        constants[k] = result.bounds[places[-1], result.quantities.index(name)]
    table[:, transition.parameters] = constants
    plan = transition.unrolled(1)
    added = [k for k, name in enumerate(model.quantity_names) if name not in result.quantities]
    targets = np.append(transition.outputs, transition.quantities[added])
    # This is a view, so the search narrows the table itself.
    ranges = table.reshape(-1, 2)[: len(plan.code)]
    if bound_nodes(plan, ranges, targets, _TOLERANCE, _BUDGET) == Status.INCONSISTENT:
        return None
    return _Step(table[0, transition.outputs], table[0, transition.quantities])
