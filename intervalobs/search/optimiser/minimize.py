"""`minimize`: a proved enclosure of a function's least value, and of where it is taken."""

import functools
import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError, InputWarning
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.frame import exact_frame
from intervalobs.expression.function import TracedFunction, call_traced, trace
from intervalobs.expression.graph import Term
from intervalobs.expression.poles import tame_poles
from intervalobs.expression.precise import evaluate_arb
from intervalobs.search.optimiser.baseline import Box, bisect_as_printed
from intervalobs.search.optimiser.clusters import find_clusters
from intervalobs.search.optimiser.constrained import ConstrainedSearch
from intervalobs.search.optimiser.programme import Programme
from intervalobs.search.optimiser.search import Search
from intervalobs.search.optimiser.unbounded import Outside, bound_outside
from intervalobs.search.options import require_budget, require_tolerance
from intervalobs.search.relaxation.solver import MAX_COLUMNS
from intervalobs.search.roots import Root
from intervalobs.search.status import Status

# An unbounded box is searched as it is for this long, which often settles it.
_BOXES_BEFORE_CHARTS, _LEAVES_BEFORE_CHARTS = 256, 16


@dataclass(frozen=True)
class Minimum:
    """What was proved about a minimum. All of it holds whatever the status."""

    value: Interval
    """Holds the minimum; empty if no point is feasible."""
    clusters: list[Interval]
    """Boxes that together hold every global minimiser."""
    status: Status
    point: Floats | None
    """The middle of `feasible_box`. With no equalities, that box is usually just this point."""
    is_unique: bool
    """Whether it is proved that there is exactly one global minimiser."""
    boxes_examined: int
    _refiner: Callable[[int], list[Any]] | None = field(default=None, repr=False, compare=False)
    feasible_box: Interval | None = None
    """A tiny box, proved to hold an exactly feasible point whose value is at most `value.hi`."""

    def refine(self, digits: int) -> list[Any]:
        """Arb balls around the one minimiser, to this many digits. Needs `is_unique`."""
        if self._refiner is None:
            raise InputError(
                "only a minimiser proved unique can be refined, and it must be known which faces "
                "of the box it lies on; lower the tolerance or shrink the box. "
                "A minimiser on a constraint cannot be refined"
            )
        return self._refiner(digits)


