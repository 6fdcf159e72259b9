"""Second-order tests on a box where the objective is smooth and no constraint is active."""

from intervalobs.arithmetic import pairs, reverse
from intervalobs.arithmetic.pairs import ZERO, Floats, Pair, get, put
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner
from intervalobs.expression import sweeps
from intervalobs.search.optimiser.guessing import preconditioner
from intervalobs.search.optimiser.state import (
    CENTRE,
    INVERSE,
    OFFSETS,
    POINT_GRADIENT,
    RESIDUALS,
    ROW,
    Problem,
    Scratch,
)


@inner
def taylor_range(scratch: Scratch, at_centre: Pair) -> Pair:
    """f(c) + ∇f(c)·d + d′Hd/2 over the offsets d from the centre.

    By Taylor's theorem this holds f, since H encloses the Hessian on the whole box.
    """
    offsets = scratch.boxes[OFFSETS]
    total = at_centre
    for i in range(len(offsets)):
        slope = get(scratch.boxes[POINT_GRADIENT], i)
        for j in range(i):
            slope = pairs.add(slope, pairs.multiply(get(scratch.hessian[i], j), get(offsets, j)))
        bend = pairs.multiply(get(scratch.hessian[i], i), pairs.square(get(offsets, i)))
        total = pairs.add(
            total, pairs.add(pairs.multiply(slope, get(offsets, i)), pairs.scale(0.5, bend))
        )
    return total


@inner
def contract(problem: Problem, scratch: Scratch, box: Floats) -> bool:
    """One interval Newton step (Hansen and Sengupta, 1981). False if no minimiser is left.

    At a minimiser, each variable strictly inside the domain has slope 0 and curvature >= 0.
    Other variables are carried along as parameters.
    """
    size = len(box)
    offsets = scratch.boxes[OFFSETS]
    centre = scratch.vectors[CENTRE]
    row = scratch.boxes[ROW]
    free = scratch.free
    count = 0
    for i in range(size):
        if problem.domain[i, 0] < box[i, 0] and box[i, 1] < problem.domain[i, 1]:
            if scratch.hessian[i, i, 1] < 0.0:
                return False
            free[count] = i
            count += 1
    has_inverse = preconditioner.invert_midpoint(scratch, count, 0.0)
    residual = scratch.boxes[RESIDUALS]
    for k in range(count):
        # Any combination of the equations ∇f(c) + H·d = 0 holds too, if its weights are finite.
        sweeps.clear(row)
        put(residual, k, ZERO)
        for m in range(count):
            weight = 1.0 if k == m else 0.0
            if has_inverse and abs(scratch.matrices[INVERSE, k, m]) < INF:
                weight = scratch.matrices[INVERSE, k, m]
            sweeps.add_product(
                residual, k, (weight, weight), get(scratch.boxes[POINT_GRADIENT], free[m])
            )
            for j in range(size):
                sweeps.add_product(row, j, (weight, weight), get(scratch.hessian[free[m]], j))
        # Solve that equation for one offset, with the others anywhere in their ranges.
        i = free[k]
        for j in range(size):
            if j != i:
                sweeps.add_product(residual, k, get(row, j), get(offsets, j))
        offset = reverse.solve_product(get(row, i), pairs.negate(get(residual, k)), get(offsets, i))
        side = pairs.intersect(get(box, i), pairs.add((centre[i], centre[i]), offset))
        if pairs.is_empty(side):
            return False
        put(offsets, i, offset)
        put(box, i, side)
    return True
