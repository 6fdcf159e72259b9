"""Look for low points in floats, and offer each to `try_point`."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner, kernel, plain_at_first
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.search.optimiser import derivatives
from intervalobs.search.optimiser.guessing import preconditioner
from intervalobs.search.optimiser.incumbent import try_point
from intervalobs.search.optimiser.state import (
    CANDIDATE,
    CURRENT,
    INVERSE,
    POINT_GRADIENT,
    STEPS,
    Problem,
    Scratch,
)

_MOST_NEWTON_STEPS = 100
_MOST_BOUNDARY_STEPS = 6


@inner
def _place(problem: Problem, point: Floats, i: int, x: float) -> None:
    if abs(x) < INF:
        point[i] = min(max(x, problem.domain[i, 0]), problem.domain[i, 1])


@inner
def _newton_step(problem: Problem, scratch: Scratch, damping: float) -> bool:
    """Set CANDIDATE by a damped Newton step from CURRENT that stays inside the domain.

    A variable that presses on its bound is held there, and the others are solved for again.
    """
    size = len(problem.domain)
    free = scratch.free
    slope = scratch.boxes[POINT_GRADIENT]
    current, candidate = scratch.vectors[CURRENT], scratch.vectors[CANDIDATE]
    steps = scratch.vectors[STEPS]
    count = 0
    for i in range(size):
        candidate[i] = current[i]
        if current[i] != problem.domain[i, 0 if slope[i, 0] > 0.0 else 1]:
            free[count] = i
            count += 1
    while count:
        if not preconditioner.invert_midpoint(scratch, count, damping):
            return False
        share, blocked = 1.0, -1
        for k in range(count):
            steps[k] = 0.0
            for m in range(count):
                pull = slope[free[m], 0]
                for j in range(size):
                    pull += scratch.hessian[free[m], j, 0] * (candidate[j] - current[j])
                steps[k] -= scratch.matrices[INVERSE, k, m] * pull
            room = problem.domain[free[k], 1 if steps[k] > 0.0 else 0] - candidate[free[k]]
            if abs(room) < share * abs(steps[k]):
                share, blocked = abs(room / steps[k]), k
        for k in range(count):
            _place(problem, candidate, free[k], candidate[free[k]] + share * steps[k])
        if blocked < 0:
            break
        candidate[free[blocked]] = problem.domain[free[blocked], 1 if steps[blocked] > 0.0 else 0]
        count -= 1
        free[blocked] = free[count]
    return True


@plain_at_first()
@kernel
def descend_from(problem: Problem, scratch: Scratch, start: Floats) -> None:
    """Damped Newton steps towards a local minimum, offering each point as the best."""
    size = len(problem.domain)
    progress = problem.progress[0]
    damping = 0.0
    current, candidate = scratch.vectors[CURRENT], scratch.vectors[CANDIDATE]
    for i in range(size):
        current[i] = pairs.split_point(get(problem.domain, i))
        _place(problem, current, i, start[i])
    try_point(problem, scratch, current)
    for _ in range(_MOST_NEWTON_STEPS):
        if derivatives.evaluate_point(problem, scratch, current) != ops.SMOOTH:
            return
        before = get(scratch.at_point, problem.objective)
        derivatives.hessian(problem, scratch, scratch.at_point, scratch.boxes[POINT_GRADIENT])
        after = INF
        while not after < before[1] and damping < 1e4:
            if _newton_step(problem, scratch, damping):
                try_point(problem, scratch, candidate)
                after = scratch.at_point[problem.objective, 1]
            damping = damping / 10 if after < before[1] else max(5 * damping, 1e-10)
        if not -INF < after < before[0] or (len(problem.constraints) and after > progress.best):
            return
        for i in range(size):
            current[i] = candidate[i]


@inner
def try_boundary(problem: Problem, scratch: Scratch, start: Floats) -> None:
    """Move a point to just inside the tightest constraint, where constrained minima lie."""
    size = len(problem.domain)
    point = scratch.vectors[CANDIDATE]
    slope = scratch.boxes[POINT_GRADIENT]
    for i in range(size):
        point[i] = start[i]
    for attempt in range(_MOST_BOUNDARY_STEPS):
        if try_point(problem, scratch, point) and attempt > 1:
            return
        worst = problem.constraints[0]
        for node in problem.constraints:
            if scratch.at_point[node, 1] > scratch.at_point[worst, 1]:
                worst = node
        sweeps.find_slopes(problem.code, scratch.at_point, scratch.slopes)
        derivatives.gradient(problem.code, scratch, worst, slope)
        lo, hi = get(scratch.at_point, worst)
        norm = 0.0
        excess = hi + 2 * (hi - lo)
        for i in range(size):
            norm += slope[i, 0] * slope[i, 0]
            excess += 1e-15 * abs(slope[i, 0] * point[i])
        for i in range(size):
            _place(problem, point, i, point[i] - excess * slope[i, 0] / norm)
