"""The incumbent: the best feasible point so far, whose value bounds the minimum from above."""

from intervalobs.arithmetic.pairs import Floats, get
from intervalobs.arithmetic.rounding import INF
from intervalobs.compilation.decorators import inner
from intervalobs.expression import operators as ops
from intervalobs.search.optimiser import derivatives
from intervalobs.search.optimiser.state import Problem, Scratch


@inner
def try_point(problem: Problem, scratch: Scratch, point: Floats) -> bool:
    """Evaluate at any point, into `at_point`. True if it becomes the incumbent.

    The minimum is at most the value at any feasible point. So the point must be in the domain,
    every node must be defined there, and every constraint must hold with rounding included.
    """
    if derivatives.evaluate_point(problem, scratch, point) == ops.PARTIAL:
        return False
    for i in range(len(problem.domain)):
        if not (problem.domain[i, 0] <= point[i] <= problem.domain[i, 1] and abs(point[i]) < INF):
            return False
    for node in problem.constraints:
        if not scratch.at_point[node, 1] <= 0.0:
            return False
    lo, hi = get(scratch.at_point, problem.objective)
    progress = problem.progress[0]
    if not lo <= hi < progress.best:
        return False
    progress.best = hi
    progress.noise = hi - lo
    for i in range(len(problem.best_point)):
        problem.best_point[i] = point[i]
    return True
