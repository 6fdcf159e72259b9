"""Bring a window's bounds near its trajectories, by branch and bound over leaves.

While a bound is far off, the outermost leaf of the cover is narrowed or split, which serves the
other bounds too. After that, only what lies beyond a cutoff is narrowed and split, until nothing is
left of it. A trajectory is either short of the cutoff or in some leaf, so the outermost of the
cutoff and the leaves' bounds is a bound, whatever the cutoff and the splits were.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence

import numpy as np

from intervalobs.estimation.windows.continuous.cover import Cover
from intervalobs.estimation.windows.continuous.guessing.splitting import Splitter, has_shrunk
from intervalobs.estimation.windows.continuous.guessing.trajectories import Trajectories
from intervalobs.estimation.windows.continuous.leaf import Leaf
from intervalobs.flow.path import intersect
from intervalobs.search.status import Status

_MOST_LEAVES = 2048
_SPLITS_A_SEARCH = 4
# What a leaf costs besides its LPs, in LPs.
_SET_UP = 8


class _Tree:
    """The leaves for one bound. Values are negated for an upper bound, so that all are lower."""

    def __init__(self, place: int, side: int, leaves: list[Leaf], wanted: float | None) -> None:
        self.place, self.side, self.wanted = place, side, wanted
        self.floor = math.inf
        """Below all that is in no leaf."""
        self.leaves: list[tuple[float, int, Leaf]] = []
        self.splits = 0
        self.is_stuck = False
        self._order = itertools.count()
        self.push(leaves)

    @property
    def bound(self) -> float:
        return min(self.floor, self.leaves[0][0]) if self.leaves else self.floor

    def bound_of(self, leaf: Leaf) -> float:
        return float(leaf.bounds[self.place, self.side]) * (-1 if self.side else 1)

    def push(self, leaves: list[Leaf]) -> None:
        for leaf in leaves:
            heapq.heappush(self.leaves, (self.bound_of(leaf), next(self._order), leaf))

    def pop(self) -> Leaf:
        return heapq.heappop(self.leaves)[2]

    def cut_off(self, leaf: Leaf, cutoff: float) -> Leaf:
        self.floor = min(self.floor, cutoff)
        return leaf.part(self.place, *((-cutoff, math.inf) if self.side else (-math.inf, cutoff)))

    def narrow(self, root: Leaf) -> bool:
        """Give the root what is proved. False if no trajectory is left."""
        if self.bound > self.bound_of(root):
            root.bounds[self.place, self.side] = -self.bound if self.side else self.bound
        return self.bound < math.inf and root.is_possible()


class Brancher:
    """Narrows the root in place. Each leaf is solved for so many `choices` of outliers."""

    def __init__(
        self, root: Leaf, cover: Cover, trajectories: Trajectories, splitter: Splitter, choices: int
    ) -> None:
        self._root, self._cover, self._trajectories = root, cover, trajectories
        self._splitter, self._choices = splitter, choices
        self._solves = 0
        self._is_possible = cover.narrow_root()

    @property
    def _spent(self) -> int:
        return self._solves + self._trajectories.solves

    def settle(self, targets: Sequence[int], budget: int) -> Status:
        """Bring both bounds at these places to the tolerance, in about `budget` LPs."""
        trajectories = self._trajectories
        bounds = list(itertools.product(targets, (0, 1)))
        for place, side in bounds:
            if self._is_possible and self._spent < budget and not trajectories.settles(place, side):
                trajectories.seek(place, side)
        trees = [
            _Tree(place, side, self._cover.leaves, None)
            for place, side in bounds
            if not trajectories.settles(place, side)
        ]
        # The first passes share the budget, so that one hard bound cannot starve the rest.
        for is_shared in (True, True, False):
            waiting = [tree for tree in trees if not self._is_done(tree)]
            for done, tree in enumerate(waiting):
                share = (budget - self._spent) // (len(waiting) - done if is_shared else 1)
                self._grow(tree, self._spent + share)
        if not self._is_possible:
            return Status.INCONSISTENT
        is_tight = all(trajectories.settles(place, side) for place, side in bounds)
        return Status.CONVERGED if is_tight else Status.BUDGET

    def judge(self, targets: Sequence[int]) -> Status:
        """Whether the bounds at these places meet the tolerance as they are."""
        for place, side in itertools.product(targets, (0, 1)):
            if not self._trajectories.settles(place, side):
                self._trajectories.seek(place, side)
            # How near is near enough depends on the trajectories at both ends.
            if side and not all(self._trajectories.settles(place, end) for end in (0, 1)):
                return Status.BUDGET
        return Status.CONVERGED

    def raise_floors(self, wanted: dict[int, float], budget: int) -> Status:
        """Raise the lower bound at each place to what is wanted, until one of them fails."""
        for place in sorted(wanted, key=lambda place: self._root.bounds[place, 0] - wanted[place]):
            tree = _Tree(place, 0, self._cover.leaves, wanted[place])
            if self._spent < budget and not self._is_done(tree):
                self._trajectories.seek(place, 0)
                self._grow(tree, budget)
            if self._root.bounds[place, 0] < wanted[place]:
                break
        return Status.BUDGET if self._is_possible else Status.INCONSISTENT

    def _is_done(self, tree: _Tree) -> bool:
        if tree.is_stuck or not tree.leaves or not self._is_possible:
            return True
        if tree.wanted is None:
            return self._trajectories.settles(tree.place, tree.side)
        least = self._trajectories.reached[tree.place, 0]
        return bool(self._root.bounds[tree.place, 0] >= tree.wanted or least < tree.wanted)

    def _grow(self, tree: _Tree, limit: int) -> None:
        if self._spent >= limit or self._is_done(tree):
            return
        root = self._root
        before = root.bounds.copy()
        while self._spent < limit and not self._is_done(tree):
            tree.push(self._successors(tree, tree.pop()))
            self._is_possible = tree.narrow(root)
        self._is_possible = self._is_possible and self._cover.narrow_root()
        if self._is_possible and has_shrunk(root.layout, before, root.bounds):
            self._is_possible = self._contract(root, tree.place)

    def _successors(self, tree: _Tree, leaf: Leaf) -> list[Leaf]:
        """Leaves that hold all of this one's trajectories that are beyond the tree's floor."""
        cover, trajectories = self._cover, self._trajectories
        if (parts := cover.parts_of(leaf)) is not None:
            return parts
        bound = max(tree.bound_of(leaf), tree.bound_of(self._root))
        is_far = trajectories.is_far(tree.place, tree.side, bound)
        if leaf in cover and (not leaf.passes or (is_far and cover.has_room)):
            parts = self._refine(tree, tree.cut_off(leaf, math.inf))
            cover.replace(leaf, parts)
            return parts
        cutoff = trajectories.cutoff(tree.place, tree.side) if tree.wanted is None else tree.wanted
        return self._refine(tree, tree.cut_off(leaf, cutoff))

    def _refine(self, tree: _Tree, leaf: Leaf) -> list[Leaf]:
        """Narrow a leaf, or split it if that has stalled."""
        leaf.bounds[:] = intersect(leaf.bounds, self._root.bounds)
        if not leaf.is_stalled or not leaf.is_possible():
            return [leaf] if self._contract(leaf, tree.place) else []
        if tree.splits % _SPLITS_A_SEARCH == 0:
            self._trajectories.seek(tree.place, tree.side, within=leaf.bounds)
        tree.splits += 1
        slopes = self._trajectories.slopes_within(leaf.bounds)
        tubes = np.array([step.tube for step in leaf.flow_steps])
        split = self._splitter.choose(leaf.layout, leaf.bounds, tubes, slopes)
        if split is None or len(tree.leaves) >= _MOST_LEAVES:
            tree.is_stuck = True
            return [leaf]
        place, point = split
        return [leaf.part(place, -math.inf, point), leaf.part(place, point, math.inf)]

    def _contract(self, leaf: Leaf, target: int) -> bool:
        is_possible, solves = leaf.contract(target)
        self._solves += solves + _SET_UP * self._choices
        return is_possible
