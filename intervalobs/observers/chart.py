"""The observability map Φ in floats, at any constant effort, and its numerical inverse."""

import math
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression.derivatives import differentiate, jacobian
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph
from intervalobs.models.continuous.model import ContinuousModel

_MOST_ITERATIONS = 40
_MOST_HALVINGS = 30
# Newton's method squares the error, so the step after one this small is lost in rounding.
_LAST_STEP = 1e-8


class Local(NamedTuple):
    """Φ, DΦ, φ and ∇φ at one point."""

    image: Floats
    jacobian: Floats
    last_derivative: float
    last_gradient: Floats


def solve(matrix: Floats, right: Floats) -> Floats:
    """NaN if the matrix is singular, which the integrator treats as a step too far."""
    try:
        return np.asarray(np.linalg.solve(matrix, right), dtype=float)
    except np.linalg.LinAlgError:
        return np.full_like(right, math.nan)


class Chart:
    def __init__(self, model: ContinuousModel) -> None:
        self.size = size = model.size
        graph = Graph()
        leaves = list(graph.variables(size + 1))
        direction = list(graph.variables(size))
        state = leaves[:size]
        field = model.traced_field(leaves)
        chain = model.traced_output(leaves)
        for _ in range(size):
            chain += differentiate(chain[-1:], state, field)
        slopes = [entry for row in jacobian(chain, state) for entry in row]
        self._chain = TracedFunction(leaves, [*chain, *slopes])
        bend = differentiate(differentiate(chain[:-1], state, direction), state, direction)
        self._bend = TracedFunction([*leaves, *direction], bend)

    def at(self, state: Floats, effort: float) -> Local:
        values = self._chain.at(np.append(state, effort))
        size = self.size
        slopes = values[size + 1 :].reshape(size + 1, size)
        return Local(values[:size], slopes[:size], values[size], slopes[size])

    def determinant(self, state: Floats, effort: float) -> tuple[float, float]:
        """The sign of det DΦ, and the logarithm of its size."""
        sign, size = np.linalg.slogdet(self.at(state, effort).jacobian)
        return float(sign), float(size)

    def invert(
        self, image: Floats, effort: float, near: Floats, branch: float, sizes: Floats
    ) -> Floats:
        """The state near `near` with this image and sign(det DΦ) = `branch`; NaN if none is found.

        An image beyond a fold has no such state. It gets the point of the fold that matches all
        but its last component, which keeps the inverse continuous.
        """
        state = near
        local = self.at(near, effort)
        for _ in range(_MOST_ITERATIONS):
            step = self._step(state, effort, local, image - local.image, branch)
            if not np.isfinite(step).all():
                break
            if (np.abs(step) <= _LAST_STEP * (sizes + np.abs(state))).all():
                return state + step
            for _ in range(_MOST_HALVINGS):
                local = self.at(state + step, effort)
                if np.isfinite(local.image).all():
                    break
                step /= 2
            state = state + step
        return np.full(self.size, math.nan)

    def _step(
        self, state: Floats, effort: float, local: Local, gap: Floats, branch: float
    ) -> Floats:
        """Newton's step for all but the last component, which follows a parabola along the rest."""
        upper = local.jacobian[:-1]
        last = local.jacobian[-1]
        if not np.isfinite(local.jacobian).all():
            return np.full(self.size, math.nan)
        free = np.linalg.qr(upper.T, mode="complete")[0][:, -1]
        frame = np.vstack([upper, free])
        bend = self._bend.at(np.concatenate([state, [effort], free]))
        right = np.vstack([np.column_stack([gap[:-1], bend[:-1]]), [0, 0]])
        across, drift = solve(frame, right).T
        # With this orientation, the slope along `free` is positive on the wanted branch.
        free = free * branch * np.linalg.slogdet(frame)[0]
        slope = last @ free
        curvature = bend[-1] - last @ drift
        rest = gap[-1] - last @ across
        discriminant = slope**2 + 2 * curvature * rest
        root = np.sqrt(max(discriminant, 0.0))
        is_regular = slope > 0 and discriminant > 0
        along = 2 * rest / (slope + root) if is_regular else (root - slope) / curvature
        return np.asarray(across + along * free)
