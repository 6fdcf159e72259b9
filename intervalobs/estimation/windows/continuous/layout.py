"""All that is bounded in a window, in one list, so that a place names any of it."""

from __future__ import annotations

import bisect
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intervalobs.arithmetic.pairs import ENTIRE, Floats, Integers
from intervalobs.estimation.windows.interface import Goal, StepData


class Layout:
    """The quantities of each time, the unknown constants, and each step's effort and first output.

    Its methods give views, of an array whose first axis is that list.
    """

    def __init__(self, steps: Sequence[StepData], size: int, constants: int) -> None:
        self.steps, self.size = steps, size
        self._ends = np.cumsum([(len(steps) + 1) * (size + 1), constants, len(steps), len(steps)])
        self.count = int(self._ends[-1])
        self.places = np.arange(self.count)
        self.durations = np.array([float(step.duration) for step in steps])
        self.least_efforts = np.array([step.inputs[0, 0] for step in steps])
        self.uncertain_steps = [k for k, step in enumerate(steps) if step.is_uncertain]
        self.variables: Integers = np.concatenate(
            [
                self.places[:size],
                self.constants(self.places),
                self.efforts(self.places)[self.uncertain_steps],
            ]
        )
        """The places that decide a trajectory."""

    def known(self, table: NDArray[Any]) -> NDArray[Any]:
        return table[: self._ends[0]].reshape(-1, self.size + 1, *table.shape[1:])

    def constants(self, table: NDArray[Any]) -> NDArray[Any]:
        return table[self._ends[0] : self._ends[1]]

    def efforts(self, table: NDArray[Any]) -> NDArray[Any]:
        return table[self._ends[1] : self._ends[2]]

    def outputs(self, table: NDArray[Any]) -> NDArray[Any]:
        return table[self._ends[2] :]

    def kind_of(self, place: int) -> int:
        """A number for the quantity or constant, the same at all times and in all windows."""
        if place < self._ends[0]:
            return place % (self.size + 1)
        return int(place - self._ends[0]) + self.size + 1 if place < self._ends[1] else -1

    def overlap(self, other: Layout) -> tuple[slice, slice]:
        """The steps that two windows of one series share, as places in this one and in that."""
        first = max(self.steps[0].time, other.steps[0].time)
        own, theirs = (
            bisect.bisect_left(layout.steps, first, key=lambda step: step.time)
            for layout in (self, other)
        )
        count = min(len(self.steps) - own, len(other.steps) - theirs)
        return slice(own, own + count), slice(theirs, theirs + count)

    def join(self, known: Floats, constants: Floats, outputs: Floats | None) -> Floats:
        efforts = [step.inputs for step in self.steps]
        outputs = np.full((len(self.steps), 2), ENTIRE) if outputs is None else outputs
        return np.concatenate([known.reshape(-1, 2), constants, *efforts, outputs])

    def targets(self, goal: Goal) -> list[int]:
        """The constants come first, since narrowing them helps all the others."""
        times = np.arange(len(self.steps) + 1)[list(goal.times)]
        places = self.known(self.places)[times]
        if goal.quantities is None:
            targets = [*self.constants(self.places), *places.T.flat]
        else:
            targets = [*places[:, list(goal.quantities)].T.flat]
        if goal.first_outputs is not None:
            targets += [*self.outputs(self.places)[times[times < len(self.steps)]]]
        return list(map(int, targets))
