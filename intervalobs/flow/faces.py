"""First-order bounds on solutions that are taken to exist, for a field that need not be smooth.

Each face of a box moves in a straight line, at the most outward speed that the field has in a slab
around that line's course. A solution that crossed the line would be in the slab, where it is too
slow to have done so. That needs neither slopes nor uniqueness, and only the field's defined values.
"""

import math
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats, Integers, copy_rows
from intervalobs.compilation.decorators import kernel, plain_at_first
from intervalobs.expression import sweeps
from intervalobs.expression.batches import enclose_each
from intervalobs.expression.function import TracedFunction
from intervalobs.flow.path import Path, intersect

_FEWEST_STEPS = 48
_MOST_HALVINGS = 5
_MOST_WIDENINGS = 14
_LARGEST = 1e150


def follow_faces(
    field: TracedFunction, box: Floats, duration: Fraction, pieces: int, limits: Floats
) -> Path:
    """Enclose, over equal pieces of time, every solution from the box that stays within `limits`.

    Nothing is proved of whether such a solution exists.
    """
    ends, tubes = np.full((pieces + 1, *box.shape), ENTIRE), np.full((pieces, *box.shape), ENTIRE)
    ends[0] = box
    steps = math.ceil(_FEWEST_STEPS / pieces)
    done = 0
    most_steps = steps * 2**_MOST_HALVINGS
    while done < pieces and steps <= most_steps:
        boxes = _take_steps(field, ends[done], Interval(duration / (pieces * steps)), steps, limits)
        if boxes is None:
            steps *= 2
            continue
        # A straight line stays between its ends.
        tubes[done] = np.stack([boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)], axis=-1)
        done += 1
        ends[done] = boxes[-1]
    return Path(ends, tubes, done + 1, Interval(duration * done / pieces).lo)


def _take_steps(
    field: TracedFunction, box: Floats, length: Interval, count: int, limits: Floats
) -> Floats | None:
    """The box and those after each step; None if the steps are too long."""
    boxes = [box]
    for _ in range(count):
        moved = _step(field, boxes[-1], length, limits)
        if moved is None:
            return None
        boxes.append(moved)
    return np.array(boxes)


def _step(field: TracedFunction, box: Floats, length: Interval, limits: Floats) -> Floats | None:
    faces = Interval(box)
    reach = 1e-9 * np.diff(box) + 4 * np.spacing(np.abs(box)) + 1e-300
    for _ in range(_MOST_WIDENINGS):
        lowest, highest = box - reach, box + reach
        hull = _where_defined(field, intersect(np.c_[lowest[:, 0], highest[:, 1]], limits))
        if hull is None:
            return None
        speeds = _outward_speeds(field, np.stack([lowest, highest], axis=-1), hull)
        if not np.all(np.abs(speeds) < _LARGEST):
            return None
        moved = faces + length * speeds
        is_inside = (lowest < moved.lo) & (moved.hi < highest)
        if is_inside.all():
            after = intersect(np.c_[moved.lo[:, 0], moved.hi[:, 1]], hull)
            return after if np.all(np.diff(after) >= 0) else None
        reach = np.maximum(reach, 1.5 * abs(moved - faces).hi)
    return None


def _outward_speeds(field: TracedFunction, slabs: Floats, hull: Floats) -> Floats:
    """By state and side: the least rate in the lower slab, and the greatest in the upper."""
    size = len(hull)
    states = np.arange(len(hull))
    slabs = intersect(slabs, hull[:, None])
    is_void = slabs[..., 0] > slabs[..., 1]
    boxes = np.tile(hull, (size, 2, 1, 1))
    boxes[states, :, states] = np.where(is_void[..., None], hull[:, None], slabs)
    boxes = boxes.reshape(-1, size, 2)
    rates = enclose_each(field, Interval.unchecked(boxes[..., 0], boxes[..., 1]))[0]
    own = rates.reshape(size, 2, size)[states, :, states]
    # No solution enters a slab in which the field has no value, so its face can stay still.
    return np.where(is_void | own.is_empty, 0.0, np.c_[own.lo[:, 0], own.hi[:, 1]])


def _where_defined(field: TracedFunction, box: Floats) -> Floats | None:
    """Drop states at which a root, power or logarithm has no value; None if that is all of them."""
    if not (np.all(np.abs(box) < _LARGEST) and np.all(np.diff(box) >= 0)):
        return None
    values = field.tape.ranges.copy()
    values[: len(box)] = box
    if not _narrow_to_domain(field.tape.code, values, np.empty_like(values)):
        return None
    return values[: len(box)]


@plain_at_first(seconds=1)
@kernel
def _narrow_to_domain(code: Integers, values: Floats, evaluated: Floats) -> bool:
    sweeps.evaluate(code, values)
    copy_rows(values, evaluated)
    return sweeps.narrow_all(code, values, evaluated)
