"""One window of steps, unrolled into a single problem for the relaxation."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats, Integers
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation
from intervalobs.models.transition import SteppedModel, Transition
from intervalobs.search.relaxation.solver import bound_nodes, default_budget
from intervalobs.search.status import Status


class StepData(NamedTuple):
    """One row of a series, as bounds on a step's inputs and noise-free outputs."""

    time: Fraction
    inputs: Floats
    outputs: Floats
    is_uncertain: bool
    duration: Fraction
    exact_inputs: Sequence[Range]
    coefficients: Floats | None = None
    """For a model whose steps are only known once their boxes are."""

    def unobserved(self) -> "StepData":
        return self._replace(outputs=np.full_like(self.outputs, ENTIRE))


def step_data(model: SteppedModel, row: Observation) -> StepData:
    inputs = model.input_ranges(row)
    return StepData(
        row.time,
        np.array([item.bounds for item in inputs]).reshape(-1, 2),
        model.output_bounds(row),
        not all(item.is_known for item in inputs),
        row.duration,
        inputs,
    )


class Goal(NamedTuple):
    """Which bounds of a window to bring to the tolerance. All the others are still valid."""

    times: Sequence[int] = (-1,)
    """Places in the window."""
    quantities: Sequence[int] | None = None
    """By default all of them, and the unknown constants."""
    catches: Floats | None = None
    """If given, one row for each step, to be filled with its noise-free first output."""
    first_time: Fraction = Fraction(0)
    """The time of a window with no steps."""


class WindowSolver:
    """Solves the windows of one model."""

    def __init__(self, model: SteppedModel, tolerance: float, budget: int | None) -> None:
        self.model, self.tolerance, self.budget = model, tolerance, budget

    def solve(
        self, steps: Sequence[StepData], known: Floats, constants: Floats, goal: Goal | None = None
    ) -> Status:
        """Narrow in place what is `known` of each time's quantities, and the unknown constants.

        `known` has one more time than there are steps.
        """
        goal, is_uncertain = goal or Goal(), any(step.is_uncertain for step in steps)
        transition = self.model.transition(uncertain_inputs=is_uncertain)
        table = self._table(transition, steps, steps[0].time if steps else goal.first_time)
        _narrow(table, transition.quantities, known)
        table[:, transition.parameters] = constants
        size, count = len(transition.ranges), len(steps)
        starts = size * np.arange(count + 1)[list(goal.times), None]
        if goal.quantities is None:
            targets = np.append(starts + transition.quantities, transition.parameters)
        else:
            targets = (starts + transition.quantities[list(goal.quantities)]).ravel()
        if goal.catches is not None:
            targets = np.append(targets, starts[starts < count * size] + transition.outputs[0])
        plan = transition.unrolled(count)
        budget = len(starts) * (
            default_budget(plan.columns) if self.budget is None else self.budget
        )
        status = bound_nodes(
            plan, table.reshape(-1, 2)[: len(plan.code)], targets, self.tolerance, budget
        )
        if status != Status.INCONSISTENT:
            known[:] = table[:, transition.quantities]
            constants[:] = table[0, transition.parameters]
            if goal.catches is not None:
                goal.catches[:] = table[:-1, transition.outputs[0]]
        return status

    def _table(
        self, transition: Transition, steps: Sequence[StepData], first_time: Fraction
    ) -> Floats:
        """times × nodes × (lo, hi), holding the data."""
        table = np.empty((len(steps) + 1, *transition.ranges.shape))
        table[:] = transition.ranges
        if steps:
            table[:-1, transition.inputs] = [step.inputs for step in steps]
            _narrow(table[:-1], transition.outputs, np.array([step.outputs for step in steps]))
        # The last time takes no step, so its inputs are never read.
        table[-1, transition.inputs] = 0.0
        for k in range(len(table) if len(transition.coefficients) else 0):
            given = steps[k].coefficients if k < len(steps) else None
            table[k, transition.coefficients] = (
                self.model.yearly_bounds(first_time + k) if given is None else given
            )
        return table


def _narrow(table: Floats, rows: Integers, bounds: Floats) -> None:
    """Intersect; two quantities or outputs may be the same node."""
    np.maximum.at(table[..., 0].T, rows, bounds[..., 0].T)
    np.minimum.at(table[..., 1].T, rows, bounds[..., 1].T)


def unknown_quantities(model: SteppedModel, states: Floats | None = None, times: int = 1) -> Floats:
    """times × quantities × (lo, hi), which knows the first states, if given, and nothing else."""
    known = np.full((times, len(model.quantity_names), 2), ENTIRE)
    if states is not None:
        known[0, : len(states)] = states
    return known


def constant_bounds(model: SteppedModel) -> Floats:
    return np.array([value.bounds for value in model.unknowns.values()]).reshape(-1, 2)
