"""Proofs about interval matrices."""

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats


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


def eigenvalues(symmetric: Interval) -> Interval:
    """Enclose the eigenvalues, in rising order, of each symmetric matrix in a finite stack."""
    size = symmetric.shape[-1]
    vectors = Interval(np.linalg.eigh(symmetric.mid)[1])
    rotated = transpose(vectors) @ symmetric @ vectors
    diagonal = np.diagonal(rotated.mid, axis1=-2, axis2=-1)
    # Weyl: V′AV has the diagonal's eigenvalues to within the norm of the rest.
    shift = _symmetric_norm(rotated - diagonal[..., None] * np.eye(size))
    # Ostrowski: they are those of A times factors between the eigenvalues of V′V.
    skew = _symmetric_norm(transpose(vectors) @ vectors - np.eye(size))
    return (Interval(-shift, shift) + np.sort(diagonal)) / (1 + Interval(-skew, skew))


def _symmetric_norm(matrix: Interval) -> Floats:
    return np.max(abs(matrix).sum(axis=-1).hi, axis=-1, keepdims=True)  # type: ignore[no-any-return]


def matrix_norm(matrix: Interval, order: float) -> Interval:
    """Enclose the 1-, 2- or ∞-norm of each matrix in a stack. The 2-norm needs finite entries."""
    if order != 2:
        return abs(matrix).sum(axis=-2 if order == 1 else -1).max(axis=-1)
    if min(matrix.shape[-2:]) == 1:
        return (matrix**2).sum(axis=-1).sum(axis=-1).sqrt()
    tall = matrix if matrix.shape[-2] >= matrix.shape[-1] else transpose(matrix)
    return eigenvalues(transpose(tall) @ tall)[..., -1].sqrt()
