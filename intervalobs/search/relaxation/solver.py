"""The recipe: set up, narrow, bound each target, and branch where the gap asks for it."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.pairs import EMPTY, Floats, Integers
from intervalobs.errors import InputError
from intervalobs.search.interrupt import run_interruptibly
from intervalobs.search.relaxation import branching, stages, state
from intervalobs.search.relaxation.plan import Plan
from intervalobs.search.relaxation.stages import Lane, run_stage
from intervalobs.search.status import Status

MAX_COLUMNS = 2500
LEAF_MEMORY = 64 * 2**20
"""The most bytes of open branches in each of the two lanes."""

# From this size on, lower and upper bounds are sought side by side. It depends on the problem
# and not on the machine, so results do not either.
_TWO_LANES_FROM = 48
_MOST_LEAVES = 4096
# A gap this small is left even around 0, where no relative one can be closed.
_NEGLIGIBLE = 1e-300
# Below this many nodes times relations, all but branching ends too soon to need interrupting.
_BRIEF = 50_000


def default_budget(columns: int) -> int:
    """Larger LPs cost more each, so fewer are allowed."""
    return max(400, min(20_000, 20_000_000 // (columns * columns + 1)))


def bound_nodes(
    plan: Plan,
    ranges: Floats,
    targets: Integers,
    tolerance: float | None,
    budget: int | None = None,
) -> Status:
    """Narrow `ranges` in place, keeping every point that the tape and the ranges admit.

    The search ends when each bound of each target is within `tolerance` times its width of a
    point that was found, or after about `budget` LPs beyond one for each bound. With no
    tolerance it only contracts, and does not branch.
    """
    budget = default_budget(plan.columns) if budget is None else budget
    lane = _set_up(plan, ranges, targets, tolerance or 0.0)
    if lane is None:
        return Status.INCONSISTENT
    if tolerance is None:
        # A limit of 0 leaves out the search for points, which only serves a tolerance.
        is_possible = _run(
            lambda lane: _narrow(lane, budget, 0, stages.NARROW_PATIENTLY) and _bound(lane), [lane]
        )
        return Status.BUDGET if is_possible else Status.INCONSISTENT
    is_brief = plan.columns < _TWO_LANES_FROM and len(ranges) * len(plan.relations) < _BRIEF
    if not _run(lambda lane: _narrow(lane, budget // 2, budget), [lane], is_brief=is_brief):
        return Status.INCONSISTENT
    lanes = [lane] if plan.columns < _TWO_LANES_FROM else _split(lane)
    for stage in (_bound, _branch):
        if not (_run(stage, lanes, is_brief=is_brief and stage is _bound) and _merge(lanes)):
            return Status.INCONSISTENT
        if not branching.list_unsettled(lane.search, np.empty((2, len(targets)), dtype=bool)):
            return Status.CONVERGED
    return Status.BUDGET


def seek_low_point(
    plan: Plan, ranges: Floats, objective: int, variables: Integers, budget: int
) -> Floats | None:
    """Raise the objective's lower bound until a point is found; None if there is proved to be none.

    Returns the variables at that point, or if the budget ran out, at the last LP's.
    """
    lane = _set_up(plan, ranges, np.append(objective, variables), 0.0)
    if lane is None:
        return None
    # Any point at all settles the search.
    lane.search.noise[:] = 1e300

    def seek(lane: Lane) -> bool:
        return _narrow(lane, budget // 2, budget) and run_stage(lane, stages.BRANCH, 0, 0)

    if not _run(seek, [_with_leaves(lane)]):
        return None
    lo, hi = lane.search.found[1:].T
    return lo if np.all(lo <= hi) else lane.lp.values[variables]


def _set_up(plan: Plan, ranges: Floats, targets: Integers, tolerance: float) -> Lane | None:
    require_default_float_mode()
    if plan.columns > MAX_COLUMNS:
        raise InputError(
            f"this window has {plan.columns} unknowns and the limit is {MAX_COLUMNS}; "
            "shorten the horizon"
        )
    size = len(plan.code)
    search = branching.Search(
        ranges=ranges,
        targets=targets,
        found=np.full((len(targets), 2), EMPTY),
        noise=np.full(len(targets), _NEGLIGIBLE),
        leaves=np.empty((1, size, 2)),
        bounds=np.empty(1),
        scores=np.empty(size),
        # A little to spare for printing.
        tolerance=0.98 * tolerance,
        stop=np.zeros(1, dtype=np.int64),
    )
    work, forms = state.allocate_relaxation(plan), state.allocate_forms(plan)
    lp, trial = state.allocate_simplex(plan), state.allocate_simplex(plan)
    lane = Lane(work, forms, lp, trial, search, plan.role, plan.is_bounded, (0, 2))
    return lane if run_stage(lane, stages.SET_UP, 0, 0) else None


def _run(stage: Callable[[Lane], bool], lanes: list[Lane], *, is_brief: bool = False) -> bool:
    if is_brief:
        return stage(lanes[0])
    outcomes: list[bool] = []
    jobs = [functools.partial(lambda lane: outcomes.append(stage(lane)), lane) for lane in lanes]
    run_interruptibly(jobs, lanes[0].search.stop)
    return all(outcomes)


def _narrow(lane: Lane, limit: int, later_limit: int, stage: int = stages.NARROW) -> bool:
    counters = lane.lp.counters[0]
    counters["limit"] = limit
    is_possible = run_stage(lane, stage, 0, 0)
    counters["limit"] = later_limit
    return is_possible


def _bound(lane: Lane) -> bool:
    return run_stage(lane, stages.BOUND, 0, 0)


def _with_leaves(lane: Lane) -> Lane:
    ranges = lane.search.ranges
    count = max(4, min(_MOST_LEAVES, LEAF_MEMORY // ranges.nbytes))
    search = lane.search._replace(leaves=np.empty((count, *ranges.shape)), bounds=np.empty(count))
    return lane._replace(search=search)


def _branch(lane: Lane) -> bool:
    lane = _with_leaves(lane)
    counters, (first, end) = lane.lp.counters[0], lane.sides
    limit, is_open = counters["limit"], np.empty((2, len(lane.search.targets)), dtype=bool)
    # The first pass shares the budget, so that one hard bound cannot starve the rest.
    for is_shared in (True, False):
        branching.list_unsettled(lane.search, is_open)
        waiting = np.argwhere(is_open[first:end]).tolist()
        for done, (side, target) in enumerate(waiting):
            share = (limit - counters["solves"]) // (len(waiting) - done if is_shared else 1)
            counters["limit"] = counters["solves"] + share
            if not run_stage(lane, stages.BRANCH, target, first + side):
                return False
    return True


def _split(lane: Lane) -> list[Lane]:
    """One lane for the lower bounds and one for the upper, each with half of what is left."""

    def copied(arrays: Any) -> Any:
        return arrays._make(array.copy() for array in arrays)

    counters = lane.lp.counters[0]
    counters["limit"] = (counters["limit"] + counters["solves"]) // 2
    search = lane.search._replace(
        ranges=lane.search.ranges.copy(),
        found=lane.search.found.copy(),
        leaves=np.empty_like(lane.search.leaves),
        scores=np.empty_like(lane.search.scores),
    )
    upper = lane._replace(
        work=copied(lane.work),
        lp=copied(lane.lp),
        trial=copied(lane.trial),
        search=search,
        sides=(1, 2),
    )
    return [lane._replace(sides=(0, 1)), upper]


def _merge(lanes: list[Lane]) -> bool:
    """Share what the lanes have proved and found. False if no point is left."""
    first, last = lanes[0].search, lanes[-1].search
    if first is last:
        return True
    for side, (inner, outer) in enumerate([(np.maximum, np.minimum), (np.minimum, np.maximum)]):
        first.ranges[:, side] = last.ranges[:, side] = inner(
            first.ranges[:, side], last.ranges[:, side]
        )
        first.found[:, side] = last.found[:, side] = outer(
            first.found[:, side], last.found[:, side]
        )
    return not np.any(first.ranges[:, 0] > first.ranges[:, 1])
