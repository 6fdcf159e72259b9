"""Bound the quantities of one window over its sets of errors.

All its quantities share a box and some slabs. Each then adds a slab of its own, on a copy of the
ranges, since what that proves holds for no other quantity.
"""

from __future__ import annotations

import collections
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.estimation.probable.directions import Directions, Place
from intervalobs.estimation.probable.risk import Risk
from intervalobs.estimation.probable.tracing import Span, trace_window
from intervalobs.expression.tape import flatten
from intervalobs.models.interface import RandomModel
from intervalobs.models.tracer import WindowTracer
from intervalobs.search.interrupt import run_interruptibly
from intervalobs.search.relaxation.planning.unrolling import with_sums
from intervalobs.search.relaxation.solver import bound_nodes
from intervalobs.search.status import Status

_Found = TypeVar("_Found")

_THREADS = 2
# The work of one LP grows about as the cube of its columns. This much goes to each quantity.
_WORK = 30_000_000
_FEWEST_LPS, _MOST_LPS = 20, 2000
# Decisions rest on the spawning stock, so in a large window it gets more than the others.
_FEWEST_FOR_SPAWNING = 250


class Limits(NamedTuple):
    """What holds whenever every error of the series is within `error` of 0."""

    known: Floats
    constants: Floats
    error: float


def side_by_side(search: Callable[[Place], _Found], places: Sequence[Place]) -> list[_Found]:
    """Each search works on its own copy of the ranges, so the order changes no result."""
    found: dict[Place, _Found] = {}
    waiting = collections.deque(places)
    stop = np.zeros(1, dtype=np.int64)

    def work() -> None:
        while not stop[0]:
            try:
                place = waiting.pop()
            except IndexError:
                return
            found[place] = search(place)

    run_interruptibly([work] * _THREADS, stop)
    return [found[place] for place in places]


class ProbableWindow:
    favours_spawning = True

    def __init__(
        self,
        model: RandomModel,
        span: Span,
        limits: Limits,
        directions: Directions,
        risk: Risk,
        targets: Sequence[Place],
    ) -> None:
        self._risk = risk
        self._own = directions.own
        names = model.quantity_names
        self._spawning = names.index("spawning") if "spawning" in names else None
        tracer = WindowTracer(limits.error, in_logs=model.suits_logs(span.rows, limits.known[0]))
        traced = trace_window(model, tracer, span, limits.known, limits.constants)
        # A slab may weigh an error that these readings or this plan leave out of the equations.
        errors = [tracer.error(key) for key in directions.keys]
        box = risk.window_box(len(errors))
        constraints = [*tracer.constraints, *((error, -box, box) for error in errors)]
        wanted = {place: traced.results[place[0]][place[1]] for place in targets}
        kept = [*(term for term, _, _ in constraints), *wanted.values()]
        tape = flatten(tracer.graph, [], kept)
        plan = tracer.plan(tape, kept)
        for term, lo, hi in constraints:
            ends = tape.ranges[tape.position[term.index]]
            ends[:] = max(ends[0], lo), min(ends[1], hi)
        self._nodes = {place: tape.position[term.index] for place, term in wanted.items()}
        self._first_slab = len(tape.code)
        self.plan = with_sums(plan, tape.rows(errors), directions.weights)
        # w·ε is normal with the standard deviation ‖w‖, which is rounded up here.
        self._norms = (Interval(directions.weights) ** 2).sum(axis=1).sqrt()
        reach = (self._norms * risk.shared_slabs(len(directions.weights))).hi
        self._ranges = np.concatenate([tape.ranges, np.stack([-reach, reach], axis=1)])

    def narrow_shared(self, budget: int | None) -> bool:
        """Narrow over the box and the shared slabs. False if they are proved to leave no point."""
        nodes = np.array(list(self._nodes.values()), dtype=np.int64)
        if budget is None:
            budget = max(self.plan.columns, self._budget(None))
        status = bound_nodes(self.plan, self._ranges, nodes, None, budget)
        return status != Status.INCONSISTENT

    def shared_bounds(self, place: Place) -> Floats:
        bounds: Floats = self._ranges[self._nodes[place]].copy()
        return bounds

    def bound_each(
        self, places: Sequence[Place], tolerance: float, budget: int | None, floor_of: int | None
    ) -> list[tuple[Floats, Status]]:
        """The column `floor_of` spends the risk of its own slab on its lower bound alone."""
        return side_by_side(
            lambda place: self._bound(place, tolerance, budget, place[1] == floor_of), places
        )

    def _bound(
        self, place: Place, tolerance: float, budget: int | None, one_sided: bool
    ) -> tuple[Floats, Status]:
        ranges, node = self._within_own_slab(place, one_sided=one_sided), self._nodes[place]
        if budget is None and place[1] == self._spawning and self.favours_spawning:
            budget = max(self._budget(None), _FEWEST_FOR_SPAWNING)
        status = bound_nodes(self.plan, ranges, np.array([node]), tolerance, self._budget(budget))
        if status == Status.INCONSISTENT:
            # This quantity's set has already failed, so any bounds will do. The others' stand.
            return self.shared_bounds(place), Status.BUDGET
        return ranges[node].copy(), status

    def _within_own_slab(self, place: Place, *, one_sided: bool) -> Floats:
        """A copy of the ranges, which holds for this place alone."""
        ranges = self._ranges.copy()
        if place in self._own:
            slab = self._own[place]
            reach = (self._norms[slab] * self._risk.own_slab(one_sided=one_sided)).hi
            ends = ranges[self._first_slab + slab]
            ends[0] = max(ends[0], -reach)
            if not one_sided:
                ends[1] = min(ends[1], reach)
        return ranges

    def _budget(self, budget: int | None) -> int:
        if budget is not None:
            return budget
        return min(max(_WORK // (1 + self.plan.columns**3), _FEWEST_LPS), _MOST_LPS)