def minimize(
    function: Callable[[Any], Any],
    box: Any,
    tolerance: float = 1e-6,
    *,
    relative_tolerance: float = 0.0,
    constraints: Any = (),
    equalities: Any = (),
    budget: int | None = None,
    method: str = "best-first",
) -> Minimum:
    """Minimise `function` over the points of `box` where it is defined and feasible.

    Each value of `constraints` must be at most 0, and each value of `equalities` exactly 0.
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
    traced, zeros = _trace_problem(function, constraints, equalities, len(domain))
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
        is_trajectory = getattr(function, "is_trajectory", False)
        job = _Job(tolerance, relative_tolerance, is_trajectory)
        best = _minimize_best_first(
            Programme(traced, zeros, domain).with_pairs_joined(), job, budget
        )
    return best if frame is None else _placed(best, frame[0], hull)


class _Job(NamedTuple):
    tolerance: float
    relative: float
    is_trajectory: bool

    def start(self, programme: Programme) -> Search:
        function, domain = programme.function, programme.domain
        tamed = function if self.is_trajectory else tame_poles(function, domain)
        if len(function.outputs) == 1 or len(function.tape.code) > MAX_COLUMNS:
            boxed = replace(programme, function=tamed).as_inequalities
            return Search(boxed, domain, self.tolerance, self.relative)
        boxed_programme = replace(programme, function=tamed)
        return ConstrainedSearch(programme, boxed_programme, self.tolerance, self.relative)


def _minimize_best_first(programme: Programme, job: _Job, budget: int | None) -> Minimum:
    search = job.start(programme)
    first = _BOXES_BEFORE_CHARTS if len(programme.function.outputs) == 1 else _LEAVES_BEFORE_CHARTS
    is_bounded = np.isfinite(programme.domain.to_pairs()).all()
    for limit in () if is_bounded else (first, 16 * first):
        if budget is not None and budget <= limit:
            break
        search.run(limit, is_trajectory=job.is_trajectory)
        if search.is_converged or search.feasible_box is None:
            continue
        outside = bound_outside(programme, float(search.value.hi), search.allowed)
        if outside is not None:
            return _minimize_in_core(programme, job, budget, search, outside)
    search.run(budget, is_trajectory=job.is_trajectory)
    return _conclude(search, programme.function, programme.domain)


def _minimize_in_core(
    programme: Programme, job: _Job, budget: int | None, first: Search, outside: Outside
) -> Minimum:
    """Go on from a first search of an unbounded box, given a floor outside a finite core."""
    assert first.feasible_box is not None
    search, spent = job.start(replace(programme, domain=outside.core)), first.boxes_examined
    search.accept(first.feasible_box, float(first.value.hi))
    ceiling = first.value.hi
    search.run(None if budget is None else budget - spent, is_trajectory=job.is_trajectory)
    best = _conclude(search, programme.function, outside.core)
    best = replace(best, boxes_examined=best.boxes_examined + spent)
    ceiling = ceiling if best.value.is_empty else best.value.hi
    if outside.floor > ceiling:
        return best
    value = Interval.unchecked(max(min(best.value.lo, outside.floor), first.value.lo), ceiling)
    clusters = find_clusters(np.array([*search.boxes, *outside.boxes(programme.domain)]))
    status = Status.CONVERGED if value.width <= search.allowed else Status.BUDGET
    point, box = search.point, search.feasible_box
    return Minimum(value, clusters, status, point, False, best.boxes_examined, feasible_box=box)


def _placed(best: Minimum, place: TracedFunction, hull: Interval) -> Minimum:
    """Carry a result from an exact frame to the user's coordinates."""
    refiner = best._refiner
    feasible = None if best.feasible_box is None else place(best.feasible_box) & hull
    return replace(
        best,
        clusters=[place(box) & hull for box in best.clusters],
        point=None if feasible is None else feasible.mid,
        feasible_box=feasible,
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
    examined, feasible = search.boxes_examined, search.feasible_box
    return Minimum(search.value, clusters, status, point, is_unique, examined, refiner, feasible)


def _refine_stationary(traced: TracedFunction, box: Interval, digits: int) -> list[Any]:
    free = np.flatnonzero(box.lo < box.hi).tolist()
    gradient = jacobian(traced.outputs[:1], [traced.inputs[i] for i in free])[0] if free else []
    return Root(box, TracedFunction(traced.inputs, gradient), free).refine(digits)


def _trace_problem(
    function: Callable[[Any], Any], constraints: Any, equalities: Any, size: int
) -> tuple[TracedFunction, int]:
    """One graph for the objective, the equalities and the inequalities; and how many equalities."""
    traced = trace(function, size)
    if len(traced.outputs) != 1:
        raise InputError(f"the function returns {len(traced.outputs)} values; return one number")
    zeros = _trace_each(traced, equalities, "equalities")
    outputs = [*traced.outputs, *zeros, *_trace_each(traced, constraints, "constraints")]
    return (TracedFunction(traced.inputs, outputs) if len(outputs) > 1 else traced), len(zeros)


def _trace_each(traced: TracedFunction, functions: Any, name: str) -> list[Term]:
    if functions is None:
        return []
    terms = []
    for function in functions if isinstance(functions, Iterable) else [functions]:
        if not callable(function):
            raise InputError(f"{name} holds {function!r}; give a function, or a list of them")
        terms += call_traced(traced.graph, function, np.array(traced.inputs, dtype=object))
    return terms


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
