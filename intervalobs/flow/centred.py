"""Enclose the flow from a narrow box by an affine map, around the solution from its centre."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.exact import enclose_number
from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.pairs import Floats, Pair
from intervalobs.expression.derivatives import differentiate, jacobian
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term
from intervalobs.flow import departures, taylor
from intervalobs.flow.departures import BOX, CENTRE, LIMITS, LOST, TUBE, Equations, Formula
from intervalobs.flow.tangents import second_derivatives, with_tangents

_FEWEST_PIECES, _MOST_PIECES = 2, 1024
_PIECES_A_RATE = 2.0
_MOST_DOUBLINGS = 3
# The series are exact enough if they add no more than this share of the box's width.
_NEGLIGIBLE = 1e-4


class CentredStep(NamedTuple):
    """For each moving state, x(end) - matrix·x(start) lies in `offset`."""

    matrix: Floats
    offset: Floats
    end: Floats
    tube: Floats
    pieces: int


class CentredFlow:
    """For a field whose other states than `moving` are constant. The map is in `columns`.

    A moving state that is not among the columns must start at one point.
    """

    def __init__(self, field: TracedFunction, moving: Sequence[int], columns: Sequence[int]):
        self._size = len(field.inputs)
        rates = [field.outputs[i] for i in moving]
        slopes = jacobian(rates, field.inputs)
        second = second_derivatives(rates, field.inputs, columns)
        accelerations = differentiate(rates, field.inputs, field.outputs)
        whole = with_tangents(field, moving, columns)
        self._slopes = TracedFunction(field.inputs, [row[i] for row in slopes for i in moving])
        is_constant = [i < self._size and i not in moving for i in range(len(whole.inputs))]
        self._equations = Equations(
            taylor.prepare(whole, departures.ORDER),
            np.empty((departures.ORDER, len(whole.inputs), 2)),
            _as_formula(field, self._slopes.outputs),
            _as_formula(field, [*rates, *accelerations, *second.values()]),
            np.array(list(second), dtype=np.int64).reshape(-1, 3),
            np.array(moving, dtype=np.int64),
            np.array(columns, dtype=np.int64),
            np.array(is_constant, dtype=np.int64),
        )

    def follow(
        self, start: Floats, duration: Fraction, limits: Floats, pieces: int | None = None
    ) -> CentredStep | None:
        """Enclose the solutions from a finite box that stay within `limits`; None if that fails.

        Nothing is proved of whether they exist. `pieces` is a guess, from a like step.
        """
        require_default_float_mode()
        pieces = pieces or self._guess_pieces(start, duration)
        found = None
        for _ in range(_MOST_DOUBLINGS + 1):
            if pieces > _MOST_PIECES:
                break
            step, is_exact = self._attempt(start, enclose_number(duration / pieces), limits, pieces)
            found = step or found
            if is_exact:
                break
            pieces *= 2
        return found

    def _guess_pieces(self, start: Floats, duration: Fraction) -> int:
        """From the fastest rate at the centre, which does not depend on the states' units."""
        count = len(self._equations.moving)
        slopes = np.abs(self._slopes.at(start.mean(axis=1))).reshape(count, count)
        if not np.all(slopes < 1e100):
            return _MOST_PIECES + 1
        rate = np.sqrt(slopes * slopes.T).sum(axis=1).max()
        return max(_FEWEST_PIECES, math.ceil(_PIECES_A_RATE * float(duration) * rate))

    def _attempt(
        self, start: Floats, length: Pair, limits: Floats, pieces: int
    ) -> tuple[CentredStep | None, bool]:
        """The step, and whether more pieces would add little."""
        equations, size = self._equations, self._size
        moving = equations.moving
        scratch = np.zeros((departures.ROWS, len(equations.is_constant), 2))
        scratch[LIMITS, :size] = limits
        offset = np.empty((len(moving), 2))
        if not departures.follow_centre(equations, start, length, pieces, scratch, offset):
            return None, False
        matrix = np.zeros((len(moving), size))
        matrix[:, equations.columns] = scratch[CENTRE, size:, 0].reshape(len(moving), -1)
        (lo, hi), lost = scratch[BOX, moving].T, scratch[LOST, : len(moving)]
        enough = _NEGLIGIBLE * (hi - lo) + 0.1 * (offset[:, 1] - offset[:, 0]) + 1e-12 * abs(hi)
        step = CentredStep(matrix, offset, scratch[BOX, :size], scratch[TUBE, :size], pieces)
        return step, bool((lost[:, 1] - lost[:, 0] <= enough).all())


def _as_formula(field: TracedFunction, outputs: Sequence[Term]) -> Formula:
    tape = TracedFunction(field.inputs, outputs).tape
    return Formula(tape.code, tape.ranges.copy(), tape.rows(outputs))
