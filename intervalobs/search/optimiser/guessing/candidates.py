"""Turn a nearly feasible point into points whose feasibility may be proved."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.search.optimiser.guessing.linearisation import Linearisation, choose_pivots

# These are shares of a variable's size, or of how far that moves a constraint.
_ON_BOUND, _ACTIVE, _HOPELESS, _MET = 1e-9, 1e-8, 1e-3, 1e-15
_MARGINS = (1e-14, 1e-11)
_STEPS_INSIDE = (1e-12, 1e-9)
_NEWTON_STEPS = 8
_ROUND_TO, _NEARLY_ROUND = 2.0**-10, 1e-5


class Candidate(NamedTuple):
    point: Floats
    rows: list[int]
    """The outputs that are to be made exactly 0."""
    unknowns: list[int]
    """The variables to solve them for. The others keep their values."""


def candidates(model: Linearisation, point: Floats) -> Iterator[Candidate]:
    """The likeliest and lowest come first."""
    units = np.maximum(np.abs(point), np.minimum(model.hi - model.lo, 1.0)) + 1e-300
    values, slopes = model.at(point)
    norms = np.abs(slopes) @ units + 1e-300
    is_zero = np.arange(len(values)) <= model.equalities
    misses = np.where(is_zero, np.abs(values), values)[1:]
    if not (np.isfinite(values).all() and np.all(misses <= _HOPELESS * norms[1:] + _MET)):
        return
    mover = _Mover(model, units, norms)
    snapped = np.where(point - model.lo <= _ON_BOUND * units, model.lo, point)
    snapped = np.where(model.hi - point <= _ON_BOUND * units, model.hi, snapped)
    for margin in _MARGINS:
        yield from mover.settle(snapped, margin)
    # Where more constraints meet than there are variables, there may be room just inside them all.
    for step in _STEPS_INSIDE:
        yield from mover.enter(point, step)
    # With no room at all, the active inequalities must hold as equalities.
    yield from mover.settle(snapped, 0.0)
    # Where slopes vanish, as in x² = 0, only the exact point will do.
    rounded = np.clip(np.round(point / _ROUND_TO) * _ROUND_TO, model.lo, model.hi)
    is_round = np.abs(rounded - point) <= _NEARLY_ROUND * units
    if is_round.any():
        yield from mover.settle(np.where(is_round, rounded, snapped), _MARGINS[0], ~is_round)


class _Mover:
    def __init__(self, model: Linearisation, units: Floats, norms: Floats) -> None:
        self._model, self._units, self._norms = model, units, norms
        self._end = 1 + model.equalities

    def _scaled(self, point: Floats) -> tuple[Floats, Floats]:
        values, slopes = self._model.at(point)
        return values / self._norms, slopes * self._units / self._norms[:, None]

    def settle(
        self,
        point: Floats,
        margin: float,
        may_move: np.ndarray | bool = True,
        reach: float = _ACTIVE,
    ) -> Iterator[Candidate]:
        """Newton's method on the equalities, with inequalities within `reach` held at -margin."""
        model, end = self._model, self._end
        point = point.copy()
        is_active = np.arange(len(self._norms)) < end
        for _ in range(_NEWTON_STEPS):
            values, slopes = self._scaled(point)
            if not np.isfinite(values).all():
                return
            free = np.flatnonzero((model.lo < point) & (point < model.hi) & may_move)
            is_active |= values > -reach
            active = np.flatnonzero(is_active)[1:]
            matrix = slopes[active][:, free]
            misses = values[active] + margin * (active >= end)
            # A constraint that no free variable moves must hold as it is.
            misses[~matrix.any(axis=1)] = 0.0
            if np.abs(misses).max(initial=0.0) <= max(_MET, 0.3 * margin):
                break
            if not np.isfinite(matrix).all():
                return
            step = np.linalg.lstsq(matrix, misses, rcond=1e-10)[0]
            point[free] -= step * self._units[free]
            point = np.clip(point, model.lo, model.hi)
            if np.abs(step).max() <= _MET:
                break
        if np.abs(self._scaled(point)[0][1:end]).max(initial=0.0) <= _ACTIVE:
            rows, columns = choose_pivots(matrix[: end - 1] if margin else matrix, end - 1)
            yield Candidate(point, active[rows].tolist(), free[columns].tolist())

    def enter(self, point: Floats, margin: float) -> Iterator[Candidate]:
        """The shortest step to a point with this much room in every inequality and bound.

        Such a least-distance problem is dual to one of non-negative least squares.
        """
        from scipy.optimize import nnls

        model, end, units = self._model, self._end, self._units
        values, slopes = self._scaled(point)
        is_free = model.lo < model.hi
        identity = np.eye(len(point))[is_free]
        normals = np.vstack([slopes[1:end], -slopes[1:end], slopes[end:], identity, -identity])
        excess = np.r_[
            values[1:end] - 0.01 * margin,
            -values[1:end] - 0.01 * margin,
            values[end:] + margin,
            ((point - model.hi) / units)[is_free] + margin,
            ((model.lo - point) / units)[is_free] + margin,
        ]
        is_near = (excess > -_HOPELESS) & normals[:, is_free].any(axis=1)
        scale = excess.max(initial=margin)
        system = np.vstack([-normals[is_near][:, is_free].T, excess[is_near] / scale])
        if not system.size or not np.isfinite(system).all():
            return
        target = np.eye(len(system))[-1]
        try:
            residual = system @ nnls(system, target)[0] - target
        except RuntimeError:
            return
        if residual[-1] < -1e-12:
            moved = point.copy()
            moved[is_free] -= residual[:-1] / residual[-1] * scale * units[is_free]
            yield from self.settle(np.clip(moved, model.lo, model.hi), 0.1 * margin, reach=0.0)
