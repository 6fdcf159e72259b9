"""The recipe: set up, narrow, bound each target, and branch where the gap asks for it."""

import copy
import functools
import math
from collections.abc import Callable

import numpy as np

from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.pairs import EMPTY, Floats, Integers
from intervalobs.errors import InputError
from intervalobs.search.interrupt import run_interruptibly
from intervalobs.search.relaxation import stages, workspace
from intervalobs.search.relaxation.guessing import progress
from intervalobs.search.relaxation.planning.plan import UNUSED, Plan
from intervalobs.search.relaxation.stages import Worker, run_stage
from intervalobs.search.status import Status

MAX_COLUMNS = 50_000
LEAF_MEMORY = 64 * 2**20
"""The most bytes of open branches in each of the two workers."""

# From this size on, lower and upper bounds are sought side by side. It depends on the problem
# and not on the machine, so results do not either.
_TWO_WORKERS_FROM = 48
_MOST_LEAVES = 4096
_MOST_ROUNDS = 100
# With no tolerance, this decides only how exactly each LP is solved.
_ROUGH_TOLERANCE = 0.002
_MOST_CANCELLATION = 1e4
_PATIENCE, _GREAT_PATIENCE = 0.75, 0.9
# A gap this small is left even around 0, where no relative one can be closed.
_NEGLIGIBLE = 1e-300
# Below this many nodes times relations, and this many LPs, a stage ends too soon to need a thread
# that can be interrupted.
_BRIEF, _BRIEF_BUDGET = 200_000, 1000


