"""A programme's values and slopes at a point, in floats."""

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression import sweeps
from intervalobs.search.optimiser.programme import Programme

# A row with less than this share left after elimination depends on the others.
_DEPENDENT = 1e-8


class Linearisation:
    def __init__(self, programme: Programme) -> None:
        function = programme.function
        self.equalities = programme.equalities
        self.lo, self.hi = programme.domain.lo, programme.domain.hi
        self._code, self._rows = function.tape.code, function.tape.rows(function.outputs)
        self._nodes = function.tape.ranges.copy()
        self._scratch = np.empty((3 * len(self._nodes), 2))
        self._slopes = np.empty((len(self._rows), len(self.lo), 2))
        self._place = b""
        self._last = np.empty(0), np.empty(0)

    def at(self, point: Floats) -> tuple[Floats, Floats]:
        """Each output and its gradient. An undefined value is not finite, and such a slope is 0."""
        if point.tobytes() != self._place:
            self._place = point.tobytes()
            self._nodes[: len(point)] = point[:, None] if np.isfinite(point).all() else 0.0
            sweeps.evaluate_jacobian(
                self._code, self._nodes, self._rows, self._scratch, self._slopes
            )
            slopes = (self._slopes[..., 0] + self._slopes[..., 1]) / 2
            slopes[~np.isfinite(slopes)] = 0.0
            self._last = self._nodes[self._rows, 1], slopes
        return self._last


def choose_pivots(matrix: Floats, leading: int) -> tuple[list[int], list[int]]:
    """Rows and columns of a regular square part. The first `leading` rows are preferred.

    The rows must be scaled to about 1.
    """
    rest = matrix.copy()
    rows: list[int] = []
    columns: list[int] = []
    for end in (leading, len(rest)):
        while rest[:end].size:
            row, column = divmod(int(np.abs(rest[:end]).argmax()), rest.shape[1])
            if not abs(rest[row, column]) > _DEPENDENT:
                break
            rest -= rest[:, column, None] * (rest[row] / rest[row, column])
            rest[row] = rest[:, column] = 0.0
            rows.append(row)
            columns.append(column)
    return rows, columns
