"""The paper's estimator (IMHSE): every global minimiser of j_sh, carried to the window's end."""

import dataclasses
from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.series import Observation, RangeReading, Reading
from intervalobs.errors import InputError
from intervalobs.estimation.cost import HorizonCost
from intervalobs.estimation.forking import Forkable
from intervalobs.estimation.method import Progression, Settings
from intervalobs.estimation.windows.discrete import DiscreteSolver
from intervalobs.estimation.windows.interface import (
    Goal,
    StepData,
    constant_bounds,
    reported_bounds,
    step_data,
    unknown_quantities,
)
from intervalobs.models.interface import SteppedModel, has_constraints, is_fittable
from intervalobs.search.optimiser.search import Search
from intervalobs.search.relaxation.planning.planner import make_plan
from intervalobs.search.relaxation.solver import MAX_COLUMNS
from intervalobs.search.status import Status

_LPS_FOR_AN_EXACT_FIT = 2000
# A fit to this share of each reading is as good as floats can be relied on to find.
_AS_GOOD_AS_EXACT = 1e-11
_DEFAULT_BOXES = 20_000
_MOST_CLUSTERS = 8
# Bounds on one best fit are as tight as they need to be at this share of their size.
_POINT_LIKE = 1e-4


class _Fit(NamedTuple):
    clusters: Sequence[Interval]
    """Boxes around every best first state and constants."""
    steps: Sequence[StepData]
    is_exact: bool


