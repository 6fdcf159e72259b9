"""Values, gradients and Hessians of the objective, at a point or over a box."""

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.pairs import Floats, Integers, get, put
from intervalobs.compilation.decorators import inner, kernel, plain_at_first
from intervalobs.expression import sweeps
from intervalobs.search.optimiser.state import Problem, Scratch


@inner
def evaluate_point(problem: Problem, scratch: Scratch, point: Floats) -> int:
    for i in range(len(problem.domain)):
        put(scratch.at_point, i, (point[i], point[i]))
    return sweeps.evaluate(problem.code, scratch.at_point)


@inner
def gradient(code: Integers, scratch: Scratch, node: int, result: Floats) -> None:
    """The gradient of a node, from the slopes that were found last."""
    sweeps.find_gradient(code, scratch.slopes, node, scratch.adjoints)
    pairs.copy_rows(scratch.adjoints[: len(result)], result)


@plain_at_first(seconds=0.5)
@kernel
def hessian(problem: Problem, scratch: Scratch, values: Floats, result: Floats) -> None:
    """Fill `scratch.hessian`, and `result` with the gradient, from smooth evaluated `values`."""
    code, matrix = problem.code, scratch.hessian
    sweeps.find_slopes(code, values, scratch.slopes)
    gradient(code, scratch, problem.objective, result)
    sweeps.find_curvatures(code, values, scratch.adjoints, scratch.curvatures)
    for i in range(len(matrix)):
        sweeps.find_tangents(code, scratch.slopes, i, scratch.tangents)
        sweeps.find_hessian_row(
            code, scratch.slopes, scratch.curvatures, scratch.tangents, scratch.adjoints
        )
        pairs.copy_rows(scratch.adjoints[: len(matrix)], matrix[i])
        for j in range(i):
            both = pairs.intersect(get(matrix[i], j), get(matrix[j], i))
            put(matrix[i], j, both)
            put(matrix[j], i, both)
