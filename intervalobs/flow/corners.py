"""Differential inequalities: enclose all solutions from a wide box by following two corners.

By Müller's theorem, bounds hold if each moves outward at least as fast as any point of its own
face. On that face f_i is extreme at the corner given by the signs of its slopes. Where a slope may
have the other sign, by up to c, c times that side's width is added. For a cooperative field, whose
slopes are proved non-negative along the way, this just follows the lowest and highest corner.
"""

import math
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.expression import operators as ops
from intervalobs.expression.batches import enclose_each
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph
from intervalobs.flow import taylor
from intervalobs.flow.path import BRIEF_STEPS, Path, box_hull, run_steps

_ORDER = 10
# What is added to each c on each attempt, as a share of the slope's size.
_MARGINS = (0.0, 1e-9, 1e-6, 1e-3)
_MOST_SYSTEMS = 64
# A slope with this share of its range on the other side of 0 is worth enclosing in slices.
_DOUBTFUL = 1e-3
_MOST_DOUBTFUL = 64
_SLICES = 32


def _as_interval(pairs: Floats) -> Interval:
    return Interval.unchecked(pairs[..., 0], pairs[..., 1])


class Corners:
    """Arrays of slopes are indexed by side (lower, upper), equation and state."""

    def __init__(self, field: TracedFunction) -> None:
        self._field = field
        self._size = len(field.inputs)
        entries = [entry for row in jacobian(field.outputs, field.inputs) for entry in row]
        self._jacobian = TracedFunction(field.inputs, entries)
        varies = np.array([entry.exact is None for entry in entries]).reshape(self._size, -1)
        self._varies = np.array([varies & ~np.eye(self._size, dtype=bool)] * 2)
        self._repeats = self._varies & np.reshape(
            [
                field.inputs[k % self._size].index in field.graph.ancestors([entry])
                for k, entry in enumerate(entries)
            ],
            (self._size, -1),
        )
        """Whether a slope depends on the state that it is by. Otherwise slices gain nothing."""
        self._systems: dict[bytes, tuple[taylor.Expansion, taylor.Expansion]] = {}

    def follow(self, box: Floats, times: Floats) -> Path | None:
        """None if the signs cannot be checked, or c is too costly, over so long a time."""
        size = self._size
        duration = times[-1, 1] - times[0, 0]
        width = np.diff(box)[:, 0]
        slopes = self._slopes_on_faces(np.stack([box.T] * 2, axis=-1), box)
        if slopes is None:
            return None
        # The signs and each c are guesses, until they are checked on the faces' whole course.
        is_rising = (slopes.sum(axis=-1) >= 0) | np.eye(size, dtype=bool)

        def contrary(slopes: Floats) -> Any:
            return np.maximum(np.where(is_rising, -slopes[..., 0], slopes[..., 1]), 0.0)[
                self._varies
            ]

        allowed = np.zeros(self._varies.shape)
        for margin in _MARGINS:
            allowed[self._varies] = (
                1.25 * contrary(slopes) + margin * np.abs(slopes).max(axis=-1)[self._varies]
            )
            if np.any(allowed @ width * duration > 0.05 * width + 1e-3 * width.max()):
                return None
            start = np.concatenate([*box.T, allowed[self._varies]])
            path = run_steps(
                self._system(is_rising), np.stack([start] * 2, axis=1), times, size, BRIEF_STEPS
            )
            if path.times_reached < len(times):
                return None
            courses = box_hull(path.tubes)
            # Strictly larger, so that a solution would have to cross a bound to leave it.
            faces = np.nextafter(courses[: 2 * size].reshape(2, size, 2), ENTIRE)
            hull = box_hull(faces)
            slopes = self._slopes_on_faces(faces, hull)
            if slopes is None:
                return None
            # If no slope is more contrary than its c, the hypothesis of the theorem holds.
            if np.all(contrary(slopes) <= allowed[self._varies]):
                floor = np.where(self._stay_non_negative(box, hull), 0.0, -math.inf)[:, None]
                ends, tubes = (
                    np.maximum(np.stack([x[:, :size, 0], x[:, size : 2 * size, 1]], axis=-1), floor)
                    for x in (path.ends, path.tubes)
                )
                return path._replace(ends=ends, tubes=tubes)
        return None

    def _slopes_on_faces(self, faces: Floats, hull: Floats) -> Floats | None:
        """Each equation's slopes with its own state on a face; None unless f is Lipschitz."""
        size = self._size
        states = np.arange(self._size)
        if (
            not np.all(np.abs(hull) < 1e150)
            or self._field.enclose(_as_interval(hull))[1] < ops.LIPSCHITZ
        ):
            return None
        boxes = np.tile(hull, (2, size, 1, 1))
        boxes[:, states, states] = faces
        entries = enclose_each(self._jacobian, _as_interval(boxes.reshape(-1, size, 2)))[
            0
        ].to_pairs()
        slopes = entries.reshape(2, size, size, size, 2)[:, states, states]
        if not np.all(np.abs(slopes) < 1e150):
            return None
        self._narrow_doubtful(slopes, boxes)
        return slopes

    def _narrow_doubtful(self, slopes: Floats, boxes: Floats) -> None:
        """Enclose each slope of doubtful sign again, on slices along the state that it is by."""
        doubt = np.minimum(-slopes[..., 0], slopes[..., 1])
        is_doubtful = self._repeats & (doubt > _DOUBTFUL * np.diff(slopes)[..., 0])
        side, i, j = np.nonzero(is_doubtful)
        if not 0 < len(j) <= _MOST_DOUBTFUL:
            return
        each = np.arange(len(j))
        lo, hi = boxes[side, i, j].T
        # The slices cover the side, since they share their cuts and keep its ends.
        cuts = np.sort(np.linspace(lo, hi, _SLICES + 1).clip(lo, hi), axis=0)
        cuts[0], cuts[-1] = lo, hi
        slices = np.tile(boxes[side, i], (_SLICES, 1, 1, 1))
        slices[:, each, j] = np.stack([cuts[:-1], cuts[1:]], axis=-1)
        entries = enclose_each(self._jacobian, _as_interval(slices.reshape(-1, self._size, 2)))[0]
        found = entries.to_pairs().reshape(_SLICES, len(j), -1, 2)[:, each, i * self._size + j]
        slopes[side, i, j] = box_hull(found)

    def _stay_non_negative(self, box: Floats, hull: Floats) -> Any:
        """The states for which 0 is a bound too. Rounding would take a corner at 0 below it.

        It is one if no such state falls while it is 0 and the others are not negative.
        """
        chosen = (box[:, 0] >= 0) & (hull[:, 0] < 0) & (hull[:, 1] >= 0)
        while chosen.any():
            faces = np.tile(
                np.where(chosen[:, None], np.maximum(hull, 0.0), hull), (self._size, 1, 1)
            )
            faces[chosen, chosen] = 0.0
            falls = chosen & (np.diagonal(enclose_each(self._field, _as_interval(faces))[0].lo) < 0)
            if not falls.any():
                break
            chosen &= ~falls
        return chosen

    def _system(self, is_rising: Any) -> tuple[taylor.Expansion, taylor.Expansion]:
        """The equations of the lower bounds, the upper bounds, and the constants c."""
        key = is_rising.tobytes()
        if key not in self._systems:
            if len(self._systems) >= _MOST_SYSTEMS:
                self._systems.clear()
            graph = Graph()
            size = self._size
            bounds = graph.variables(2 * size).reshape(2, size)
            constants = {
                tuple(place): graph.variable() for place in np.argwhere(self._varies).tolist()
            }
            rates = []
            for side, i in np.ndindex(2, size):
                corner = [
                    bounds[side if is_rising[side, i, j] else 1 - side, j] for j in range(size)
                ]
                (rate,) = TracedFunction(self._field.inputs, [self._field.outputs[i]]).replay(
                    corner, graph.lift
                )
                room = sum(
                    c * (bounds[1, j] - bounds[0, j])
                    for (*place, j), c in constants.items()
                    if place == [side, i]
                )
                rates.append(rate + room if side else rate - room)
            system = TracedFunction(
                [*bounds.flat, *constants.values()], [*rates, *[graph.lift(0)] * len(constants)]
            )
            first = taylor.prepare(system, _ORDER)
            self._systems[key] = (
                first,
                first._replace(series=first.series.copy()),
            )
        return self._systems[key]
