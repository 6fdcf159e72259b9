"""`minimize`: a proved enclosure of a function's least value, and of where it is taken."""

import functools
import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError, InputWarning
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.frame import exact_frame
from intervalobs.expression.function import TracedFunction, call_traced, trace
from intervalobs.expression.precise import evaluate_arb
from intervalobs.search.optimiser.baseline import Box, bisect_as_printed
from intervalobs.search.optimiser.clusters import find_clusters
from intervalobs.search.optimiser.search import Search
from intervalobs.search.options import require_budget, require_tolerance
from intervalobs.search.roots import Root
from intervalobs.search.status import Status


@dataclass(frozen=True)
class Minimum:
    """What was proved about a minimum. All of it holds whatever the status."""

    value: Interval
    """Holds the minimum; empty if no point is feasible."""
    clusters: list[Interval]
    """Boxes that together hold every global minimiser."""
    status: Status
    point: Floats | None
    """The best point found, proved feasible. It is rounded if the box's ends are not doubles."""
    is_unique: bool
    """Whether it is proved that there is exactly one global minimiser."""
    boxes_examined: int
    _refiner: Callable[[int], list[Any]] | None = field(default=None, repr=False, compare=False)

    def refine(self, digits: int) -> list[Any]:
        """Arb balls around the one minimiser, to this many digits. Needs `is_unique`."""
        if self._refiner is None:
            raise InputError(
                "only a minimiser proved unique can be refined, and it must be known which faces "
                "of the box it lies on; lower the tolerance or shrink the box"
            )
        return self._refiner(digits)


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
    box = list(box) if isinstance(box, Iterator) else box
    domain = as_box(box)
    if isinstance(box, tuple) and len(box) == 2 and all(isinstance(end, Real) for end in box):
        warnings.warn(
            f"the box {box} fixes two variables; write [{box}] for one variable in that range",
            InputWarning,
            stacklevel=2,
        )
    if np.any(domain.is_empty):
        raise InputError("the box is empty; give a lower and an upper bound for each variable")
    require_tolerance(tolerance, allow_zero=relative_tolerance > 0)
    require_tolerance(relative_tolerance, "relative_tolerance", allow_zero=True)
    require_budget(budget)
    traced = _trace_problem(function, constraints, len(domain))
    if method not in ("best-first", "paper"):
        raise InputError(f"unknown method {method!r}; use 'best-first' or 'paper'")
    frame = exact_frame(box)
    hull = domain
    if frame is not None:
        place, domain = frame
        traced = TracedFunction(place.inputs, traced.replay(place.outputs, place.graph.lift))
    if method == "paper":
        best = _minimize_as_printed(traced, domain, tolerance, budget)
    else:
        search = Search(traced, domain, tolerance, relative_tolerance)
        search.run(budget, is_trajectory=getattr(function, "is_trajectory", False))
        best = _conclude(search, traced, domain)
    return best if frame is None else _placed(best, frame[0], hull)


def _placed(best: Minimum, place: TracedFunction, hull: Interval) -> Minimum:
    """Carry a result from an exact frame to the user's coordinates."""
    refiner = best._refiner
    return replace(
        best,
        clusters=[place(box) & hull for box in best.clusters],
        point=None if best.point is None else (place(best.point) & hull).mid,
        _refiner=refiner and functools.partial(_refine_placed, refiner, place),
    )


def _refine_placed(
    refiner: Callable[[int], list[Any]], place: TracedFunction, digits: int
) -> list[Any]:
    return list(evaluate_arb(place, refiner(digits + 20), digits + 20))


def _conclude(search: Search, traced: TracedFunction, domain: Interval) -> Minimum:
    clusters = search.clusters()
    point = search.point
    if not clusters:
        return Minimum(
            Interval.empty(), [], Status.INCONSISTENT, None, False, search.boxes_examined
        )
    status = Status.CONVERGED if search.is_converged else Status.BUDGET
    is_unique = len(clusters) == 1 and point is not None and search.has_one_minimiser(clusters[0])
    cluster = clusters[0]
    is_free = cluster.lo < cluster.hi
    is_inside = np.all(((domain.lo < cluster.lo) & (cluster.hi < domain.hi))[is_free])
    # With no constraint near, the slope along each side that is strictly inside must be 0.
    is_stationary = is_unique and is_inside and np.all(traced.enclose(cluster)[0][1:].hi < 0)
    refiner = functools.partial(_refine_stationary, traced, cluster) if is_stationary else None
    return Minimum(search.value, clusters, status, point, is_unique, search.boxes_examined, refiner)


def _refine_stationary(traced: TracedFunction, box: Interval, digits: int) -> list[Any]:
    free = np.flatnonzero(box.lo < box.hi).tolist()
    gradient = jacobian(traced.outputs[:1], [traced.inputs[i] for i in free])[0] if free else []
    return Root(box, TracedFunction(traced.inputs, gradient), free).refine(digits)


def _trace_problem(function: Callable[[Any], Any], constraints: Any, size: int) -> TracedFunction:
    """One graph whose first output is the objective and whose others are the constraints."""
    traced = trace(function, size)
    if len(traced.outputs) != 1:
        raise InputError(f"the function returns {len(traced.outputs)} values; return one number")
    outputs = list(traced.outputs)
    for constraint in [constraints] if callable(constraints) else constraints:
        outputs += call_traced(traced.graph, constraint, np.array(traced.inputs, dtype=object))
    return TracedFunction(traced.inputs, outputs) if len(outputs) > 1 else traced


def _minimize_as_printed(
    traced: TracedFunction, domain: Interval, width: float, budget: int | None
) -> Minimum:
    if len(traced.outputs) > 1 or not np.isfinite(domain.to_pairs()).all():
        raise InputError("method 'paper' needs a bounded box and no constraints; use 'best-first'")
    values = traced.tape.ranges.copy()
    row = traced.tape.rows(traced.outputs)[0]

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
