"""Proofs about interval matrices."""

import numpy as np

from intervalobs.arithmetic.interval import Interval


def is_positive_definite(matrix: Interval) -> bool:
    """True if x′Ax > 0 is proved for every A in `matrix` and x ≠ 0. False means not proved.

    The first axes may hold a stack of matrices; all of them must then pass.
    """
    if np.any(matrix.is_empty) or not np.isfinite(matrix.to_pairs()).all():
        return False
    symmetric = (matrix + transpose(matrix)) / 2
    try:
        guess = np.linalg.inv(np.linalg.cholesky(symmetric.mid))
    except np.linalg.LinAlgError:
        return False
    if not np.isfinite(guess).all():
        return False
    # If G·A·G′ is definite, then G is regular and A is definite too. It is near the identity.
    scaled = Interval(guess) @ symmetric @ transpose(Interval(guess))
    size = matrix.shape[-1]
    distance = abs(scaled - np.eye(size))
    # Gershgorin: a symmetric matrix within 1 of the identity in each row has no eigenvalue <= 0.
    return bool(np.all(distance.sum(axis=-1).hi < 1))


def transpose(matrix: Interval) -> Interval:
    """Swap the last two axes."""
    return Interval.unchecked(np.swapaxes(matrix.lo, -1, -2), np.swapaxes(matrix.hi, -1, -2))
