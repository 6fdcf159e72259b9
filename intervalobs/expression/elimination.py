"""Solve a linear system whose entries are terms."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term


def _less(x: Term, factor: Term, y: Term) -> Term:
    return x if y.exact == 0 else x - factor * y


def solve_linear(
    matrix: Sequence[Sequence[Term]], right: Sequence[Term], point: Any, inputs: Sequence[Term]
) -> tuple[list[Term] | None, Term]:
    """Gaussian elimination. Returns the solution, or None if no pivot is left, and the determinant.

    Constant pivots come first, then those that are largest at `point`. Both results are undefined
    wherever a pivot vanishes, except that the determinant does not divide by the last one.
    """
    size, graph = len(right), inputs[0].graph
    rows = [[*row, value] for row, value in zip(matrix, right, strict=True)]
    columns, determinant = list(range(size)), graph.lift(1)
    for k in range(size):
        places = [(i, j) for i in range(k, size) for j in range(k, size) if rows[i][j].exact != 0]
        places = [(i, j) for i, j in places if rows[i][j].exact is not None] or places
        if not places:
            return None, graph.lift(0)
        sizes = TracedFunction(inputs, [rows[i][j] for i, j in places]).at(point)
        i, j = places[int(np.argmax(np.nan_to_num(np.abs(sizes))))]
        rows[k], rows[i], columns[k], columns[j] = rows[i], rows[k], columns[j], columns[k]
        for row in rows:
            row[k], row[j] = row[j], row[k]
        determinant = determinant * rows[k][k] * (-1) ** ((i != k) + (j != k))
        for row in rows[k + 1 :]:
            if row[k].exact != 0:
                factor = row[k] / rows[k][k]
                row[k + 1 :] = [
                    _less(x, factor, y) for x, y in zip(row[k + 1 :], rows[k][k + 1 :], strict=True)
                ]
    solution: dict[int, Term] = {}
    for k in reversed(range(size)):
        rest = rows[k][size]
        for j in range(k + 1, size):
            rest = _less(rest, solution[columns[j]], rows[k][j])
        solution[columns[k]] = rest / rows[k][k]
    return [solution[j] for j in range(size)], determinant
