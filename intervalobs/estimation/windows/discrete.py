"""One window of steps, unrolled into a single problem for the relaxation."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats, Integers
from intervalobs.estimation.windows.interface import Cuts, Findings, Goal, StepData
from intervalobs.models.interface import SteppedModel
from intervalobs.models.transition import Transition
from intervalobs.search.relaxation.planning.plan import Plan
from intervalobs.search.relaxation.planning.unrolling import with_sums
from intervalobs.search.relaxation.solver import bound_nodes, default_budget
from intervalobs.search.status import Status


class DiscreteSolver:
    """A `WindowSolver` for steps whose equations are all in the model's `Transition`."""

    def __init__(self, model: SteppedModel, tolerance: float, budget: int | None) -> None:
        self._model = model
        self._tolerance = tolerance
        self._budget = budget

    def solve(
        self, steps: Sequence[StepData], known: Floats, constants: Floats, goal: Goal | None = None
    ) -> Status:
        goal = goal or Goal()
        transition = self._model.transition(uncertain_inputs=False)
        upcoming = goal.upcoming if transition.any_needs_own_inputs else None
        if any(step.is_uncertain for step in steps) or (upcoming and upcoming.is_uncertain):
            transition = self._model.transition(uncertain_inputs=True)
        table = window_table(transition, steps, steps[0].time if steps else goal.first_time)
        lacks_inputs = upcoming is None and transition.any_needs_own_inputs
        usable = known
        if lacks_inputs:
            usable = known.copy()
            usable[-1, transition.needs_own_inputs] = ENTIRE
        elif upcoming is not None:
            table[-1, transition.inputs] = upcoming.inputs
        narrow(table, transition.quantities, usable)
        table[:, transition.parameters] = constants
        plan = transition.unrolled(len(steps))
        budget = self._budget if goal.budget is None else goal.budget
        if budget is None:
            budget = default_budget(plan.columns)
        # This is a view, so the search narrows the table itself.
        ranges = table.reshape(-1, 2)[: len(plan.code)]
        targets = _targets(transition, len(steps), goal)
        budget *= max(len(goal.times), 1)
        tolerance = self._tolerance if goal.seeks_points else None
        if goal.cuts:
            status = _bound_with_cuts(
                transition, plan, ranges, targets, goal.cuts, tolerance, budget
            )
        else:
            status = bound_nodes(plan, ranges, targets, tolerance, budget)
        if status != Status.INCONSISTENT:
            found = table.take(transition.quantities, axis=1)
            if lacks_inputs:
                found[-1, transition.needs_own_inputs] = known[-1, transition.needs_own_inputs]
            known[:] = found
            constants[:] = table[0].take(transition.parameters, axis=0)
            if goal.first_outputs is not None:
                goal.first_outputs[:] = table[:-1, transition.outputs[0]]
        return status

    def findings(
        self, times: Sequence[Fraction], bounds: Floats, *, in_hindsight: bool
    ) -> Findings:
        return Findings()


def _bound_with_cuts(
    transition: Transition,
    plan: Plan,
    ranges: Floats,
    targets: Integers,
    cuts: Sequence[Cuts],
    tolerance: float | None,
    budget: int,
) -> Status:
    """Each cut is one more node, whose range is its limits."""
    size, states = len(transition.ranges), len(transition.states)
    terms = np.concatenate(
        [*(cut.place * size + transition.states for cut in cuts), transition.parameters]
    )
    weights = np.zeros((sum(len(cut.weights) for cut in cuts), len(terms)))
    parts, end = [], 0
    for number, cut in enumerate(cuts):
        rows = slice(end, end + len(cut.weights))
        weights[rows, number * states : (number + 1) * states] = cut.weights[:, :states]
        weights[rows, len(cuts) * states :] = cut.weights[:, states:]
        if cut.is_sought:
            targets = np.append(targets, len(ranges) + np.arange(rows.start, rows.stop))
        parts.append(rows)
        end = rows.stop
    extended = np.concatenate([ranges, *(cut.limits for cut in cuts)])
    status = bound_nodes(with_sums(plan, terms, weights), extended, targets, tolerance, budget)
    if status != Status.INCONSISTENT:
        ranges[:] = extended[: len(ranges)]
        for cut, rows in zip(cuts, parts, strict=True):
            cut.limits[:] = extended[len(ranges) :][rows]
    return status


def window_table(transition: Transition, steps: Sequence[StepData], first_time: Fraction) -> Floats:
    """times × nodes × (lo, hi), holding the data."""
    table = np.empty((len(steps) + 1, *transition.ranges.shape))
    table[:] = transition.ranges
    if steps:
        table[:-1, transition.inputs] = [step.inputs for step in steps]
        narrow(table[:-1], transition.outputs, np.array([step.outputs for step in steps]))
    for k, step in enumerate(steps):
        if step.planned_output is not None:
            narrow(table[k], transition.outputs[:1], np.array([step.planned_output.bounds]))
    # The last time takes no step, so any inputs will do unless a quantity needs them.
    table[-1, transition.inputs] = 0.0
    if not len(transition.coefficients):
        return table
    if transition.coefficients_at is not None:
        for k in range(len(table)):
            table[k, transition.coefficients] = transition.coefficients_at(first_time + k)
    else:
        for k, step in enumerate(steps):
            table[k, transition.coefficients] = step.coefficients
        # Nor are coefficients that belong to a step.
        table[-1, transition.coefficients] = 0.0
    return table


def _targets(transition: Transition, steps: int, goal: Goal) -> Integers:
    """The nodes of the unrolled window that the goal asks for."""
    size = len(transition.ranges)
    all_starts = range(0, (steps + 1) * size, size)
    starts = [all_starts[time] for time in goal.times]
    quantities = transition.quantities.tolist()
    if goal.quantities is not None:
        quantities = [quantities[place] for place in goal.quantities]
    targets = [start + node for start in starts for node in quantities]
    if goal.quantities is None:
        targets += transition.parameters.tolist()
    if goal.first_outputs is not None:
        targets += [start + transition.outputs[0] for start in starts if start < steps * size]
    return np.array(targets, dtype=np.int64)


def narrow(table: Floats, rows: Integers, bounds: Floats) -> None:
    """Intersect; two quantities or outputs may be the same node."""
    np.maximum.at(table[..., 0].T, rows, bounds[..., 0].T)
    np.minimum.at(table[..., 1].T, rows, bounds[..., 1].T)
