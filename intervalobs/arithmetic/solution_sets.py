"""Bounds on all the solutions of a linear system with an interval matrix."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats

# Narrowing to the hull may take this many interval products, which is about a second.
_MOST_PRODUCTS = 2**26
_MOST_ROUNDS = 3
_WEIGHT_STEPS = 30


@dataclass(frozen=True, eq=False)
class ComparisonInverse:
    """Proof that C is an H-matrix, and so regular.

    Its comparison matrix M has the least |C_ii| on the diagonal, and minus the greatest |C_ij|
    elsewhere. C is an H-matrix if M·v > 0 for some v > 0, and then M⁻¹ >= 0.
    """

    matrix: Interval
    inverse: Interval
    """Encloses M⁻¹."""

    @classmethod
    def prove(cls, matrix: Interval) -> ComparisonInverse | None:
        identity, sizes = np.eye(len(matrix)), abs(matrix)
        comparison = np.where(identity == 1, sizes.lo, -sizes.hi)
        try:
            guess = np.linalg.inv(comparison)
        except np.linalg.LinAlgError:
            return None
        v = guess.sum(axis=1)
        if not np.isfinite(comparison).all() or not np.all((v > 0) & (v < np.inf)):
            return None
        image = (Interval(comparison) @ Interval(v)).lo
        if not np.all(image > 0):
            return None
        # M⁻¹ = G + M⁻¹·E, with E = I - M·G. If column j of |E| is at most s_j·M·v, then that of
        # |M⁻¹·E| is at most s_j·v.
        errors = abs(identity - Interval(comparison) @ Interval(guess))
        shares = (errors / image[:, None]).max(axis=0)
        return cls(matrix, guess + Interval(-1, 1) * shares * v[:, None])

    def solve(self, right: Interval) -> Interval:
        """Enclose C⁻¹·right, after Hansen, Bliek and Rohn, in the form of Ning and Kearfott.

        With u = M⁻¹·|b| and d the diagonal of M⁻¹, x_i is in (b_i ± β_i) / (C_ii ± α_i), where
        α_i = M_ii - 1/d_i and β_i = u_i/d_i - |b_i|. This is the hull if mid C is diagonal.
        """
        diagonal = np.diag_indices(len(right))
        pivots, d = self.matrix[diagonal][:, None], self.inverse[diagonal][:, None]
        sizes = abs(right).hi
        if not np.isfinite(sizes).all():
            return Interval.entire(right.shape)
        alpha = Interval(abs(pivots).lo) - 1 / d
        beta: Interval = (self.inverse @ Interval(sizes)) / d - sizes
        # Larger α and β only widen the quotient, and these intervals hold the true ones.
        return (right + Interval(-1, 1) * beta) / (pivots + Interval(-1, 1) * alpha)


def narrow_to_hull(matrix: Interval, right: Interval, inverse: Floats, box: Interval) -> Interval:
    """Narrow the columns of a box that holds every solution. `inverse` is a guess at mid A⁻¹.

    For any row y, a solution has ±x_i = y·b + (±e_i - y·A)·x. With the best y for each bound this
    gives the hull if no side of the box holds 0, and otherwise comes near it.
    """
    size, count = right.shape
    rounds = min(_MOST_ROUNDS, _MOST_PRODUCTS // (2 * count * size**3))
    goals = np.concatenate([np.eye(size), -np.eye(size)])
    columns = []
    for k in range(count):
        x = box[:, k]
        for _ in range(rounds):
            is_last = not np.any(x.contains(0))
            weights = Interval(_guess_weights(goals, matrix.rad, inverse, x))
            upper = (weights @ right[:, k] + (goals - weights @ matrix) @ x).hi
            x &= Interval.unchecked(-upper[size:], upper[:size])
            if is_last:
                break
        columns.append(x)
    return Interval(columns).T


def _guess_weights(goals: Floats, radii: Floats, inverse: Floats, x: Interval) -> Floats:
    """Solve y·mid A = goal + (|y|·rad A)∘s, where s is the slope of the chord of |x| on the box."""
    slopes = np.nan_to_num((np.abs(x.hi) - np.abs(x.lo)) / (x.hi - x.lo))
    weights = goals @ inverse
    for _ in range(_WEIGHT_STEPS):
        weights = (goals + (np.abs(weights) @ radii) * slopes) @ inverse
    return np.where(np.isfinite(weights), weights, 0.0)
