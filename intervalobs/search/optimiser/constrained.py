"""The search under constraints: the relaxation leads, and boxes take a share of the time."""

import math

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.search.optimiser.convexity import bound_by_convexity
from intervalobs.search.optimiser.existence import prove_feasible
from intervalobs.search.optimiser.guessing import candidates, local_solver
from intervalobs.search.optimiser.guessing.linearisation import Linearisation
from intervalobs.search.optimiser.programme import Programme
from intervalobs.search.optimiser.search import Search
from intervalobs.search.optimiser.tree import Tree

_FIRST_LEAVES = 64
# Once the value is known, the rest only sharpens the clusters. Where the minimisers form a curve
# or surface that never ends, so it gets a share of leaves that falls with the number of variables.
_SHARPENING, _LEAST_SHARPENING = 4000, 12
_FIRST_BOXES, _BOXES_FOR_CLUSTERS = 16, 128


class ConstrainedSearch(Search):
    """The tree and the boxes each hold every minimiser, and share the incumbent."""

    def __init__(self, programme: Programme, boxed: Programme, tolerance: float, relative: float):
        """`boxed` is the same programme, in the form that suits boxes."""
        super().__init__(boxed.as_inequalities, programme.domain, tolerance, relative)
        self._programme = programme
        self._tree, self._model = Tree(programme), Linearisation(programme)
        self._next_descent = self._next_proof = 0
        self._is_tree_done = False
        # With few variables boxes are cheap, and they may win where the rows are poor.
        self._boxes_per_leaf = max(2, 128 // len(programme.domain) ** 2)

    @property
    def boxes_examined(self) -> int:
        return super().boxes_examined + self._tree.examined

    def run(self, budget: int | None = None, *, is_trajectory: bool = False) -> None:
        if budget is None:
            size = len(self._problem.code) + 20 * len(self._model.lo)
            budget = max(500, 2_000_000 // size) * (1 + self._boxes_per_leaf)
        budget = max(budget, 1)
        with np.errstate(all="ignore"):
            if not self._is_tree_done:
                self._alternate(budget)
            self._finish(budget)

    def _alternate(self, budget: int) -> None:
        """Double the work of each in turn. The boxes end with the better of the two covers."""
        tree, leaves = self._tree, _FIRST_LEAVES
        while not self._is_tree_done and self.boxes_examined < budget:
            self._grow_tree(min(leaves, (budget - self.boxes_examined + 1) // 2))
            self._floor = max(self._floor, min(tree.bound, self._best))
            if not tree.is_open or tree.open_bound >= self._goal:
                self._is_tree_done = True
                share = max(_LEAST_SHARPENING, _SHARPENING // len(self._model.lo) ** 3)
                tree.sharpen(self._best, min(share, budget - self.boxes_examined))
                self._restart(*tree.boxes(self._best))
            else:
                self._examine(self._boxes_per_leaf * leaves, budget)
                self._is_tree_done = self._lowest_box() >= self._goal
            leaves *= 2
        if not self._is_tree_done and tree.bound > self._lowest_box():
            self._restart(*tree.boxes(self._best))

    @property
    def _goal(self) -> float:
        return self._best - 0.999 * self.allowed

    def _lowest_box(self) -> float:
        return float(self._bounds[self._kept()].min(initial=math.inf))

    def _examine(self, count: int, budget: int) -> bool:
        count = min(count, budget - self.boxes_examined)
        return self._advance(int(self._progress["examined"]) + count) and count > 0

    def _grow_tree(self, count: int) -> None:
        tree = self._tree
        if tree.is_open and not self._next_descent:
            tree.probe()
            self._look_near_point()
        for _ in range(count):
            if not tree.is_open or tree.open_bound >= self._goal:
                return
            tree.visit(self._best, self._goal)
            self._look_near_point()

    def _look_near_point(self) -> None:
        """An LP's point is tried if it seems feasible. The local solver is run ever more seldom."""
        tree = self._tree
        if tree.bound >= self._goal:
            return
        point = np.clip(np.nan_to_num(tree.point), self._model.lo, self._model.hi)
        is_due = tree.examined >= self._next_descent
        if tree.is_point_admissible and (is_due or tree.examined >= self._next_proof):
            self._try_near(point)
        if is_due and tree.bound < self._goal:
            self._try_near(local_solver.descend(self._model, point, tree.widths))
        if is_due and tree.bound < self._goal and self.point is not None and tree.is_curved:
            self._use_convexity(self.point)
        if is_due:
            patience = 2 if self._best < math.inf else 1.2
            self._next_descent = int(patience * tree.examined) + (4 if self._best < math.inf else 1)

    def _use_convexity(self, point: Floats) -> None:
        boxes = self._tree.boxes(self._best)[0]
        hull = Interval.unchecked(boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0))
        multipliers = local_solver.fit_multipliers(self._model, point)
        found = bound_by_convexity(self._programme, hull, point, multipliers, self._best)
        if found is not None and found[0] >= self._goal:
            self._tree.restart(found[1].to_pairs(), found[0])

    def _try_near(self, point: Floats) -> None:
        if not self._model.at(point)[0][0] < self._best - 0.01 * self.allowed:
            return
        for candidate in candidates.candidates(self._model, point):
            feasible = prove_feasible(self._programme, candidate)
            if feasible is not None:
                self.accept(feasible.box, feasible.ceiling)
                return
        # Where proofs fail, they would otherwise take all the time.
        self._next_proof = int(1.2 * self._tree.examined) + 1

    def _finish(self, budget: int) -> None:
        """Boxes go on until the value is known, if the tree could not settle it."""
        count = _FIRST_BOXES
        while not self.is_converged and self._examine(count, budget):
            count *= 2
            if self._progress["open"]:
                box = Interval.unchecked(*self._boxes[0].T)
                self._try_near(box.mid)
        if self.is_converged:
            # Away from the constraints, Newton steps soon shrink a box to a point.
            values = self._traced.enclose(self.feasible_box)[0]
            if np.all(values.hi[1:] < -self.allowed):
                self._examine(_BOXES_FOR_CLUSTERS, budget)
