"""One quadratic Lyapunov function for several linear systems: guessed in floats, then proved."""

from typing import Any

import numpy as np

from intervalobs.arithmetic.exact import format_lower
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.linear_algebra import is_positive_definite, transpose
from intervalobs.arithmetic.pairs import Floats


def prove_decay_rate(matrices: Interval) -> float | None:
    """A rate ρ > 0 and some P ≻ 0 with M′P + PM + 2ρP ≺ 0 for every M in the stack, or None."""
    root, guess = _guess(matrices.mid)
    if not guess > 0:
        return None
    product = root.T @ root
    lyapunov = Interval((product + product.T) / 2)
    if not is_positive_definite(lyapunov):
        return None
    for share in (0.999, 0.9, 0.5):
        rate = float(format_lower(share * guess, 3))
        # The printed decimal may lie just above this double, so the next one up is proved.
        shifted = lyapunov @ (matrices + np.nextafter(rate, np.inf) * np.eye(len(root)))
        if is_positive_definite(-(shifted + transpose(shifted))):
            return rate
    return None


def _guess(matrices: Floats) -> tuple[Floats, float]:
    """R, for P = R′R, and its rate: minus the greatest eigenvalue of any sym(R·M·R⁻¹)."""
    from scipy import linalg, optimize, special

    size = matrices.shape[-1]
    scale = np.abs(matrices).max() or 1.0
    mean = matrices.mean(axis=0) / scale
    if np.linalg.eigvals(mean).real.max() >= 0:
        return np.eye(size), 0.0

    def softened(flat: Floats, sharpness: float) -> tuple[float, Any]:
        root = flat.reshape(size, size)
        inverse = np.linalg.inv(root)
        moved = root @ (matrices / scale) @ inverse
        values, vectors = np.linalg.eigh((moved + moved.swapaxes(1, 2)) / 2)
        weights = special.softmax(sharpness * values)
        pull = (vectors * weights[:, None, :]) @ vectors.swapaxes(1, 2)
        slope = (pull @ moved.swapaxes(1, 2) - moved.swapaxes(1, 2) @ pull).sum(axis=0) @ inverse.T
        return float(special.logsumexp(sharpness * values) / sharpness), slope.ravel()

    try:
        root = np.linalg.cholesky(linalg.solve_continuous_lyapunov(mean.T, -np.eye(size))).T
        for sharpness in (1e2, 1e3, 1e4):
            found = optimize.minimize(
                softened, root.ravel(), args=(sharpness,), jac=True, options={"maxiter": 150}
            )
            root = found.x.reshape(size, size)
        moved = root @ matrices @ np.linalg.inv(root)
    except np.linalg.LinAlgError:
        return np.eye(size), 0.0
    return root, float(-np.linalg.eigvalsh(moved + moved.swapaxes(1, 2)).max() / 2)
