"""Sharp lower bounds for advice, found by supposing that the value is low.

Every point of the set is either above a cutoff, or among those that are narrowed here. So the value
is at least the lower bound found, or the cutoff if no point is left. A large stock is then out of
the way, and with it most of what makes the relaxation loose.
"""

from __future__ import annotations

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.estimation.probable.directions import Place
from intervalobs.estimation.probable.window import ProbableWindow
from intervalobs.search.relaxation.solver import bound_nodes
from intervalobs.search.status import Status

# The first cutoff is this far above the value wanted, so that a search sees how near it is.
_ROOM = 1.6
_LATER_ROUNDS = 4
# The rounds end if this many more of the same gain would not reach that value.
_HOPE = 3


class FloorWindow(ProbableWindow):
    # A window that reaches into the future is larger, and `floor` sharpens what advice needs.
    favours_spawning = False

    def floor(
        self, place: Place, wanted: float, tolerance: float, budget: int | None, *, is_shared: bool
    ) -> float:
        """A lower bound, with more work if that may raise it to `wanted`, which is above 0.

        It holds over the place's own one-sided set, or if `is_shared`, over the box and the shared
        slabs alone.
        """
        node = self._nodes[place]
        ranges = self._ranges.copy() if is_shared else self._within_own_slab(place, one_sided=True)
        if not self._narrow(ranges, node, None, 0):
            # This set has already failed, and proves nothing that advice should rest on.
            return -np.inf
        for cutoff in (_ROOM * max(wanted, ranges[node, 0]), *[wanted] * _LATER_ROUNDS):
            before = ranges[node, 0]
            ranges[node, 1] = min(ranges[node, 1], cutoff)
            if not self._narrow(
                ranges, node, None, self.plan.columns if budget is None else budget
            ):
                return float(cutoff)
            lower = ranges[node, 0]
            is_hopeless = cutoff == wanted and lower + _HOPE * (lower - before) < wanted
            if lower >= wanted or is_hopeless:
                break
        if not is_shared and not self._narrow(ranges, node, tolerance, self._budget(budget)):
            return float(cutoff)
        return float(ranges[node, 0])

    def _narrow(self, ranges: Floats, node: int, tolerance: float | None, budget: int) -> bool:
        status = bound_nodes(self.plan, ranges, np.array([node]), tolerance, budget)
        return status != Status.INCONSISTENT
