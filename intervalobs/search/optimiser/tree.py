"""Branch and bound on the linear relaxation of a programme.

Every feasible point whose value is at most the incumbent's is in some leaf.
"""

import collections
import heapq
import itertools
import math

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression.tape import flatten
from intervalobs.search.optimiser.guessing import branching
from intervalobs.search.optimiser.lifting import lift
from intervalobs.search.optimiser.programme import Programme
from intervalobs.search.relaxation.leaves import leaf_solver
from intervalobs.search.relaxation.planning.plan import FIXED
from intervalobs.search.relaxation.planning.planner import make_plan

LEAF_MEMORY = 128 * 2**20
"""The most bytes of leaves that a tree holds."""

_MOST_ROUNDS = 30
# A leaf is narrowed again, and not split, while a round leaves at most this share of its gap.
_WORTH_ANOTHER_ROUND = 0.6
_NODES_NARROWED, _NODES_NARROWED_AT_ROOT = 100, 1000


class Tree:
    def __init__(self, programme: Programme) -> None:
        lifted = lift(programme)
        inputs, outputs = lifted.function.inputs, lifted.function.outputs
        tape = flatten(lifted.function.graph, inputs, outputs)
        rows, ranges = tape.rows(outputs), tape.ranges
        self._objective, self._size = int(rows[0]), len(inputs)
        ranges[: self._size] = self._domain = programme.domain.to_pairs()
        zeros = rows[1 : 1 + lifted.equalities]
        ranges[rows[1:], 1] = np.minimum(ranges[rows[1:], 1], 0.0)
        ranges[zeros, 0] = np.maximum(ranges[zeros, 0], 0.0)
        plan = make_plan(tape.code, [*rows.tolist(), *range(self._size)])
        self._operands, self._roles = branching.operands(plan), plan.role
        self.is_curved = len(self._operands) > 0
        self._order = itertools.count()
        self._open: list[tuple[float, int, Floats]] = []
        self._finished: list[tuple[float, int, Floats]] = []
        """The leaves that cannot be split."""
        self.examined = 0
        self.point = np.zeros(self._size)
        """A guess: the point of the last LP."""
        self.is_point_admissible = False
        solver = leaf_solver(plan, ranges, self._objective)
        if solver is not None:
            self._solver = solver
            self._keep(self._open, solver.root.copy())

    def _keep(self, heap: list[tuple[float, int, Floats]], leaf: Floats) -> None:
        # Of equal bounds, such as -∞, the oldest is first, so that no leaf waits for ever.
        heapq.heappush(heap, (float(leaf[self._objective, 0]), next(self._order), leaf))

    @property
    def bound(self) -> float:
        """The least of the leaves' bounds."""
        return min((heap[0][0] for heap in (self._open, self._finished) if heap), default=math.inf)

    @property
    def is_open(self) -> bool:
        count = len(self._open) + len(self._finished)
        return bool(self._open) and count * self._open[0][2].nbytes < LEAF_MEMORY

    @property
    def open_bound(self) -> float:
        return self._open[0][0]

    @property
    def widths(self) -> Floats:
        return self._solver.root[: self._size, 1] - self._solver.root[: self._size, 0]

    def _load(self, leaf: Floats, best: float) -> bool:
        """Cut off the points above `best`. False if there are no others."""
        ranges = self._solver.leaf
        ranges[:] = leaf
        ranges[self._objective, 1] = min(ranges[self._objective, 1], best)
        return bool(ranges[self._objective, 0] <= best)

    def _bound(self, count: int = 0) -> bool:
        solver = self._solver
        is_left = solver.bound(count)
        if is_left:
            self.point = solver.values[: self._size].copy()
            self.is_point_admissible = solver.is_point_admissible
        return is_left

    def probe(self) -> None:
        """Bound the best leaf by one LP, which also gives a first point."""
        if self._load(heapq.heappop(self._open)[2], math.inf) and self._bound():
            self._keep(self._open, self._solver.leaf.copy())

    def visit(self, best: float, goal: float) -> None:
        """Narrow the best leaf, and split it unless its bound reaches the goal."""
        solver, leaf = self._solver, self._solver.leaf
        self.examined += 1
        self.is_point_admissible = False
        if not self._load(heapq.heappop(self._open)[2], best) or not self._bound():
            return
        objective = leaf[self._objective]
        most = _NODES_NARROWED_AT_ROOT if self.examined == 1 else _NODES_NARROWED
        count = min(most, len(self._operands))
        for _ in range(_MOST_ROUNDS):
            lo, hi = objective.tolist()
            if lo >= goal or (self.is_point_admissible and self.examined > 1):
                break
            branching.add_operands(solver.scores, self._operands)
            if not self._bound(count):
                return
            if not hi - float(objective[0]) < _WORTH_ANOTHER_ROUND * (hi - lo):
                break
        if objective[0] >= goal:
            self._keep(self._open, leaf.copy())
            return
        node, at = branching.choose_split(solver, self._size)
        # The rows take a fixed node's range for granted, so no leaf may narrow it.
        can_split = 0 <= node < len(leaf) and self._roles[node] != FIXED
        halves = _halves(leaf, node, at) if can_split else [leaf.copy()]
        for half in halves:
            self._keep(self._open if len(halves) > 1 else self._finished, half)

    def restart(self, box: Floats, floor: float) -> None:
        """Keep one leaf. The box and the floor must hold for every point that the tree keeps."""
        leaf = self._solver.root.copy()
        leaf[: self._size, 0] = np.maximum(leaf[: self._size, 0], box[:, 0])
        leaf[: self._size, 1] = np.minimum(leaf[: self._size, 1], box[:, 1])
        leaf[self._objective, 0] = max(leaf[self._objective, 0], floor)
        self._open, self._finished = [], []
        self._keep(self._open, leaf)

    def sharpen(self, best: float, count: int) -> None:
        """Narrow the variables in up to `count` leaves, and split those that stay long."""
        waiting = collections.deque(entry[2] for entry in sorted(self._open) if entry[0] <= best)
        self._open = []
        while waiting and count > 0:
            count -= 1
            leaf = self._solver.leaf
            self._solver.scores[:] = np.arange(len(leaf)) < self._size
            if not (self._load(waiting.popleft(), best) and self._solver.bound(self._size)):
                continue
            # The minimisers of a linear programme form one convex set, whose hull this already is.
            node = branching.long_side(leaf, self._domain) if self.is_curved else -1
            if 0 <= node < self._size:
                self.examined += 1
                waiting.extend(_halves(leaf, node, branching.middle(*leaf[node].tolist())))
            else:
                self._keep(self._open, leaf.copy())
        for leaf in waiting:
            self._keep(self._open, leaf)

    def boxes(self, best: float) -> tuple[Floats, Floats]:
        """The variables' ranges in each leaf that may hold a minimiser, and its bound."""
        kept = [entry for entry in self._open + self._finished if entry[0] <= best]
        boxes = [leaf[: self._size] for _, _, leaf in kept]
        return np.reshape(boxes, (-1, self._size, 2)), np.array([bound for bound, _, _ in kept])


def _halves(leaf: Floats, node: int, at: float) -> list[Floats]:
    """They cover the leaf wherever it is cut. A cut that is not inside leaves it whole."""
    if not leaf[node, 0] < at < leaf[node, 1]:
        return [leaf.copy()]
    lower, upper = leaf.copy(), leaf.copy()
    lower[node, 1] = upper[node, 0] = at
    return [lower, upper]
