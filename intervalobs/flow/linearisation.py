"""Enclose the flow over a stretch of time by an affine map plus a box.

On each tube, f(x) = A·x + b + r with |r| <= ε. Then x(h) = e^(Ah)·x(0) + Γ(A)·b ± Γ(M)·ε, where
Γ(A) = ∫e^(As) ds, and M is A with its off-diagonal entries made positive, so |e^(As)| <= e^(Ms).
"""

import math
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression import operators as ops
from intervalobs.expression.batches import enclose_each
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.function import TracedFunction
from intervalobs.flow.tangents import second_derivatives

LARGEST_NORM = 1.5
"""The most that a piece's length times its scaled ‖A‖∞ may be."""

_TERMS = 20


class AffineMap(NamedTuple):
    """x(end) - matrix·x(start) lies in `offset`."""

    matrix: Floats
    offset: Interval


class Lineariser:
    def __init__(self, field: TracedFunction) -> None:
        self._size = size = len(field.inputs)
        slopes = jacobian(field.outputs, field.inputs)
        self._first = TracedFunction(
            field.inputs, [*field.outputs, *(entry for row in slopes for entry in row)]
        )
        second = second_derivatives(field.outputs, field.inputs, range(size))
        self._places = np.array(list(second) or [(0, 0, 0)]).T
        self._second = TracedFunction(field.inputs, list(second.values()) or [field.graph.lift(0)])
        self._by_row = np.arange(size) == self._places[0][:, None]

    def norm(self, box: Interval, scales: Floats) -> float:
        """A guess at the greatest ‖A‖∞ on a box, with each state in its own unit."""
        slopes = abs(self._first.enclose(box)[0][self._size :]).hi.reshape(self._size, -1)
        return float(np.max(slopes @ scales / scales))

    def _remainders(self, tubes: Interval) -> tuple[Floats, Interval] | None:
        """A for each tube, and the range of f(x) - A·x on it."""
        size = self._size
        centres = Interval(tubes.mid)
        (whole, regularity) = enclose_each(self._first, tubes)
        at_centre = enclose_each(self._first, centres)[0]
        if regularity.min() < ops.DEFINED or not np.all(np.abs(whole.to_pairs()) < 1e150):
            return None
        slopes = at_centre[:, size:].reshape(-1, size, size)
        offsets = tubes - centres
        matrix = np.array(slopes.mid)
        curvatures, second_regularity = enclose_each(self._second, tubes)
        # By the mean value theorem, and where f is smooth by Taylor's, which is finer.
        bend = ((whole[:, size:].reshape(-1, size, size) - matrix) * offsets[:, None, :]).sum(
            axis=2
        )
        if min(regularity.min(), second_regularity.min()) == ops.SMOOTH:
            _, j, k = self._places
            products = (offsets[:, j] * offsets[:, k]).to_pairs()
            products[:, j == k] = (offsets[:, j[j == k]] ** 2 / 2).to_pairs()
            terms = curvatures * Interval.unchecked(products[..., 0], products[..., 1])
            bend = bend & (
                terms @ self._by_row + ((slopes - matrix) * offsets[:, None, :]).sum(axis=2)
            )
        return matrix, at_centre[:, :size] - (centres[:, None, :] * matrix).sum(axis=2) + bend

    def linearise(self, tubes: Interval, length: Interval, scales: Floats) -> AffineMap | None:
        """For solutions that spend `length` in each tube in turn; None if it is not proved."""
        remainders = self._remainders(tubes)
        if remainders is None:
            return None
        matrices, rest = remainders
        identity = np.eye(self._size)
        majorants = np.where(identity, matrices, np.abs(matrices))
        integrals = _integrate_exponentials(
            Interval(np.array([matrices, majorants])), length, scales
        )
        if integrals is None:
            return None
        errors = (integrals[1] * rest.rad[:, None, :]).sum(axis=2).hi
        shifts = (integrals[0] * rest.mid[:, None, :]).sum(axis=2) + Interval(-errors, errors)
        total, offset = Interval(identity), Interval(np.zeros(self._size))
        for step, shift in zip(identity + integrals[0] @ matrices, shifts, strict=True):
            total, offset = step @ total, step @ offset + shift
        matrix = np.array(total.mid)
        return AffineMap(matrix, offset + (total - matrix) @ tubes[0])


def _integrate_exponentials(
    matrices: Interval, length: Interval, scales: Floats
) -> Interval | None:
    """Γ(A) = h·Σ (Ah)^k/(k + 1)! for a stack of matrices."""
    scaled = matrices * length
    identity = np.eye(len(scales))
    if not np.all(((abs(scaled) @ scales) / scales).hi <= LARGEST_NORM):
        return None
    # In the scaled ∞-norm, each term left out is less than half the one before.
    tail = 2 * Interval(LARGEST_NORM) ** (_TERMS + 1) / math.factorial(_TERMS + 2)
    doubt = (tail * scales[:, None] / scales).hi
    total: Interval = Interval(identity)
    for k in range(_TERMS + 1, 1, -1):
        total = scaled @ total / k + identity
    # A state whose row is 0 is constant, and stays exactly so.
    moves = np.any(matrices.lo != 0, axis=-1, keepdims=True)
    doubt = np.where(moves, doubt, 0.0)
    return length * (total + Interval(-doubt, doubt))
