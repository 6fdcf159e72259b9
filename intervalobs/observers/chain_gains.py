"""Gains for the chain of integrators that a model becomes in the coordinates z = Φ(x)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError
from intervalobs.models.continuous.gains import chain_gain
from intervalobs.search.options import require_tolerance
from intervalobs.wording import option

# The rate of P holds products of its entries, which must not overflow.
_LARGEST_WEIGHT = 1e150


class FixedGain:
    """S(θ)⁻¹C′ of the high-gain observer. It has no memory."""

    def __init__(self, size: int, theta: float) -> None:
        self._gain = np.array(chain_gain(size, theta), dtype=float)
        self.memory: Floats = np.empty(0)

    def gain(self, memory: Floats) -> Floats:
        return self._gain

    def rate(self, memory: Floats, slopes: Callable[[], Floats], is_measured: bool) -> Floats:
        return memory


class KalmanGain:
    """S⁻¹C′/r of Deza et al. (1992). Its memory is one triangle of P = S⁻¹, which needs no inverse:

    dP/dt = Δ_θ Q Δ_θ + A*P + PA*′ - PC′CP/r

    Q is `weight`, r is `noise`, and S(0) is `information` times the identity.
    """

    def __init__(
        self, size: int, theta: float, weight: Any, noise: float, information: float
    ) -> None:
        require_tolerance(noise, option("noise"))
        require_tolerance(information, option("information"))
        powers = theta ** np.arange(1.0, size + 1)
        self._weight = np.outer(powers, powers) * _positive_definite(weight, size)
        self._size = size
        self._noise = noise
        self._triangle = np.triu_indices(size)
        self.memory: Floats = (np.eye(size) / information)[self._triangle]

    def gain(self, memory: Floats) -> Floats:
        return memory[: self._size] / self._noise

    def rate(self, memory: Floats, slopes: Callable[[], Floats], is_measured: bool) -> Floats:
        """`slopes` gives ∇ψ, the last row of A*."""
        covariance = np.empty((self._size, self._size))
        covariance[self._triangle] = covariance.T[self._triangle] = memory
        carried = np.vstack([covariance[1:], slopes() @ covariance])
        rate = self._weight + carried + carried.T
        if is_measured:
            rate -= np.outer(covariance[0], covariance[0]) / self._noise
        return np.asarray(rate[self._triangle])


def _positive_definite(weight: Any, size: int) -> Floats:
    fault = InputError(
        f"{option('weight')} must be a number above 0, or a positive definite matrix of size {size}"
    )
    try:
        matrix = np.asarray(weight, dtype=float)
    except (TypeError, ValueError):
        raise fault from None
    matrix = np.diag(np.full(size, matrix)) if matrix.ndim == 0 else matrix
    if matrix.shape != (size, size) or not np.isfinite(matrix).all():
        raise fault
    if np.abs(matrix).max() > _LARGEST_WEIGHT:
        raise InputError(
            f"{option('weight')} is above the limit of {_LARGEST_WEIGHT:g}; give a smaller one"
        )
    if np.linalg.eigvalsh(matrix + matrix.T)[0] <= 0:
        raise fault
    return np.asarray((matrix + matrix.T) / 2, dtype=float)
