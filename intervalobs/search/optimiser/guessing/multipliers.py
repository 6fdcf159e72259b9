"""Lagrange multipliers for the constraints on one box."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import get
from intervalobs.compilation.decorators import merged
from intervalobs.search.optimiser.state import (
    CONSTRAINT_GRADIENTS,
    GRADIENT,
    MULTIPLIERS,
    OFFSETS,
    ROW,
    Problem,
    Scratch,
)

_SWEEPS = 20


@merged
def choose_multipliers(problem: Problem, scratch: Scratch) -> None:
    """Set MULTIPLIERS to a λ that flattens f + Σ λ·g, by coordinate descent.

    The centred form of a flat function is tight along the boundary.
    """
    weights = scratch.vectors[MULTIPLIERS]
    offsets = scratch.boxes[OFFSETS]
    slope = scratch.boxes[ROW, :, 0]
    for i in range(len(slope)):
        slope[i] = pairs.midpoint(get(scratch.boxes[GRADIENT], i))
    for k in range(len(problem.constraints)):
        weights[k] = 0.0
    for _ in range(_SWEEPS):
        for k in range(len(problem.constraints)):
            normal = scratch.boxes[CONSTRAINT_GRADIENTS + k]
            along = 0.0
            norm = 0.0
            for i in range(len(slope)):
                reach = pairs.midpoint(get(normal, i)) * offsets[i, 1]
                along += reach * slope[i] * offsets[i, 1]
                norm += reach * reach
            change = max(-along / norm, -weights[k])
            if abs(change) < 1e100 and scratch.on_box[problem.constraints[k], 1] >= 0.0:
                weights[k] = max(weights[k] + change, 0.0)
                for i in range(len(slope)):
                    slope[i] += change * pairs.midpoint(get(normal, i))
