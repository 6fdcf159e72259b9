"""The arrays that the compiled optimiser works in."""

from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.compilation.plain import record_type

PROGRESS = record_type(
    [(name, "f8") for name in ("best", "tolerance", "relative", "noise")]
    + [(name, "i8") for name in ("open", "finished", "examined", "limit")]
)
"""`best` is a proved upper bound on the minimum, and `noise` the rounding in that figure."""


class Problem(NamedTuple):
    code: Integers
    objective: int
    constraints: Integers
    """Nodes that must be at most 0."""
    domain: Floats
    progress: Any
    best_point: Floats


class Scratch(NamedTuple):
    on_box: Floats
    """Every node over the box."""
    at_point: Floats
    """Every node at one point."""
    adjoints: Floats
    tangents: Floats
    slopes: Floats
    curvatures: Floats
    hessian: Floats
    boxes: Floats
    """Interval vectors, named below, then one gradient for each constraint."""
    matrices: Floats
    """Matrices of floats, named below."""
    vectors: Floats
    """Vectors of floats, named below."""
    free: Integers
    """The variables that a Newton step solves for."""


GRADIENT, POINT_GRADIENT, OFFSETS, BEFORE, RESIDUALS, ROW, CONSTRAINT_GRADIENTS = range(7)
CENTRE, STEEPNESS, CURRENT, CANDIDATE, STEPS, MULTIPLIERS, _VECTOR_COUNT = range(7)
MIDPOINT, INVERSE, _MATRIX_COUNT = range(3)


def allocate_scratch(constants: Floats, size: int, constraints: int) -> Scratch:
    nodes = len(constants)
    return Scratch(
        on_box=constants.copy(),
        at_point=constants.copy(),
        adjoints=np.empty((nodes, 2)),
        tangents=np.empty((nodes, 2)),
        slopes=np.empty((2 * nodes, 2)),
        curvatures=np.empty((3 * nodes, 2)),
        hessian=np.empty((size, size, 2)),
        boxes=np.empty((CONSTRAINT_GRADIENTS + constraints, size, 2)),
        matrices=np.empty((_MATRIX_COUNT, size, size)),
        vectors=np.empty((_VECTOR_COUNT, max(size, constraints))),
        free=np.empty(size, np.int64),
    )
