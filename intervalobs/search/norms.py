"""Enclose the greatest norm of a matrix function over a box."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.linear_algebra import matrix_norm
from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression import operators as ops
from intervalobs.expression.batches import enclose_each
from intervalobs.expression.derivatives import differentiate
from intervalobs.expression.function import TracedFunction
from intervalobs.search.signs import halve

DEFAULT_BUDGET = 2_000_000_000
"""In multiplications of matrix entries, roughly."""

_MOST_CORNER_SIDES = 16
_ENTRIES_AT_ONCE = 2_000_000
_MOST_OPEN_BOXES = 200_000


class Supremum(NamedTuple):
    value: Interval
    point: Floats | None
    """Where the norm is at least `value.lo`."""
    is_converged: bool


def greatest_norm(
    entries: TracedFunction,
    shape: tuple[int, int],
    box: Interval,
    order: float,
    tolerance: float,
    budget: int | None = None,
) -> Supremum:
    """Branch and bound. `entries` gives the matrix row by row, and the box is bounded.

    On each box the matrix is an affine function plus a small remainder. A norm is convex, so that
    of the affine part is greatest at a corner. An affine matrix thus needs only one box.
    """
    search = _NormSearch(entries, shape, order)
    work = DEFAULT_BUDGET if budget is None else budget
    boxes = box[None]
    upper, sides = search.examine(boxes)
    settled = 0.0
    while True:
        is_open = (upper > search.lower + 0.9 * tolerance) & (sides >= 0)
        settled = max(settled, upper[~is_open].max(initial=0.0))
        boxes, upper, sides = boxes[is_open], upper[is_open], sides[is_open]
        if not 0 < len(boxes) < _MOST_OPEN_BOXES or work <= 0:
            break
        ranked = np.argsort(-upper, kind="stable")
        chosen, rest = np.split(ranked, [max(1, min(256, _ENTRIES_AT_ONCE // search.cost))])
        halves = halve(boxes[chosen], sides[chosen])
        bounds, next_sides = search.examine(halves)
        work -= len(halves) * search.cost * 20 + 1_000_000
        boxes = Interval.unchecked(
            np.concatenate([boxes.lo[rest], halves.lo]), np.concatenate([boxes.hi[rest], halves.hi])
        )
        upper = np.concatenate([upper[rest], np.minimum(bounds, np.tile(upper[chosen], 2))])
        sides = np.concatenate([sides[rest], next_sides])
    value = Interval(search.lower, max(settled, upper.max(initial=0.0)))
    return Supremum(value, search.point, value.width <= tolerance)


class _NormSearch:
    def __init__(self, entries: TracedFunction, shape: tuple[int, int], order: float) -> None:
        self.entries = entries
        self.shape = shape
        self.order = order
        self.lower = 0.0
        self.point = None
        used = set(entries.graph.ancestors(entries.outputs))
        self.sides = [i for i, term in enumerate(entries.inputs) if term.index in used] or [0]
        slopes = [
            term
            for i in self.sides
            for term in differentiate(entries.outputs, [entries.inputs[i]], [1])
        ]
        self.slopes = TracedFunction(entries.inputs, slopes)
        count = min(len(self.sides), _MOST_CORNER_SIDES)
        self.corners = np.array(list(itertools.product((-1.0, 1.0), repeat=count)))
        self.cost = len(self.corners) * math.prod(shape) * (min(shape) + count) + len(
            self.slopes.tape.code
        )

    def _norms(self, matrices: Interval) -> Interval:
        """For any stack; [0, ∞] where an entry is not finite."""
        flat = matrices.reshape(-1, *self.shape)
        with np.errstate(invalid="ignore"):
            is_finite = np.all(np.abs(flat.to_pairs()) < 1e150, axis=(1, 2, 3))
        lo, hi = np.zeros(len(flat)), np.full(len(flat), math.inf)
        rows = np.flatnonzero(is_finite)
        step = max(1, _ENTRIES_AT_ONCE // (math.prod(self.shape) * max(self.shape)))
        for chunk in np.split(rows, range(step, len(rows), step)) if len(rows) else ():
            norms = matrix_norm(flat[chunk], self.order)
            lo[chunk], hi[chunk] = norms.lo, norms.hi
        return Interval.unchecked(lo, hi).reshape(matrices.shape[:-1])

    def _offer(self, points: Floats) -> None:
        values, regularity = enclose_each(self.entries, Interval(points))
        # At a kink the entries enclose the one-sided values, so the least norm still counts.
        norms = np.where(regularity > ops.PARTIAL, self._norms(values).lo, 0.0)
        if norms.max() > self.lower or self.point is None:
            self.lower = float(norms.max())
            self.point = points[norms.argmax()]

    def examine(self, boxes: Interval) -> tuple[Floats, Any]:
        """An upper bound for each box, and the side to split next or -1. Also raises `lower`."""
        count = len(boxes)
        sides = self.sides
        whole, regularity = enclose_each(self.entries, boxes)
        is_finite = np.isfinite(whole.to_pairs()).all(axis=(1, 2))
        upper = np.minimum(
            self._norms(whole).hi, self._norms(Interval.unchecked(*[abs(whole).hi] * 2)).hi
        )
        upper[~is_finite] = math.inf
        slopes = enclose_each(self.slopes, boxes)[0].reshape(count, len(sides), -1)
        is_smooth = (regularity >= ops.LIPSCHITZ) & np.all(
            np.abs(slopes.to_pairs()) < 1e100, axis=(1, 2, 3)
        )
        radius = boxes.rad[:, sides]
        best = np.array(boxes.mid)
        scores = radius.copy()
        if is_smooth.any():
            rows = np.flatnonzero(is_smooth)
            bound, directions, scores[rows] = self._centred(boxes[rows], slopes[rows])
            upper[rows] = np.minimum(upper[rows], bound)
            best[rows[:, None], sides] += directions * radius[rows]
        self._offer(np.concatenate([np.clip(best, boxes.lo, boxes.hi), boxes.mid]))
        scores[radius < 1e-14] = -1
        return upper, np.where(scores.max(axis=1) >= 0, np.array(sides)[scores.argmax(axis=1)], -1)

    def _centred(self, boxes: Interval, slopes: Interval) -> tuple[Floats, Floats, Floats]:
        """The bound by the mean value form, its best corner, and each side's share of its slack."""
        radius = boxes.rad[:, self.sides]
        kept = self.corners.shape[1]
        centre = enclose_each(self.entries, Interval(boxes.mid))[0]
        moves = slopes * radius[..., None]
        affine = np.array(moves.mid)
        # Too many sides have too many corners: the least important go into the remainder.
        order = np.argsort(-np.abs(affine).sum(axis=2), axis=1)
        np.put_along_axis(affine, order[:, kept:, None], 0.0, axis=1)
        slack = abs(moves - affine)
        remainder = Interval(slack.sum(axis=1).hi)
        leading = Interval(np.take_along_axis(affine, order[:, :kept, None], axis=1))
        corners = centre[:, None, :]
        for k in reversed(range(kept)):
            pairs = np.concatenate(
                [(corners + sign * leading[:, k, None, :]).to_pairs() for sign in (-1, 1)], axis=1
            )
            corners = Interval.unchecked(pairs[..., 0], pairs[..., 1])
        norms = self._norms(corners).hi
        directions = np.zeros_like(radius)
        np.put_along_axis(directions, order[:, :kept], self.corners[norms.argmax(axis=1)], axis=1)
        bound = Interval(0, norms.max(axis=1)) + self._norms(remainder)
        # The slack along one side may be due to the width of another, so no side is left long.
        scores = slack.hi.sum(axis=2)
        scores = scores + scores.sum(axis=1, keepdims=True) * radius / radius.max(
            axis=1, keepdims=True
        )
        return bound.hi, directions, scores