def default_budget(columns: int) -> int:
    """Larger LPs cost more each, so fewer are allowed."""
    return max(1000, min(20_000, 20_000_000 // (columns * columns + 1)))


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
    worker = set_up(plan, ranges, targets, _ROUGH_TOLERANCE if tolerance is None else tolerance)
    if worker is None:
        return Status.INCONSISTENT
    is_brief = plan.columns < _TWO_WORKERS_FROM and len(ranges) * len(plan.relations) < _BRIEF
    workers = [worker] if plan.columns < _TWO_WORKERS_FROM else _split(worker, plan)
    if tolerance is None:
        # A limit of 0 leaves out the search for points, which only serves a tolerance.
        is_possible = _narrow(workers, budget, _GREAT_PATIENCE) and _run(_bound, _limit(workers, 0))
        return Status.BUDGET if is_possible else Status.INCONSISTENT
    # Most windows settle with little narrowing, so the first attempt is thrifty with it.
    first_limit = min(budget // 2, _BRIEF_BUDGET) if is_brief else budget // 2
    status = _attempt(workers, first_limit, 200 + 2 * plan.columns, is_brief=is_brief)
    if status == Status.BUDGET and _spent(workers) < budget:
        status = _attempt(workers, budget, math.inf, is_brief=False)
    return status


def _attempt(workers: list[Worker], limit: int, pivots: float, *, is_brief: bool) -> Status:
    """Narrow, with about this many pivots, then bound and branch, until `limit` LPs are spent."""
    if not _narrow(workers, (_spent(workers) + limit) // 2, pivots=pivots, is_brief=is_brief):
        return Status.INCONSISTENT
    status = _settle(_bound, _limit(workers, limit), is_brief=is_brief)
    if status == Status.BUDGET and _has_wide_columns(workers[0]):
        if not _narrow(workers, limit, stage=stages.NARROW_COLUMNS, is_brief=is_brief):
            return Status.INCONSISTENT
        status = _settle(_bound, workers, is_brief=is_brief)
    return _branch_in_turns(workers, is_brief=is_brief) if status == Status.BUDGET else status


def _settle(stage: Callable[[Worker], bool], workers: list[Worker], *, is_brief: bool) -> Status:
    if not _run(stage, workers, is_brief=is_brief):
        return Status.INCONSISTENT
    search = workers[0].search
    is_open = np.empty((2, len(search.targets)), dtype=bool)
    return Status.BUDGET if progress.list_unsettled(search, is_open) else Status.CONVERGED


def _has_wide_columns(worker: Worker) -> bool:
    """Whether a target is a small difference of wide terms, which floats cannot resolve."""
    targets = worker.search.targets
    lo, hi = worker.search.ranges[targets].T
    with np.errstate(all="ignore"):
        sizes = np.maximum(hi - lo, progress.RESOLUTION * np.abs(hi))
        return bool(np.any(worker.lp.spans[targets] > _MOST_CANCELLATION * sizes))


def _spent(workers: list[Worker]) -> int:
    return sum(int(worker.lp.counters[0]["solves"]) for worker in workers)


def seek_low_point(
    plan: Plan, ranges: Floats, objective: int, variables: Integers, budget: int
) -> Floats | None:
    """Raise the objective's lower bound until a point is found; None if there is proved to be none.

    Returns the variables at that point, or if the budget ran out, at the last LP's.
    """
    worker = set_up(plan, ranges, np.append(objective, variables), 0.0)
    if worker is None:
        return None
    # Any point at all settles the search.
    worker = worker._replace(search=worker.search._replace(negligible=1e300))

    if not _narrow([worker], budget // 2):
        return None
    workers = _limit([_with_leaves(worker)], budget)
    if not _run(lambda worker: run_stage(worker, stages.BRANCH, 0, 0), workers):
        return None
    lo, hi = worker.search.found[1:].T
    return lo if np.all(lo <= hi) else worker.lp.values[variables]


def set_up(plan: Plan, ranges: Floats, targets: Integers, tolerance: float) -> Worker | None:
    """A worker that narrows `ranges` in place; None if it is proved that they hold no point."""
    require_default_float_mode()
    if plan.columns > MAX_COLUMNS:
        raise InputError(
            f"this window has {plan.columns} unknowns and the limit is {MAX_COLUMNS}; "
            "shorten the horizon"
        )
    if np.any(plan.role[targets] == UNUSED):
        raise ValueError("a target was not among the nodes wanted of the plan, so it has no form")
    size = len(plan.code)
    search = workspace.Search(
        ranges=ranges,
        targets=targets,
        found=np.full((len(targets), 2), EMPTY),
        negligible=_NEGLIGIBLE,
        leaves=np.empty((1, size, 2)),
        bounds=np.empty(1),
        scores=np.empty(size),
        # A little to spare for printing.
        tolerance=0.98 * tolerance,
        stop=np.zeros(1, dtype=np.int64),
    )
    work, forms = workspace.allocate_relaxation(plan), workspace.allocate_forms(plan)
    pattern = workspace.allocate_pattern(plan)
    lp, trial = workspace.allocate_simplex(plan, pattern), workspace.allocate_simplex(plan, pattern)
    worker = Worker(work, forms, lp, trial, search, plan.role, plan.is_bounded, plan.sums, (0, 2))
    return worker if run_stage(worker, stages.SET_UP, 0, 0) else None


def _run(stage: Callable[[Worker], bool], workers: list[Worker], *, is_brief: bool = False) -> bool:
    """Run a stage on each worker, and merge what they found. False if no point is left."""
    if is_brief:
        return stage(workers[0])
    outcomes: list[bool] = []
    jobs = [
        functools.partial(lambda worker: outcomes.append(stage(worker)), worker)
        for worker in workers
    ]
    run_interruptibly(jobs, workers[0].search.stop)
    return all(outcomes) and _merge(workers)


def _limit(workers: list[Worker], budget: int) -> list[Worker]:
    for worker in workers:
        worker.lp.counters[0]["limit"] = budget // len(workers)
    return workers


def _narrow(
    workers: list[Worker],
    budget: int,
    patience: float = _PATIENCE,
    *,
    stage: int = stages.NARROW,
    pivots: float = math.inf,
    is_brief: bool = False,
) -> bool:
    """Narrow the operands in rounds, while some range shrinks below `patience` times its width."""
    for worker in _limit(workers, budget):
        worker.lp.counters[0]["pivot_limit"] = pivots
    for _ in range(_MOST_ROUNDS):
        if not _run(lambda worker: run_stage(worker, stage, 0, 0), workers, is_brief=is_brief):
            return False
        if all(worker.lp.counters[0]["least_share"] >= patience for worker in workers):
            break
    return True


def _bound(worker: Worker) -> bool:
    return run_stage(worker, stages.BOUND, 0, 0)


def _with_leaves(worker: Worker) -> Worker:
    ranges = worker.search.ranges
    count = max(4, min(_MOST_LEAVES, LEAF_MEMORY // ranges.nbytes))
    search = worker.search._replace(leaves=np.empty((count, *ranges.shape)), bounds=np.empty(count))
    return worker._replace(search=search)


def _branch_in_turns(workers: list[Worker], *, is_brief: bool) -> Status:
    """Branch on the open bounds. Most are often on one side, so the workers take turns to pick."""
    search = workers[0].search
    is_open = np.empty((2, len(search.targets)), dtype=bool)
    progress.list_unsettled(search, is_open)
    waiting = np.argwhere(is_open).tolist()
    shares = {worker.sides: waiting[k :: len(workers)] for k, worker in enumerate(workers)}
    return _settle(lambda worker: _branch(worker, shares[worker.sides]), workers, is_brief=is_brief)


def _branch(worker: Worker, bounds: list[list[int]]) -> bool:
    """Each bound is a side and a target."""
    worker = _with_leaves(worker)
    counters = worker.lp.counters[0]
    limit, is_open = counters["limit"], np.empty((2, len(worker.search.targets)), dtype=bool)
    # The first pass shares the budget, so that one hard bound cannot starve the rest.
    for is_shared in (True, False):
        progress.list_unsettled(worker.search, is_open)
        waiting = [(side, target) for side, target in bounds if is_open[side, target]]
        for done, (side, target) in enumerate(waiting):
            share = (limit - counters["solves"]) // (len(waiting) - done if is_shared else 1)
            counters["limit"] = counters["solves"] + share
            if not run_stage(worker, stages.BRANCH, target, side):
                return False
    return True


def _split(worker: Worker, plan: Plan) -> list[Worker]:
    """One worker for the lower bounds and one for the upper."""
    search = worker.search._replace(
        ranges=worker.search.ranges.copy(),
        found=worker.search.found.copy(),
        leaves=np.empty_like(worker.search.leaves),
        scores=np.empty_like(worker.search.scores),
    )
    upper = worker._replace(
        work=copy.deepcopy(worker.work),
        lp=workspace.copy_simplex(plan, worker.lp),
        trial=workspace.allocate_simplex(plan, worker.lp.pattern),
        search=search,
        sides=(1, 2),
    )
    return [worker._replace(sides=(0, 1)), upper]


def _merge(workers: list[Worker]) -> bool:
    """Share what the workers have proved and found. False if no point is left."""
    first, last = workers[0].search, workers[-1].search
    if first is last:
        return True
    # Each worker's ranges hold every point, so their intersection does.
    first.ranges[:, 0] = last.ranges[:, 0] = np.maximum(first.ranges[:, 0], last.ranges[:, 0])
    first.ranges[:, 1] = last.ranges[:, 1] = np.minimum(first.ranges[:, 1], last.ranges[:, 1])
    first.found[:, 0] = last.found[:, 0] = np.minimum(first.found[:, 0], last.found[:, 0])
    first.found[:, 1] = last.found[:, 1] = np.maximum(first.found[:, 1], last.found[:, 1])
    return not np.any(first.ranges[:, 0] > first.ranges[:, 1])
