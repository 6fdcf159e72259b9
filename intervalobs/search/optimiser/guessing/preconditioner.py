"""An approximate inverse of the Hessian, for Newton steps in floats and in intervals."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner
from intervalobs.search.optimiser.state import INVERSE, MIDPOINT, Scratch


@inner
def invert_midpoint(scratch: Scratch, count: int, damping: float) -> bool:
    """Set INVERSE from the Hessian's free part, by Gauss-Jordan. False unless it is definite."""
    matrix, inverse = scratch.matrices[MIDPOINT], scratch.matrices[INVERSE]
    free = scratch.free
    for i in range(count):
        for j in range(count):
            matrix[i, j] = pairs.midpoint(get(scratch.hessian[free[i]], free[j]))
            inverse[i, j] = 1.0 if i == j else 0.0
        matrix[i, i] += damping * (abs(matrix[i, i]) + 1e-30)
    for k in range(count):
        pivot = matrix[k, k]
        if not 1e-300 < pivot < 1e300:
            return False
        for j in range(count):
            matrix[k, j] /= pivot
            inverse[k, j] /= pivot
        for i in range(count):
            factor = matrix[i, k] if i != k else 0.0
            for j in range(count):
                matrix[i, j] -= factor * matrix[k, j]
                inverse[i, j] -= factor * inverse[k, j]
                if not abs(inverse[i, j]) < INF:
                    return False
    return True
