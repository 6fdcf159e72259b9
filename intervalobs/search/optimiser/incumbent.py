"""Look for low points in floats, and prove each one's value in intervals."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.compilation import inner
from intervalobs.arithmetic.pairs import Floats, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.search.optimiser import derivatives
from intervalobs.search.optimiser.state import CANDIDATE, CURRENT, POINT_GRADIENT, Problem, Scratch

_MOST_NEWTON_STEPS = 60


@inner
def try_point(problem: Problem, scratch: Scratch, point: Floats) -> bool:
    """Evaluate at a point of the domain. True if it is proved feasible and is the best so far."""
    if derivatives.evaluate_point(problem, scratch, point) == ops.PARTIAL:
        return False
    for node in problem.constraints:
        if not scratch.at_point[node, 1] <= 0.0:
            return False
    lo, hi = get(scratch.at_point, problem.objective)
    progress = problem.progress[0]
    if not lo <= hi < progress.best:
        return False
    progress.best, progress.noise = hi, hi - lo
    for i in range(len(problem.best_point)):
        problem.best_point[i] = point[i]
    return True


@inner
def _place(problem: Problem, point: Floats, i: int, x: float) -> None:
    if abs(x) < INF:
        point[i] = min(max(x, problem.domain[i, 0]), problem.domain[i, 1])


@inner
def descend(problem: Problem, scratch: Scratch) -> None:
    """Damped Newton steps from the best point, holding variables that press on their bounds."""
    size, damping = len(problem.domain), 0.0
    current, candidate = scratch.vectors[CURRENT], scratch.vectors[CANDIDATE]
    slope, progress = scratch.boxes[POINT_GRADIENT], problem.progress[0]
    for _ in range(_MOST_NEWTON_STEPS):
        if derivatives.evaluate_point(problem, scratch, problem.best_point) != ops.SMOOTH:
            return
        derivatives.hessian(problem, scratch, scratch.at_point, slope)
        count, before = 0, progress.best
        for i in range(size):
            current[i] = candidate[i] = problem.best_point[i]
            if current[i] != problem.domain[i, 0 if slope[i, 0] > 0.0 else 1]:
                scratch.free[count] = i
                count += 1
        while progress.best == before and damping < 1e4:
            if derivatives.invert_midpoint(scratch, count, damping):
                for k in range(count):
                    step = 0.0
                    for j in range(count):
                        step -= scratch.matrices[1, k, j] * pairs.midpoint(
                            get(slope, scratch.free[j])
                        )
                    _place(problem, candidate, scratch.free[k], current[scratch.free[k]] + step)
                try_point(problem, scratch, candidate)
            damping = damping / 30 if progress.best < before else max(10 * damping, 1e-6)
        if not before - progress.best > progress.noise:
            return


@inner
def try_boundary(problem: Problem, scratch: Scratch, start: Floats) -> None:
    """Move a point to just inside the tightest constraint, where constrained minima lie."""
    size, point, slope = (
        len(problem.domain),
        scratch.vectors[CANDIDATE],
        scratch.boxes[POINT_GRADIENT],
    )
    for i in range(size):
        point[i] = start[i]
    for attempt in range(6):
        if try_point(problem, scratch, point) and attempt > 1:
            return
        worst = problem.constraints[0]
        for node in problem.constraints:
            worst = node if scratch.at_point[node, 1] > scratch.at_point[worst, 1] else worst
        sweeps.find_slopes(problem.code, scratch.at_point, scratch.slopes)
        derivatives.gradient(problem.code, scratch, worst, slope)
        lo, hi = get(scratch.at_point, worst)
        norm, excess = 0.0, hi + 2 * (hi - lo)
        for i in range(size):
            norm += slope[i, 0] ** 2
            excess += 1e-15 * abs(slope[i, 0] * point[i])
        for i in range(size):
            _place(problem, point, i, point[i] - excess * slope[i, 0] / norm)
