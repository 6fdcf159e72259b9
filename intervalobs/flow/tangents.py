"""The derivatives of a field, and the equations for those of its solutions by their start."""

from collections.abc import Sequence

from intervalobs.expression.derivatives import differentiate, jacobian
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term


def with_tangents(
    field: TracedFunction, moving: Sequence[int], columns: Sequence[int]
) -> TracedFunction:
    """The further states are the derivatives of each of `moving` by each of `columns`, row by row.

    The states that are not `moving` must be constant.
    """
    matrix = field.graph.variables(len(moving) * len(columns)).reshape(len(moving), -1)
    rates = []
    for column, tangent in zip(columns, matrix.T, strict=True):
        given = {column: 1} | dict(zip(moving, tangent, strict=True))
        direction = [given.get(i, 0) for i in range(len(field.inputs))]
        rates.append(differentiate([field.outputs[i] for i in moving], field.inputs, direction))
    by_row = [rate for row in zip(*rates, strict=True) for rate in row]
    return TracedFunction([*field.inputs, *matrix.flat], [*field.outputs, *by_row])


def second_derivatives(
    terms: Sequence[Term], inputs: Sequence[Term], columns: Sequence[int]
) -> dict[tuple[int, int, int], Term]:
    """Of term i by the inputs j <= k among `columns`, for each (i, j, k) where that is not 0."""
    slopes = jacobian(terms, inputs)
    return {
        (i, j, k): term
        for k in columns
        for j in columns
        if j <= k
        for i, term in enumerate(differentiate([row[j] for row in slopes], [inputs[k]], [1]))
        if term.exact != 0
    }
