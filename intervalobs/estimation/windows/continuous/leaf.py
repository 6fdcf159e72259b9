"""A leaf is a window's bounds under further assumptions, with rows drawn for its own boxes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.ranges import Range
from intervalobs.estimation.forking import Forkable
from intervalobs.estimation.windows.continuous.guessing.splitting import has_shrunk
from intervalobs.estimation.windows.continuous.layout import Layout
from intervalobs.estimation.windows.continuous.steps import FlowStep, Follower, widths
from intervalobs.estimation.windows.interface import Goal, StepData, WindowSolver
from intervalobs.flow.path import intersect
from intervalobs.search.status import Status

# So many times are bounded by LP. The flow carries their boxes to the times between.
_MOST_TIMES = 6
# What a step costs, in LPs, if the compiled methods fail on it.
_SLOW_STEP = 30


class Leaf:
    def __init__(
        self,
        layout: Layout,
        bounds: Floats,
        flow_steps: Sequence[FlowStep],
        follower: Follower,
        row_solver: WindowSolver,
    ) -> None:
        self.layout, self.bounds, self.flow_steps = layout, bounds, list(flow_steps)
        self._follower = follower
        # A reading that is proved wrong within a leaf need not be wrong outside it.
        self._row_solver = row_solver.fork() if isinstance(row_solver, Forkable) else row_solver
        self.passes = 0
        """How often it was contracted since it was made."""
        self.is_stalled = False
        """Whether the last of those gained little."""
        self._turn = self._work = 0

    def copy(self) -> Leaf:
        bounds = self.bounds.copy()
        other = Leaf(self.layout, bounds, self.flow_steps, self._follower, self._row_solver)
        other._turn = self._turn
        return other

    def part(self, place: int, least: float, most: float) -> Leaf:
        """A leaf for the trajectories whose value at this place is within these limits.

        The limits are guesses. One that is NaN excludes nothing.
        """
        other = self.copy()
        lo, hi = self.bounds[place]
        other.bounds[place] = np.fmax(least, lo), np.fmin(most, hi)
        if least <= lo and hi <= most:
            other.passes, other.is_stalled = self.passes, self.is_stalled
        return other

    def within(self, earlier: Leaf) -> Leaf | None:
        """The part of this leaf that lies in one of an earlier window, with the same data.

        None if it is proved to be empty.
        """
        layout, old = self.layout, earlier.layout
        other = self.copy()
        limits = np.full_like(self.bounds, ENTIRE)
        layout.constants(limits)[:] = old.constants(earlier.bounds)
        own, theirs = layout.overlap(old)
        if own.stop > own.start:
            known = old.known(earlier.bounds)[theirs.start : theirs.stop + 1]
            layout.known(limits)[own.start : own.stop + 1] = known
            layout.efforts(limits)[own] = old.efforts(earlier.bounds)[theirs]
            # The new boxes lie in the earlier ones, so what was proved from those still holds.
            other.flow_steps[own] = earlier.flow_steps[theirs]
        other.bounds[:] = intersect(other.bounds, limits)
        return other if other._follow() else None

    def contract(self, target: int) -> tuple[bool, int]:
        """Draw the rows again and narrow by LP. Whether anything is left, and the work in LPs."""
        self._work = 0
        before = self.bounds.copy()
        is_possible = self._follow() and self._narrow(target)
        self.passes += 1
        self.is_stalled = not has_shrunk(self.layout, before, self.bounds)
        return is_possible, self._work

    def _narrow(self, target: int) -> bool:
        layout = self.layout
        outputs = layout.outputs(self.bounds)
        is_output = target in layout.outputs(layout.places)
        time = target - layout.count + len(outputs) if is_output else target // (layout.size + 1)
        times = self._times_to_bound(min(time, len(outputs)))
        found = np.empty_like(outputs) if is_output else None
        goal = Goal(times, first_outputs=found, budget=0, seeks_points=False)
        known, constants = layout.known(self.bounds), layout.constants(self.bounds)
        rows = self._rows(time if is_output else None)
        if self._row_solver.solve(rows, known, constants, goal) == Status.INCONSISTENT:
            return False
        if found is not None:
            outputs[:] = intersect(outputs, found)
        self._work += 2 * (len(times) * (layout.size + 1) + len(constants))
        return self.is_possible()

    def error_shares(self) -> Floats:
        """For each step, how much of the next box's width is the rows' error."""
        ends = self.layout.known(self.bounds)[1:, : self.layout.size]
        return np.array([s.error_share(end) for s, end in zip(self.flow_steps, ends, strict=True)])

    def is_possible(self) -> bool:
        return bool((self.bounds[:, 0] <= self.bounds[:, 1]).all())

    def _times_to_bound(self, own: int) -> list[int]:
        count = len(self.flow_steps)
        stride = math.ceil(count / _MOST_TIMES)
        self._turn += 1
        first = stride // 2 if self._turn % 2 else 0
        return sorted({0, own, count, *range(first, count, stride)})

    def _follow(self) -> bool:
        layout, size = self.layout, self.layout.size
        known, constants = layout.known(self.bounds), layout.constants(self.bounds)
        efforts, outputs = layout.efforts(self.bounds), layout.outputs(self.bounds)
        if not self.is_possible():
            return False
        for k, step in enumerate(self.flow_steps):
            # A leaf's boxes only shrink, so what was proved of a step still holds.
            start = self._follower.start_of(known[k], efforts[k : k + 1], constants)
            if not step.is_sharp_for(start):
                new = self._follower.follow_part_quickly(step, start)
                if new is None:
                    new = self._follower.follow_part(step, start)
                    self._work += _SLOW_STEP
                self.flow_steps[k] = new
                known[k + 1, :size] = intersect(known[k + 1, :size], new.end[:size])
                if len(new.totals):
                    outputs[k] = intersect(outputs[k], new.totals[0])
                if (widths(known[k + 1]) < 0).any():
                    return False
        return self.is_possible()

    def _rows(self, limited_output: int | None) -> list[StepData]:
        layout = self.layout
        rows = [
            flow.as_rows(step) for flow, step in zip(self.flow_steps, layout.steps, strict=True)
        ]
        for k in layout.uncertain_steps:
            rows[k] = rows[k]._replace(inputs=layout.efforts(self.bounds)[k : k + 1])
        if limited_output is not None:
            limits = layout.outputs(self.bounds)[limited_output]
            if np.isfinite(limits).all():
                planned = Range(*map(Fraction, limits))
                rows[limited_output] = rows[limited_output]._replace(planned_output=planned)
        return rows
