"""A global search that can be continued: boxes first, and the relaxation where they do badly."""

import functools
import math
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.linear_algebra import is_positive_definite
from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.expression.function import TracedFunction
from intervalobs.search.interrupt import run_interruptibly
from intervalobs.search.optimiser import best_first, derivatives, state
from intervalobs.search.optimiser.clusters import find_clusters
from intervalobs.search.optimiser.guessing import descent
from intervalobs.search.optimiser.relaxed import RelaxedProblem

BOX_MEMORY = 128 * 2**20
"""The most bytes of boxes that a search holds."""

_BOXES_BEFORE_RELAXING = 8192
_BOXES_FOR_CLUSTERS = 20_000
_FIRST_LPS = 400


class Search:
    """Minimises the function's first output where its other outputs are at most 0."""

    def __init__(self, traced: TracedFunction, domain: Interval, tolerance: float, relative: float):
        self._traced = traced
        size = len(domain)
        objective, *constraints = traced.tape.rows(traced.outputs)
        progress = np.zeros(1, state.PROGRESS)
        self._progress = progress[0]
        self._progress["best"] = math.inf
        self._progress["tolerance"] = tolerance
        self._progress["relative"] = relative
        self._progress["open"] = 1
        self._problem = state.Problem(
            traced.tape.code,
            int(objective),
            np.array(constraints, dtype=np.int64),
            domain.to_pairs(),
            progress,
            np.empty(size),
        )
        self._scratch = state.allocate_scratch(traced.tape.ranges, size, len(constraints))
        capacity = BOX_MEMORY // (16 * size + 8)
        self._boxes, self._bounds = np.empty((capacity, size, 2)), np.empty(capacity)
        self._boxes[0], self._bounds[0] = self._problem.domain, -math.inf
        self._floor = -math.inf
        """The relaxation's lower bound."""
        self._accepted: tuple[float, Interval] | None = None

    def accept(self, box: Interval, ceiling: float) -> None:
        """Take a box that is proved to hold a feasible point whose value is at most `ceiling`."""
        if ceiling < self._best:
            self._progress["best"], self._progress["noise"] = ceiling, 0.0
            self._problem.best_point[:] = box.mid
            self._accepted = ceiling, box

    def run(self, budget: int | None = None, *, is_trajectory: bool = False) -> None:
        """Alternate boxes and LPs, doubling the work of each, so that neither is wasted for long.

        `is_trajectory` says that the function runs a model over time, where LPs pay at once.
        """
        size = len(self._problem.code) * (len(self._problem.domain) + 4)
        budget = max(10_000, 200_000_000 // size) if budget is None else max(budget, 1)
        limit = 8 if is_trajectory else 256
        solves = _FIRST_LPS
        is_contracted = False
        while self._advance(min(limit, budget)) and limit < budget:
            wants_lps = is_trajectory or limit >= _BOXES_BEFORE_RELAXING
            if wants_lps and self._relaxed.is_usable and not is_contracted:
                if not self.is_converged and solves <= budget:
                    self.look_below(self._best - 0.99 * self.allowed, solves)
                    solves *= 2
                if self.is_converged:
                    self._keep_within(self._relaxed.contract(self._best, 5 * _FIRST_LPS))
                    budget = min(budget, 2 * limit + 64)
                    is_contracted = True
            # Once the value is known, the rest only sharpens the clusters. Where the minimisers
            # form a curve or surface that never ends, so it gets a bounded share.
            if self.is_converged:
                budget = min(budget, max(4 * limit, _BOXES_FOR_CLUSTERS))
            limit *= 2

    def look_for_negative(self, budget: int) -> None:
        """Search only for values at or below 0, and stop at the first below. Then see `value`."""
        self._progress["best"] = 0.0
        limit = 16
        while self._advance(min(limit, budget)) and limit < budget and self._best == 0:
            limit *= 2

    def look_below(self, level: float, budget: int) -> None:
        """Use about `budget` LPs to find a point below `level` or to prove that there is none."""
        bound, point = self._relaxed.look_below(level, budget)
        self._floor = max(self._floor, bound)
        if point is not None:
            descent.descend_from(self._problem, self._scratch, point)

    @functools.cached_property
    def _relaxed(self) -> RelaxedProblem:
        problem = self._problem
        return RelaxedProblem(
            self._traced.tape, problem.objective, problem.constraints, problem.domain
        )

    def _keep_within(self, box: Floats | None) -> None:
        """Start again from a box that holds every minimiser."""
        self._floor = self.value.lo
        boxes = self._boxes[:0] if box is None else box[None]
        self._restart(boxes, np.full(len(boxes), self._floor))

    def _restart(self, boxes: Floats, bounds: Floats) -> None:
        """Start again from boxes that together hold every minimiser, if there is room for them."""
        if len(boxes) < len(self._bounds):
            # A sorted array is a heap.
            order = np.argsort(bounds)
            self._boxes[: len(boxes)], self._bounds[: len(boxes)] = boxes[order], bounds[order]
            self._progress["open"], self._progress["finished"] = len(boxes), 0

    def _advance(self, limit: int) -> bool:
        """Search until `limit` boxes have been examined in all. True if it could go on."""
        self._progress["limit"] = limit
        box = np.empty_like(self._boxes[0])
        stop = np.zeros(1, dtype=np.int64)
        arguments = (self._problem, self._scratch, self._boxes, self._bounds, box, stop)
        run_interruptibly([lambda: best_first.search(*arguments)], stop)
        return bool(self._progress["open"] and self._progress["examined"] >= limit)

    @property
    def _best(self) -> float:
        return float(self._progress["best"])

    @property
    def allowed(self) -> float:
        """The width at which the value counts as known."""
        relative = self._progress["relative"] * abs(self._best) if self._best < math.inf else 0.0
        return float(max(self._progress["tolerance"], relative))

    def _kept(self) -> Any:
        total = len(self._bounds)
        places = np.r_[: self._progress["open"], total - self._progress["finished"] : total]
        return places[self._bounds[places] <= self._best]

    @property
    def value(self) -> Interval:
        bounds = self._bounds[self._kept()]
        if not len(bounds) or self._floor == math.inf:
            return Interval.empty()
        return Interval.unchecked(max(bounds.min(), self._floor), self._best)

    @property
    def is_converged(self) -> bool:
        return bool(self._best - self.value.lo <= self.allowed)

    @property
    def point(self) -> Floats | None:
        return self._problem.best_point if self._best < math.inf else None

    @property
    def feasible_box(self) -> Interval | None:
        """Holds a feasible point whose value is at most the upper bound."""
        if self._accepted is not None and self._accepted[0] == self._best:
            return self._accepted[1]
        point = self.point
        return None if point is None else Interval.unchecked(point.copy(), point.copy())

    @property
    def boxes_examined(self) -> int:
        return int(self._progress["examined"])

    @property
    def boxes(self) -> Floats:
        """Together they hold every minimiser."""
        return self._boxes[:0] if self.value.is_empty else self._boxes[self._kept()]

    def clusters(self) -> list[Interval]:
        return find_clusters(self.boxes)

    def has_one_minimiser(self, box: Interval) -> bool:
        """A strictly convex function has exactly one minimiser on a bounded box."""
        values = self._traced.tape.ranges.copy()
        values[: len(box)] = box.to_pairs()
        regularity = sweeps.evaluate(self._problem.code, values)
        varying = np.flatnonzero(box.lo < box.hi)
        if regularity == ops.PARTIAL or np.any(values[self._problem.constraints, 1] > 0):
            return False
        if not len(varying):
            return True
        if regularity != ops.SMOOTH or not np.isfinite(box.to_pairs()).all():
            return False
        derivatives.hessian(
            self._problem, self._scratch, values, self._scratch.boxes[state.GRADIENT]
        )
        hessian = self._scratch.hessian[np.ix_(varying, varying)]
        return is_positive_definite(Interval.unchecked(hessian[..., 0], hessian[..., 1]))
