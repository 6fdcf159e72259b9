"""Bound one leaf at a time, for a search that keeps its own tree."""

import numpy as np

from intervalobs.arithmetic.pairs import EMPTY, Floats
from intervalobs.search.interrupt import run_interruptibly
from intervalobs.search.relaxation import solver, stages
from intervalobs.search.relaxation.planning.plan import Plan

# A minimum is wanted to many digits, so a curve keeps all its rows until it is nearly straight.
_FINENESS = 1e4
# A smaller leaf is done too soon to need a thread that can be interrupted.
_BRIEF_COLUMNS = 100


class LeafSolver:
    """Raises the lower bound of one node. A leaf is a range for each node, inside `root`."""

    def __init__(self, worker: stages.Worker) -> None:
        worker.work.drawings["fineness"] = _FINENESS
        worker.work.drawings["is_drawn"] = 0
        self.root = worker.search.ranges
        search = worker.search._replace(leaves=np.empty((2, *self.root.shape)))
        self._worker = worker._replace(search=search)
        self.leaf = search.leaves[0]
        """The ranges that `bound` narrows."""
        self.scores = search.scores
        """A guess at how much of the leaf's gap each node's range is to blame for."""
        self.values = worker.lp.values
        """A guess: the nodes at the LP's point."""

    def bound(self, count: int = 0) -> bool:
        """First narrow the `count` nodes with the best scores. False if the leaf holds no point."""
        self._worker.search.found[0] = EMPTY
        if len(self._worker.lp.basis) < _BRIEF_COLUMNS:
            return stages.run_stage(self._worker, stages.LEAF, count, 0)
        outcomes: list[bool] = []
        run_interruptibly(
            [lambda: outcomes.append(stages.run_stage(self._worker, stages.LEAF, count, 0))],
            self._worker.search.stop,
        )
        return outcomes[0]

    @property
    def is_point_admissible(self) -> bool:
        """A guess: whether the LP's point is on every relation."""
        return bool(self._worker.search.found[0, 0] < np.inf)


def leaf_solver(plan: Plan, ranges: Floats, objective: int) -> LeafSolver | None:
    """None if it is proved that the ranges hold no point."""
    worker = solver.set_up(plan, ranges, np.array([objective]), 0.0)
    return None if worker is None else LeafSolver(worker)
