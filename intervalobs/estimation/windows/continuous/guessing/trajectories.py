"""Find trajectories that fit a window's data and stay within its bounds, as far out as may be."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import EMPTY, Floats
from intervalobs.estimation.windows.continuous.guessing.dense_lp import least_point
from intervalobs.estimation.windows.continuous.guessing.shooter import Shooter, Trajectory
from intervalobs.estimation.windows.continuous.layout import Layout
from intervalobs.flow.guessing.shooting import ACCURACY
from intervalobs.search.relaxation.guessing.progress import RESOLUTION

_MOST_STEPS = 16
_PENALTY = 1e3
# Within this many spreads of a trajectory, a cutoff settles a bound in fewer leaves than splits do.
_FAR = 1.0
# As shares of the tolerance: what is kept to spare for printing, how far to aim inside each limit,
# what a search may leave ungained, and how far beyond a trajectory a cutoff is.
_USABLE, _MARGIN, _UNGAINED, _CUTOFF = 0.98, 0.005, 0.05, 0.4


class Hint(NamedTuple):
    """Where a search ended, for the next window to start from."""

    states: dict[Fraction, Floats]
    efforts: dict[Fraction, float]
    constants: Floats


class Allowance(NamedTuple):
    """How many steps' readings may be wrong, and the steps that are proved to be among them."""

    most: int
    wrong: list[int]


