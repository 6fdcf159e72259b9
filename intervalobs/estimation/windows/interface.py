"""What a window solver is given, and what it must do."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation
from intervalobs.models.interface import SteppedModel
from intervalobs.search.status import Status


class StepData(NamedTuple):
    """One row of a series, as bounds on a step's inputs and noise-free outputs."""

    time: Fraction
    inputs: Floats
    outputs: Floats
    is_uncertain: bool
    duration: Fraction
    exact_inputs: Sequence[Range]
    coefficients: Floats | None = None
    """For a model whose steps are only known once their boxes are."""
    planned_output: Range | None = None
    """Limits on the first output that come from a plan. Unlike a reading, it is never wrong."""

    def unobserved(self) -> StepData:
        return self._replace(outputs=np.full_like(self.outputs, ENTIRE))


def step_data(model: SteppedModel, row: Observation) -> StepData:
    inputs = model.input_ranges(row)
    return StepData(
        row.time,
        np.array([item.bounds for item in inputs]).reshape(-1, 2),
        model.output_bounds(row),
        not all(item.is_known for item in inputs),
        row.duration,
        inputs,
        planned_output=row.planned_output,
    )


class Cuts(NamedTuple):
    """Limits on weighted sums of one time's state and the unknown constants."""

    place: int
    weights: Floats
    """One row for each sum: the states in the transition's order, and then the constants."""
    limits: Floats
    is_sought: bool = False
    """Whether the limits are to be brought to the tolerance."""

    def copy(self) -> Cuts:
        return self._replace(limits=self.limits.copy())


class Floor(NamedTuple):
    """Asks of a continuous model only whether one quantity stays at or above `wanted`."""

    wanted: float
    between: dict[Fraction, float]
    """To be filled with a lower bound for every moment of each step, by the step's time."""


class Goal(NamedTuple):
    """Which bounds of a window to bring to the tolerance. All the others are still valid."""

    times: Sequence[int] = (-1,)
    """Places in the window."""
    quantities: Sequence[int] | None = None
    """By default all of them, and the unknown constants."""
    first_outputs: Floats | None = None
    """If given, one row for each step, to be filled with its noise-free first output."""
    first_time: Fraction = Fraction(0)
    """The time of a window with no steps."""
    budget: int | None = None
    """Linear programs for each of the times; by default the solver's own number."""
    upcoming: StepData | None = None
    """Gives the inputs of the last time. Without it, quantities that need those are left alone."""
    cuts: Sequence[Cuts] = ()
    """More that is known of the window's times. Their limits are narrowed in place too."""
    seeks_points: bool = True
    """If not, each bound gets one LP and is not brought to the tolerance."""
    is_latest: bool = False
    """Whether the window ends with the newest data, so that later ones may build on all of it."""
    floor: Floor | None = None
    """For the one quantity of the goal, from the first of its times to the last."""


class Findings(NamedTuple):
    """What a solver has proved besides the bounds. See the fields of `Estimate`."""

    wrong_readings: tuple[float, ...] = ()
    between: Floats | None = None
    valid_until: float | None = None


class WindowSolver(Protocol):
    def solve(
        self, steps: Sequence[StepData], known: Floats, constants: Floats, goal: Goal | None = None
    ) -> Status:
        """Narrow in place what is `known` of each time's quantities, and the unknown constants.

        `known` has one more time than there are steps. No value is removed that some trajectory
        takes while it stays within `known` and the goal's cuts, and meets the steps' data.
        """

    def findings(
        self, times: Sequence[Fraction], bounds: Floats, *, in_hindsight: bool
    ) -> Findings:
        """For an estimate with these times and bounds."""


def unknown_quantities(model: SteppedModel, states: Floats | None = None, times: int = 1) -> Floats:
    """times × quantities × (lo, hi), which knows the first states, if given, and nothing else."""
    hidden = model.transition(uncertain_inputs=False).first_hidden
    reported = len(model.quantity_names)
    known = np.full((times, reported + len(hidden), 2), ENTIRE)
    if states is not None:
        known[0, : len(states)] = states
        known[0, reported:] = hidden
    return known


def constant_bounds(model: SteppedModel) -> Floats:
    return np.array([value.bounds for value in model.unknowns.values()]).reshape(-1, 2)


def reported_bounds(model: SteppedModel, known: Floats, constants: Floats) -> Floats:
    """For one time or several: the quantities without the hidden states, then the constants."""
    count = len(model.quantity_names)
    bounds = np.empty((*known.shape[:-2], count + len(constants), 2))
    bounds[..., :count, :] = known[..., :count, :]
    bounds[..., count:, :] = constants
    return bounds
