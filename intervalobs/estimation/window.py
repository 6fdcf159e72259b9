"""One window of steps, unrolled into a single problem for the relaxation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.models.series import Observation
from intervalobs.models.transition import SteppedModel, Transition
from intervalobs.search.relaxation.plan import Plan, repeat, truncate
from intervalobs.search.relaxation.solver import bound_nodes
from intervalobs.search.status import Status


class StepData(NamedTuple):
    """One row of a series, as bounds on a step's inputs and noise-free outputs."""

    inputs: Floats
    outputs: Floats
    is_uncertain: bool


def step_data(model: SteppedModel, row: Observation) -> StepData:
    inputs = model.input_ranges(row)
    return StepData(
        np.array([item.bounds for item in inputs]).reshape(-1, 2),
        model.output_bounds(row),
        not all(item.is_known for item in inputs),
    )


class WindowSolver:
    """Solves the windows of one model, and keeps the unrolled plans for the next."""

    def __init__(self, model: SteppedModel, tolerance: float, budget: int | None) -> None:
        self.model, self.tolerance, self.budget = model, tolerance, budget
        self._plans: dict[bool, Plan] = {}

    def solve(
        self,
        steps: Sequence[StepData],
        known: Floats,
        constants: Floats,
        wanted: Sequence[int] = (-1,),
    ) -> Status:
        """Narrow in place what is `known` of each time's quantities, and the unknown constants.

        `known` has one more time than there are steps. The constants, and the quantities at the
        `wanted` times, are brought to the tolerance.
        """
        is_uncertain = any(step.is_uncertain for step in steps)
        transition = self.model.transition(uncertain_inputs=is_uncertain)
        size, count = len(transition.ranges), len(steps)
        table = np.empty((count + 1, size, 2))
        table[:] = transition.ranges
        if steps:
            table[:-1, transition.inputs] = [step.inputs for step in steps]
            _narrow(table[:-1], transition.outputs, np.array([step.outputs for step in steps]))
        # The last time takes no step, so its inputs are never read.
        table[-1, transition.inputs] = 0.0
        _narrow(table, transition.quantities, known)
        table[:, transition.parameters] = constants
        times = np.arange(count + 1)[list(wanted)]
        targets = np.append(size * times[:, None] + transition.quantities, transition.parameters)
        plan = truncate(
            self._plan(transition, is_uncertain, count + 1), count * size + transition.head
        )
        status = bound_nodes(
            plan, table.reshape(-1, 2)[: len(plan.code)], targets, self.tolerance, self.budget
        )
        if status != Status.INCONSISTENT:
            known[:], constants[:] = (
                table[:, transition.quantities],
                table[0, transition.parameters],
            )
        return status

    def _plan(self, transition: Transition, is_uncertain: bool, times: int) -> Plan:
        plan = self._plans.get(is_uncertain)
        if plan is None or len(plan.code) < times * len(transition.ranges):
            carried = dict(zip(transition.states, transition.next_states, strict=True))
            plan = repeat(
                transition.plan, max(2 * times, 4), carried, transition.parameters.tolist()
            )
            self._plans[is_uncertain] = plan
        return plan


def _narrow(table: Floats, rows: Integers, bounds: Floats) -> None:
    """Intersect; two quantities or outputs may be the same node."""
    np.maximum.at(table[..., 0].T, rows, bounds[..., 0].T)
    np.minimum.at(table[..., 1].T, rows, bounds[..., 1].T)