class Trajectories:
    """`bounds` may be narrowed meanwhile, so long as no trajectory is lost."""

    def __init__(
        self,
        layout: Layout,
        bounds: Floats,
        shooter: Shooter,
        hints: dict[tuple[int, int], Hint],
        *,
        tolerance: float,
        allowance: Allowance,
    ) -> None:
        self._layout, self._bounds, self._shooter, self._hints = layout, bounds, shooter, hints
        self._tolerance, self._allowance = tolerance, allowance
        self.reached = np.full((layout.count, 2), EMPTY)
        """The least and the greatest value at each place, over the trajectories found."""
        self.solves = 0
        self._fitting: Trajectory | None = None
        self._limits = np.concatenate([bounds, *(step.outputs for step in layout.steps)])
        self._box = bounds[layout.variables]
        # The variables are kept within their bounds, and the first outputs are among the readings.
        is_free = np.zeros(len(self._limits), dtype=bool)
        is_free[len(layout.known(bounds)) * (layout.size + 1) : layout.count] = True
        is_free[layout.variables] = True
        self._limits[is_free] = -np.inf, np.inf
        lo, hi = self._limits.T
        sizes = np.where(np.isfinite(self._limits), np.abs(self._limits), 0.0).max(axis=1)
        self._units = np.where(hi - lo < np.inf, hi - lo, sizes) + RESOLUTION * sizes + 1e-150
        self._slack = ACCURACY * sizes / self._units

    def settles(self, place: int, side: int) -> bool:
        """Whether a bound is within the tolerance of a trajectory, or has closed on the other."""
        lo, hi = map(float, self._bounds[place])
        if hi - lo <= RESOLUTION * max(abs(lo), abs(hi)) + 1e-300 < math.inf:
            return True
        return (-hi if side else lo) >= self._beyond(place, side, _USABLE)

    def cutoff(self, place: int, side: int) -> float:
        """A bound worth proving, negated if it is an upper one. ∞ if there is no trajectory."""
        return self._beyond(place, side, _CUTOFF)

    def is_far(self, place: int, side: int, bound: float) -> bool:
        """Whether a bound, negated if it is an upper one, is still well beyond the trajectories."""
        lo, hi = map(float, self.reached[place])
        return lo > hi or (-hi if side else lo) - bound > _FAR * (hi - lo)

    def _beyond(self, place: int, side: int, share: float) -> float:
        lo, hi = map(float, self.reached[place])
        if lo == math.inf:
            return math.inf
        gap = max(self._tolerance * (hi - lo), RESOLUTION * max(abs(lo), abs(hi)) + 1e-300)
        return (-hi if side else lo) - share * gap

    def slopes_within(self, bounds: Floats) -> Floats | None:
        """Of each place by the variables, at the centre of these bounds."""
        with np.errstate(all="ignore"):
            found = self._shooter.follow(self._layout, bounds[self._layout.variables].mean(axis=1))
        return None if found is None else found.slopes[: self._layout.count]

    def seek(self, place: int, side: int, within: Floats | None = None) -> None:
        """Push one value outward, from the centre of some bounds or else from an earlier result."""
        if not np.isfinite(self._box).all():
            return
        layout = self._layout
        with np.errstate(all="ignore"):
            if within is not None:
                self._descend(self._follow(within[layout.variables].mean(axis=1)), place, side)
                return
            hint = self._hints.get((layout.kind_of(place), side))
            if hint is None or not self._descend(self._follow(self._point(hint)), place, side):
                self._descend(self._fitting or self._follow(self._box.mean(axis=1)), place, side)

    def _point(self, hint: Hint) -> Floats:
        layout = self._layout
        values: Floats = self._bounds.mean(axis=1)
        values[: layout.size] = hint.states.get(layout.steps[0].time, values[: layout.size])
        layout.constants(values)[:] = hint.constants
        efforts = layout.efforts(values)
        for k in layout.uncertain_steps:
            efforts[k] = hint.efforts.get(layout.steps[k].time, efforts[k])
        return values.take(layout.variables)

    def _follow(self, point: Floats) -> Trajectory | None:
        return self._shooter.follow(self._layout, np.clip(point, *self._box.T))

    def _descend(self, now: Trajectory | None, place: int, side: int) -> bool:
        """Successive linear programs in a trust region. True if any trajectory on the way fits."""
        spans = self._box[:, 1] - self._box[:, 0]
        lo, hi = self._bounds[place]
        unit = (-1.0 if side else 1.0) / (hi - lo if 0 < hi - lo < np.inf else 1.0)
        best: Trajectory | None = None
        radius, last_move, last_misfit = 1.0, np.zeros(len(spans)), np.inf
        for _ in range(_MOST_STEPS):
            if now is None:
                break
            excess = self._excess(now)
            misfit = (excess - self._slack[:, None]).max()
            if misfit <= 0:
                self._record(now)
                if best is None or unit * now.values[place] < unit * best.values[place]:
                    best = now
                if (
                    abs(now.values[place] - self._bounds[place, side]) * abs(unit)
                    <= _CUTOFF * self._tolerance
                ):
                    break
            costs = unit * now.slopes[place] * spans
            found = self._move(now, excess, costs, radius)
            if found is None:
                break
            move, left = found
            if misfit <= 0 and -(costs * move).sum() <= _UNGAINED * self._tolerance:
                break
            if misfit > 0 and left > 0.9 * misfit:
                break
            later = self._follow(now.values[self._layout.variables] + move * spans)
            if later is None or (move * last_move).sum() < 0 or 0 < last_misfit < 2 * misfit:
                radius = np.abs(move).max() / 2
            now, last_move, last_misfit = later or now, move, misfit
        if best is not None:
            self._keep_hint(best, place, side)
        return best is not None

    def _excess(self, trajectory: Trajectory) -> Floats:
        """How far each value is past its two limits, except for the readings taken as outliers."""
        excess: Floats = (
            (self._limits - trajectory.values[:, None]) * (1.0, -1.0) / self._units[:, None]
        )
        if self._allowance.most:
            by_step = excess[self._layout.count :].reshape(len(self._layout.steps), -1)
            worst = by_step.max(axis=1)
            worst[self._allowance.wrong] = np.inf
            by_step[np.argsort(-worst, kind="stable")[: self._allowance.most]] = -np.inf
        return excess

    def _move(
        self, now: Trajectory, excess: Floats, costs: Floats, radius: float
    ) -> tuple[Floats, float] | None:
        """The best move by the slopes, in widths of the variables, and the misfit left."""
        self.solves += 1
        spans = self._box[:, 1] - self._box[:, 0]
        point = now.values[self._layout.variables]
        room = np.nan_to_num((self._box - point[:, None]) / spans[:, None]).clip(-radius, radius)
        places, sides = np.nonzero(excess > -np.inf)
        rows = now.slopes[places] * spans * ((2 * sides - 1) / self._units[places])[:, None]
        limits = self._slack[places] / 2 - _MARGIN * self._tolerance - excess[places, sides]
        matters = np.abs(rows).sum(axis=1) * radius > limits
        # A last variable loosens every row at a price, so that there is always a solution.
        rows = np.column_stack([rows[matters], np.full(matters.sum(), -1.0)])
        box = np.vstack([room, [0.0, 1e12]])
        found = least_point(np.append(costs, _PENALTY), rows, limits[matters], box)
        return None if found is None else (found[:-1], float(found[-1]))

    def _record(self, trajectory: Trajectory) -> None:
        self._fitting = trajectory
        values = trajectory.values[: self._layout.count]
        doubt = ACCURACY * np.abs(values)
        self.reached[:, 0] = np.minimum(self.reached[:, 0], values + doubt)
        self.reached[:, 1] = np.maximum(self.reached[:, 1], values - doubt)

    def _keep_hint(self, trajectory: Trajectory, place: int, side: int) -> None:
        layout = self._layout
        values, times = trajectory.values[: layout.count], [step.time for step in layout.steps]
        states = layout.known(values)[:-1, :-1]
        self._hints[layout.kind_of(place), side] = Hint(
            dict(zip(times, states, strict=True)),
            {times[k]: float(layout.efforts(values)[k]) for k in layout.uncertain_steps},
            layout.constants(values),
        )
