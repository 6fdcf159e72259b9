"""`minimize`: a proved enclosure of a function's least value, and of where it is taken."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.linear_algebra import is_positive_definite
from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.expression.function import TracedFunction, call_traced, trace
from intervalobs.search.interrupt import run_interruptibly
from intervalobs.search.options import require_budget, require_tolerance
from intervalobs.search.optimiser import best_first, derivatives, state
from intervalobs.search.optimiser.baseline import Box, bisect_as_printed
from intervalobs.search.optimiser.clusters import find_clusters
from intervalobs.search.status import Status

BOX_MEMORY = 128 * 2**20
"""The most bytes of boxes that a search holds."""

_FIRST_SLICE = 256


@dataclass(frozen=True)
class Minimum:
    """What was proved about a minimum. All of it holds whatever the status."""

    value: Interval
    """Holds the minimum; empty if no point is feasible."""
    clusters: list[Interval]
    """Boxes that together hold every global minimiser."""
    status: Status
    point: Floats | None
    """A point proved feasible whose value is at most `value.hi`, if one was found."""
    is_unique: bool
    """Whether it is proved that there is exactly one global minimiser."""
    boxes_examined: int


def minimize(
    function: Callable[[Any], Any],
    box: Any,
    tolerance: float = 1e-6,
    *,
    relative_tolerance: float = 0.0,
    constraints: Any = (),
    budget: int | None = None,
    method: str = "best-first",
) -> Minimum:
    """Minimise `function` over the points of `box` where it is defined and each constraint is <= 0.

    The status is `converged` once the value's width is at most `tolerance`, or
    `relative_tolerance` times its size. `budget` limits the number of boxes examined.
    `method="paper"` runs the published bisection, and `tolerance` is then a box's width.
    """
    domain = as_box(box)
    if np.any(domain.is_empty):
        raise InputError("the box is empty; give a lower and an upper bound for each variable")
    require_tolerance(tolerance, allow_zero=relative_tolerance > 0)
    require_tolerance(relative_tolerance, "relative_tolerance", allow_zero=True)
    require_budget(budget)
    traced = _trace_problem(function, constraints, len(domain))
    if method == "paper":
        return _minimize_as_printed(traced, domain, tolerance, budget)
    if method != "best-first":
        raise InputError(f"unknown method {method!r}; use 'best-first' or 'paper'")
    search = Search(traced, domain, tolerance, relative_tolerance)
    search.run(budget)
    return search.result()


def _trace_problem(function: Callable[[Any], Any], constraints: Any, size: int) -> TracedFunction:
    """One graph whose first output is the objective and whose others are the constraints."""
    traced = trace(function, size)
    if len(traced.outputs) != 1:
        raise InputError(f"the function returns {len(traced.outputs)} values; return one number")
    outputs = list(traced.outputs)
    for constraint in [constraints] if callable(constraints) else constraints:
        outputs += call_traced(traced.graph, constraint, np.array(traced.inputs, dtype=object))
    return TracedFunction(traced.inputs, outputs) if len(outputs) > 1 else traced


class Search:
    """A search that can be continued. The first output is minimised; the others must be <= 0."""

    def __init__(self, traced: TracedFunction, domain: Interval, tolerance: float, relative: float):
        self.traced, size = traced, len(domain)
        objective, *constraints = traced.tape.rows(traced.outputs)
        progress = np.array([(math.inf, tolerance, relative, 0.0, 1, 0, 0, 0)], state.PROGRESS)
        self.progress = progress[0]
        self.problem = state.Problem(
            traced.tape.code,
            int(objective),
            np.array(constraints, dtype=np.int64),
            domain.to_pairs(),
            progress,
            np.empty(size),
        )
        self.scratch = state.allocate_scratch(traced.tape.ranges, size, len(constraints))
        capacity = BOX_MEMORY // (16 * size + 8)
        self.boxes, self.bounds = np.empty((capacity, size, 2)), np.empty(capacity)
        self.boxes[0], self.bounds[0] = self.problem.domain, -math.inf

    def run(self, budget: int | None = None) -> None:
        if budget is None:
            budget = max(
                10_000, 200_000_000 // (len(self.problem.code) * (len(self.problem.domain) + 4))
            )
        budget = max(budget, 1)
        limit = _FIRST_SLICE
        # Once the value is known, the rest only sharpens the clusters. Where the minimisers
        # form a curve or surface that never ends, so it gets a bounded share.
        while self.advance(min(limit, budget)) and limit < budget:
            if self._is_converged(self.value()):
                budget = min(budget, max(4 * limit, 20_000))
            limit *= 2

    def advance(self, limit: int) -> bool:
        """Search until `limit` boxes have been examined in all. True if it could go on."""
        self.progress["limit"] = limit
        box, stop = np.empty_like(self.boxes[0]), np.zeros(1, dtype=np.int64)
        arguments = (self.problem, self.scratch, self.boxes, self.bounds, box, stop)
        run_interruptibly([lambda: best_first.search(*arguments)], stop)
        return bool(self.progress["open"] and self.progress["examined"] >= limit)

    def _kept(self) -> Any:
        total = len(self.bounds)
        places = np.r_[: self.progress["open"], total - self.progress["finished"] : total]
        return places[self.bounds[places] <= self.progress["best"]]

    def value(self) -> Interval:
        bounds = self.bounds[self._kept()]
        return (
            Interval.unchecked(bounds.min(), self.progress["best"])
            if len(bounds)
            else Interval.empty()
        )

    def _is_converged(self, value: Interval) -> bool:
        allowed = max(
            self.progress["tolerance"], self.progress["relative"] * min(abs(value.hi), 1e308)
        )
        return bool(value.hi - value.lo <= allowed < math.inf)

    def result(self) -> Minimum:
        value, examined = self.value(), int(self.progress["examined"])
        if value.is_empty:
            return Minimum(value, [], Status.INCONSISTENT, None, False, examined)
        clusters = find_clusters(self.boxes[self._kept()])
        status = Status.CONVERGED if self._is_converged(value) else Status.BUDGET
        point = self.problem.best_point if value.hi < math.inf else None
        is_unique = (
            len(clusters) == 1 and point is not None and self._has_one_minimiser(clusters[0])
        )
        return Minimum(value, clusters, status, point, is_unique, examined)

    def _has_one_minimiser(self, box: Interval) -> bool:
        """A strictly convex function has exactly one minimiser on a bounded box."""
        values = self.traced.tape.ranges.copy()
        values[: len(box)] = box.to_pairs()
        regularity = sweeps.evaluate(self.problem.code, values)
        varying = np.flatnonzero(box.lo < box.hi)
        if regularity == ops.PARTIAL or np.any(values[self.problem.constraints, 1] > 0):
            return False
        if not len(varying):
            return True
        if regularity != ops.SMOOTH or not np.isfinite(box.to_pairs()).all():
            return False
        derivatives.hessian(self.problem, self.scratch, values, self.scratch.boxes[state.GRADIENT])
        hessian = self.scratch.hessian[np.ix_(varying, varying)]
        return is_positive_definite(Interval.unchecked(hessian[..., 0], hessian[..., 1]))


def _minimize_as_printed(
    traced: TracedFunction, domain: Interval, width: float, budget: int | None
) -> Minimum:
    if len(traced.outputs) > 1 or not np.isfinite(domain.to_pairs()).all():
        raise InputError("method 'paper' needs a bounded box and no constraints; use 'best-first'")
    values, row = traced.tape.ranges.copy(), traced.tape.rows(traced.outputs)[0]

    def enclose(box: Box) -> tuple[float, float]:
        values[: len(box)] = box
        # Where the function may be undefined, its upper bound proves nothing.
        is_defined = sweeps.evaluate(traced.tape.code, values) > ops.PARTIAL
        return values[row, 0], values[row, 1] if is_defined else math.inf

    budget = 1_000_000 if budget is None else budget
    sides = list(zip(domain.lo.tolist(), domain.hi.tolist(), strict=True))
    left, best, splits = bisect_as_printed(enclose, sides, width, budget)
    left = [(box, lower) for box, lower in left if lower <= best and lower < math.inf]
    if not left:
        return Minimum(Interval.empty(), [], Status.INCONSISTENT, None, False, splits)
    value = Interval.unchecked(min(lower for _, lower in left), best)
    clusters = find_clusters(np.array([box for box, _ in left]))
    return Minimum(
        value, clusters, Status.CONVERGED if splits < budget else Status.BUDGET, None, False, splits
    )
