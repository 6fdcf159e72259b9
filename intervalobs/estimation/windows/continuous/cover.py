"""Leaves that hold every trajectory between them. All bounds share them, as do later windows."""

from collections.abc import Sequence

import numpy as np

from intervalobs.estimation.windows.continuous.leaf import Leaf
from intervalobs.flow.path import box_hull, intersect

_MOST_LEAVES = 256
# Once no row of the whole window errs by more than this share of a box, one leaf serves as well.
_FLAT = 0.05


class Cover:
    """A leaf in it is never changed, but only replaced by parts that hold all its trajectories."""

    def __init__(self, root: Leaf, earlier: Sequence[Leaf]) -> None:
        self._root = root
        parts = [root.copy()]
        # The root has been contracted already.
        parts[0].passes = 1
        if earlier and root.error_shares().max() > _FLAT:
            parts = [part for leaf in earlier if (part := root.within(leaf)) is not None]
        self._live = dict.fromkeys(parts)
        self._replaced: dict[Leaf, list[Leaf]] = {}

    @property
    def leaves(self) -> list[Leaf]:
        return list(self._live)

    @property
    def has_room(self) -> bool:
        return len(self._live) < _MOST_LEAVES

    def __contains__(self, leaf: Leaf) -> bool:
        return leaf in self._live

    def replace(self, leaf: Leaf, parts: list[Leaf]) -> None:
        del self._live[leaf]
        self._live |= dict.fromkeys(parts)
        self._replaced[leaf] = parts

    def parts_of(self, leaf: Leaf) -> list[Leaf] | None:
        """What took its place, if anything has."""
        return self._replaced.get(leaf)

    def narrow_root(self) -> bool:
        """To the hull of the leaves. False if no trajectory is left."""
        if not self._live:
            return False
        hull = box_hull(np.array([leaf.bounds for leaf in self._live]))
        self._root.bounds[:] = intersect(self._root.bounds, hull)
        return self._root.is_possible()
