"""The recipe: set up, narrow, bound each target, and branch where the gap asks for it."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.pairs import EMPTY, Floats, Integers
from intervalobs.errors import InputError
from intervalobs.search.interrupt import run_interruptibly
from intervalobs.search.relaxation import branching, root, state
from intervalobs.search.relaxation.plan import COLUMN, Plan
from intervalobs.search.status import Status

MAX_COLUMNS = 2500
LEAF_MEMORY = 64 * 2**20
"""The most bytes of open branches in each of the two lanes."""

# From this size on, lower and upper bounds are sought side by side. It depends on the problem
# and not on the machine, so results do not either.
_TWO_LANES_FROM = 20
_MOST_LEAVES = 4096


class _Lane(NamedTuple):
    work: state.Relaxation
    forms: state.Forms
    lp: state.Simplex
    trial: state.Simplex
    search: branching.Search
    sides: tuple[int, int]


def default_budget(columns: int) -> int:
    """Larger LPs cost more each, so fewer are allowed."""
    return max(400, min(40_000, 20_000_000 // (columns * columns + 1)))


def bound_nodes(
    plan: Plan, ranges: Floats, targets: Integers, tolerance: float, budget: int | None = None
) -> Status:
    """Narrow `ranges` in place, keeping every point that the tape and the ranges admit.

    The search ends when each bound of each target is within `tolerance` times its width of a
    point that was found, or after about `budget` LPs beyond one for each bound.
    """
    require_default_float_mode()
    columns = np.count_nonzero(plan.role == COLUMN)
    if columns > MAX_COLUMNS:
        raise InputError(
            f"this window has {columns} unknowns and the limit is {MAX_COLUMNS}; shorten the horizon"
        )
    budget = default_budget(int(columns)) if budget is None else budget
    lane = _new_lane(plan, ranges, targets, tolerance)
    if not root.set_up(lane.work, lane.forms, lane.lp, plan.role, plan.is_bounded, targets, ranges):
        return Status.INCONSISTENT
    widths = ranges[targets, 1] - ranges[targets, 0]
    lane.search.noise[:] = np.where(widths < np.inf, 1e-15 * widths, 0.0) + 1e-300
    is_possible = (
        _solve_in_two(lane, budget) if columns >= _TWO_LANES_FROM else _solve(lane, budget)
    )
    if not is_possible:
        return Status.INCONSISTENT
    return Status.CONVERGED if branching.are_all_settled(lane.search) else Status.BUDGET


def _new_lane(plan: Plan, ranges: Floats, targets: Integers, tolerance: float) -> _Lane:
    size = len(plan.code)
    leaves = max(4, min(_MOST_LEAVES, LEAF_MEMORY // ranges.nbytes))
    search = branching.Search(
        ranges=ranges,
        targets=targets,
        found=np.tile(EMPTY, (len(targets), 1)),
        noise=np.empty(len(targets)),
        leaves=np.empty((leaves, size, 2)),
        bounds=np.empty(leaves),
        scores=np.empty(size),
        # A little to spare for the widths' own doubt and for printing.
        tolerance=0.98 * tolerance,
        stop=np.zeros(1, dtype=np.int64),
    )
    lp, trial = state.allocate_simplex(plan), state.allocate_simplex(plan)
    return _Lane(
        state.allocate_relaxation(plan), state.allocate_forms(plan), lp, trial, search, (0, 2)
    )


def _narrow(lane: _Lane, budget: int) -> bool:
    lane.lp.counters["limit"] = budget // 2
    search = lane.search
    is_possible = root.narrow_arguments(
        lane.work, lane.forms, lane.lp, search.ranges, search.leaves[0], search.stop
    )
    lane.lp.counters["limit"] = budget
    return is_possible


def _run(stage: Callable[[_Lane], bool], lanes: list[_Lane]) -> bool:
    outcomes: list[bool] = []
    jobs = [functools.partial(lambda lane: outcomes.append(stage(lane)), lane) for lane in lanes]
    run_interruptibly(jobs, lanes[0].search.stop)
    return all(outcomes)


def _solve(lane: _Lane, budget: int) -> bool:
    def whole(lane: _Lane) -> bool:
        return (
            _narrow(lane, budget)
            and branching.bound_targets(*lane)
            and branching.branch_targets(*lane)
        )

    return _run(whole, [lane])


def _solve_in_two(lane: _Lane, budget: int) -> bool:
    if not _run(lambda lane: _narrow(lane, budget), [lane]):
        return False
    lane.lp.counters["limit"] -= (budget - lane.lp.counters["solves"]) // 2
    lanes = [lane._replace(sides=(0, 1)), _copy(lane)._replace(sides=(1, 2))]
    first, second = lanes[0].search, lanes[1].search
    for stage in (
        lambda lane: branching.bound_targets(*lane),
        lambda lane: branching.branch_targets(*lane),
    ):
        if not _run(stage, lanes):
            return False
        for side, (inner, outer) in enumerate([(np.maximum, np.minimum), (np.minimum, np.maximum)]):
            first.ranges[:, side] = second.ranges[:, side] = inner(
                first.ranges[:, side], second.ranges[:, side]
            )
            first.found[:, side] = second.found[:, side] = outer(
                first.found[:, side], second.found[:, side]
            )
        if np.any(first.ranges[:, 0] > first.ranges[:, 1]):
            return False
        if branching.are_all_settled(first):
            break
    return True


def _copy(lane: _Lane) -> _Lane:
    def copied(arrays: Any) -> Any:
        return arrays._make(array.copy() for array in arrays)

    search = lane.search._replace(
        ranges=lane.search.ranges.copy(),
        found=lane.search.found.copy(),
        **{
            name: np.empty_like(getattr(lane.search, name))
            for name in ("leaves", "bounds", "scores")
        },
    )
    return lane._replace(
        work=copied(lane.work), lp=copied(lane.lp), trial=copied(lane.trial), search=search
    )