class LeastSquares(Forkable):
    """Each window searches the whole domain afresh, as in the paper.

    Starting from the last window's best fit would pin every later one to the first catches.
    """

    guarantee = (
        "every best fit to each window's catches, with all deviations 1: that is the true state "
        "on exact data, but on noisy data it is only a best fit and need not hold the true state"
    )
    takes_uncertain_inputs = False
    shortens_windows = False

    def __init__(self, model: SteppedModel, settings: Settings) -> None:
        if not is_fittable(model):
            raise InputError(
                "least-squares is for discrete-time models; "
                "use bounded-error, or observe for a point estimate"
            )
        if has_constraints(model):
            raise InputError(
                "least-squares does not keep its fit within a model's constraints; "
                "use bounded-error, or leave them out"
            )
        self.model = model.nominal()
        self._budget = settings.budget
        self._is_corrected = settings.corrected
        self._last_fit: _Fit | None = None
        self.solver = DiscreteSolver(self.model, settings.tolerance, settings.budget)
        self._rows: deque[Observation] = deque(maxlen=settings.horizon)
        self._prior = self.model.prior_box().to_pairs()
        self._reachable = deque([self._prior], maxlen=settings.horizon + 1)
        """The states that the prior leads to at each time of the window, whatever the catches."""

    def start(self, time: Fraction) -> tuple[Floats, Status]:
        known = unknown_quantities(self.model, self._prior)
        constants = constant_bounds(self.model)
        status = self.solver.solve([], known, constants, Goal(first_time=time))
        return np.concatenate([known[0], constants]), status

    def advance(self, row: Observation, *, is_last: bool = True) -> Progression:
        row = _with_middles(row)
        step = step_data(self.model, row)
        revised, revised_status = None, Status.BUDGET
        if self.model.transition(uncertain_inputs=False).needs_own_inputs.any():
            # The last time was bounded under the inputs of the time before it.
            first = _Fit(
                [_as_interval(np.concatenate([self._prior, constant_bounds(self.model)]))], [], True
            )
            bounds, revised_status = self._bound(self._last_fit or first, step)
            revised = bounds[-1]
        self._rows.append(row)
        reached, _ = self._carry(
            self._reachable[-1], constant_bounds(self.model), [step.unobserved()], step
        )
        self._reachable.append(reached[-1, : len(self._prior)])
        # This is the prior itself if that is invariant, as the paper's Ω is.
        domain = _as_interval(self._prior) | _as_interval(self._reachable[0])
        self._last_fit = self._fit(
            _as_interval(np.concatenate([domain.to_pairs(), constant_bounds(self.model)]))
        )
        bounds, status = self._bound(self._last_fit, step)
        if self._is_corrected:
            revised, revised_status = bounds[-2], status
        return Progression(bounds[-1], status, revised, revised_status)

    def close(self, row: Observation) -> tuple[Floats, Status]:
        """The fit is to the total catches, so the surveys of the last time add nothing."""
        assert self._last_fit is not None
        bounds, status = self._bound(self._last_fit, step_data(self.model, row))
        return bounds[-1], status

    def _fit(self, domain: Interval) -> _Fit:
        readings = [y for row in self._rows for y in row.outputs if y is not None]
        limits = [y.limits(with_rounding=True) for y in readings]
        # A state that meets every reading to its last digit has a cost of at most this.
        rounding = Interval(sum((hi - lo) ** 2 for lo, hi in limits) / 8).hi
        exact = 4 * rounding + sum((_AS_GOOD_AS_EXACT * float(y.value)) ** 2 for y in readings)
        cost = HorizonCost(self.model, self._rows)
        search = Search(cost, domain, exact, 1e-10)
        if _fits_one_lp(cost):
            search.look_below(exact, _LPS_FOR_AN_EXACT_FIT)
        if search.value.hi > exact:
            search.run(_DEFAULT_BOXES if self._budget is None else self._budget, is_trajectory=True)
        # If the data may be exact, keep every state that fits them, and not just the best.
        clusters = search.clusters() if search.value.lo > rounding else [domain]
        if len(clusters) > _MOST_CLUSTERS:
            clusters = [_hull(clusters)]
        return _Fit(clusters, self._near_fit(search.value.hi), is_exact=search.value.hi <= exact)

    def _bound(self, fit: _Fit, upcoming: StepData) -> tuple[Floats, Status]:
        """The bounds at the last time of a fit, after those at the time before it if corrected."""
        count = len(self._prior)
        parts = [
            self._carry(box[:count].to_pairs(), box[count:].to_pairs(), fit.steps, upcoming)
            for box in fit.clusters
        ]
        parts = [(bounds, status) for bounds, status in parts if status != Status.INCONSISTENT]
        if not parts:
            # The best fit goes negative or undefined. A worse one need not, so nothing is refuted.
            size = len(self.model.quantity_names) + len(self.model.unknowns)
            return np.full((2, size, 2), ENTIRE), Status.BUDGET
        if fit.is_exact:
            is_tight = all(status == Status.CONVERGED for _, status in parts)
        else:
            is_tight = all(_is_point_like(bounds) for bounds, _ in parts)
        bounds = _hull([_as_interval(bounds) for bounds, _ in parts]).to_pairs()
        return bounds, Status.CONVERGED if is_tight else Status.BUDGET

    def _near_fit(self, best: float) -> list[StepData]:
        """No residual of a minimiser exceeds √(2·best), since j is half their sum of squares."""
        reach = (2 * Interval(0, max(best, 0.0))).sqrt().hi
        steps = []
        for row in self._rows:
            step = step_data(self.model, row)
            outputs = (_as_interval(step.outputs) + Interval(-reach, reach)).to_pairs()
            outputs[len(row.outputs) :] = ENTIRE
            steps.append(step._replace(outputs=outputs))
        return steps

    def _carry(
        self, states: Floats, constants: Floats, steps: Sequence[StepData], upcoming: StepData
    ) -> tuple[Floats, Status]:
        """The bounds after the steps, and if corrected, before the last of them too."""
        known = unknown_quantities(self.model, states, len(steps) + 1)
        times = [-2, -1] if self._is_corrected and steps else [-1]
        goal = Goal(times, first_time=upcoming.time, upcoming=upcoming)
        status = self.solver.solve(steps, known, constants, goal)
        return reported_bounds(self.model, known[times], constants), status


def _with_middles(row: Observation) -> Observation:
    """A range is fitted by its middle. Its width is not the rounding of an exact reading."""
    outputs = (
        Reading(y.value, Fraction(0)) if isinstance(y, RangeReading) else y for y in row.outputs
    )
    return dataclasses.replace(row, outputs=tuple(outputs))


def _fits_one_lp(cost: HorizonCost) -> bool:
    """The squares can take the cost past the limit when the window itself is within it."""
    tape = cost.tape
    if len(tape.code) <= MAX_COLUMNS:
        return True
    kept = tape.rows([*cost.outputs, *cost.inputs]).tolist()
    return make_plan(tape.code, kept).columns <= MAX_COLUMNS


def _is_point_like(bounds: Floats) -> bool:
    return bool(np.all(np.diff(bounds) <= _POINT_LIKE * np.abs(bounds).max(axis=-1, keepdims=True)))


def _as_interval(pairs: Floats) -> Interval:
    return Interval.unchecked(pairs[..., 0], pairs[..., 1])


def _hull(boxes: Sequence[Interval]) -> Interval:
    return Interval.unchecked(
        np.min([box.lo for box in boxes], axis=0), np.max([box.hi for box in boxes], axis=0)
    )
