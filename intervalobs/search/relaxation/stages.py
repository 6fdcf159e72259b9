"""The one compiled entry to the relaxation. Separate entries would each compile all they call."""

from typing import Any, NamedTuple

from intervalobs.arithmetic.pairs import Integers
from intervalobs.compilation.decorators import kernel, plain_at_first
from intervalobs.compilation.patience import SMALL_JOB_SECONDS
from intervalobs.search.relaxation.planning.plan import Sums
from intervalobs.search.relaxation.proving import branching, root
from intervalobs.search.relaxation.workspace import Forms, Relaxation, Search, Simplex

SET_UP, NARROW, BOUND, BRANCH, NARROW_COLUMNS, LEAF = range(6)


class Worker(NamedTuple):
    """All that one thread works on."""

    work: Relaxation
    forms: Forms
    lp: Simplex
    trial: Simplex
    """The local search's own LP."""
    search: Search
    role: Integers
    is_bounded: Any
    sums: Sums
    sides: tuple[int, int]
    """The range of sides to bound: 0 is the lower and 1 the upper."""


@plain_at_first(SMALL_JOB_SECONDS)
@kernel
def run_stage(worker: Worker, stage: int, target: int, side: int) -> bool:
    """False if it is proved that no point exists.

    BRANCH reads `target` and `side`. For LEAF, `target` is the number of nodes to narrow.
    """
    work, forms, lp, trial, search, role, is_bounded, sums, sides = worker
    if stage == SET_UP:
        return root.set_up(work, forms, lp, role, is_bounded, sums, search)
    if stage == BOUND:
        return root.bound_targets(work, forms, lp, trial, search, sides)
    if stage == BRANCH:
        return branching.branch(work, forms, lp, trial, search, target, side)
    if stage == LEAF:
        return branching.bound_leaf(work, forms, lp, search, target)
    return root.narrow_nodes(work, forms, lp, search, sides, stage == NARROW_COLUMNS)
