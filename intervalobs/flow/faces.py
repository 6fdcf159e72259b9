"""First-order bounds on solutions that are taken to exist, for a field that need not be smooth.

Each face of a box moves in a straight line, at the most outward speed that the field has in a slab
around that line's course. A solution that crossed the line would be in the slab, where it is too
slow to have done so. That needs neither slopes nor uniqueness, and only the field's defined values.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic import pairs
from intervalobs.arithmetic.exact import enclose_number
from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.pairs import ENTIRE, Floats, Integers, Pair, copy_rows, get, put
from intervalobs.compilation.decorators import inner, kernel, plain_at_first
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.expression.function import TracedFunction
from intervalobs.flow.path import Path

_FEWEST_STEPS = 48
_MOST_HALVINGS = 5
_MOST_WIDENINGS = 14
_LARGEST = 1e150
# Rows of the scratch. The first three are by state and side, and the others by node.
_REACH, _MOVED, _HULL, _VALUES, _EVALUATED, _ROWS = range(6)


class _Field(NamedTuple):
    code: Integers
    ranges: Floats
    rates: Integers
    limits: Floats


def follow_faces(
    field: TracedFunction,
    box: Floats,
    duration: Fraction,
    pieces: int,
    limits: Floats,
    fewest_steps: int = _FEWEST_STEPS,
) -> Path:
    """Enclose, over equal pieces of time, every solution from the box that stays within `limits`.

    Nothing is proved of whether such a solution exists.
    """
    require_default_float_mode()
    ends, tubes = np.full((pieces + 1, *box.shape), ENTIRE), np.full((pieces, *box.shape), ENTIRE)
    ends[0] = box
    tape = field.tape
    compiled = _Field(tape.code, tape.ranges, tape.rows(field.outputs), limits.copy())
    steps = math.ceil(fewest_steps / pieces)
    done = 0
    most_steps = steps * 2**_MOST_HALVINGS
    while done < pieces and steps <= most_steps:
        end, tube, scratch = (
            ends[done].copy(),
            ends[done].copy(),
            np.zeros((_ROWS, len(tape.code), 2)),
        )
        length = enclose_number(duration / (pieces * steps))
        if not _take_steps(compiled, end, length, steps, tube, scratch):
            steps *= 2
            continue
        tubes[done] = tube
        done += 1
        ends[done] = end
    return Path(ends, tubes, done + 1, enclose_number(duration * done / pieces)[0])


@plain_at_first(seconds=1)
@kernel
def _take_steps(
    field: _Field, box: Floats, length: Pair, count: int, tube: Floats, scratch: Floats
) -> bool:
    """Move the box, and join its course to the tube. False if the steps are too long."""
    reach, moved = scratch[_REACH], scratch[_MOVED]
    for _ in range(count):
        for i in range(len(box)):
            for side in range(2):
                least = 1e-9 * (box[i, 1] - box[i, 0]) + 1e-15 * abs(box[i, side]) + 1e-300
                reach[i, side] = 1.2 * moved[i, side] + least
        if not _step(field, box, length, scratch):
            return False
        # A straight line stays between its ends.
        for i in range(len(box)):
            put(tube, i, pairs.hull(get(tube, i), get(box, i)))
    return True


@inner
def _step(field: _Field, box: Floats, length: Pair, scratch: Floats) -> bool:
    """Widen the slabs until each face stays in its own. `_MOVED` is left with how far they went."""
    reach, moved, hull, after = (
        scratch[_REACH],
        scratch[_MOVED],
        scratch[_HULL],
        scratch[_EVALUATED],
    )
    for _ in range(_MOST_WIDENINGS):
        for i in range(len(box)):
            around = box[i, 0] - reach[i, 0], box[i, 1] + reach[i, 1]
            put(hull, i, pairs.intersect(around, get(field.limits, i)))
        if not _narrow_to_domain(field, scratch):
            return False
        is_inside = True
        for i in range(len(box)):
            for side in range(2):
                face = box[i, side]
                slab = face - reach[i, side], face + reach[i, side]
                speed = _outward_speed(field, i, side, slab, scratch)
                if not abs(speed) < _LARGEST:
                    return False
                end = pairs.add((face, face), pairs.scale(speed, length))
                is_inside = is_inside and slab[0] < end[0] and end[1] < slab[1]
                after[i, side] = end[side]
                moved[i, side] = max(end[1] - face, face - end[0])
        for i in range(len(box)):
            if is_inside:
                put(box, i, pairs.intersect(get(after, i), get(hull, i)))
                if pairs.is_empty(get(box, i)):
                    return False
            for side in range(2):
                reach[i, side] = max(reach[i, side], 1.5 * moved[i, side])
        if is_inside:
            return True
    return False


@inner
def _outward_speed(field: _Field, state: int, side: int, slab: Pair, scratch: Floats) -> float:
    """The least rate in a lower slab, or the greatest in an upper."""
    hull, values, rate = scratch[_HULL], scratch[_VALUES], field.rates[state]
    slab = pairs.intersect(slab, get(hull, state))
    # No solution enters a slab in which the field has no value, so its face can stay still.
    if pairs.is_empty(slab):
        return 0.0
    if field.code[rate, 0] != ops.CONSTANT:
        for i in range(len(field.rates)):
            put(values, i, slab if i == state else get(hull, i))
        sweeps.evaluate(field.code[: rate + 1], values)
    return 0.0 if pairs.is_empty(get(values, rate)) else float(values[rate, side])


@inner
def _narrow_to_domain(field: _Field, scratch: Floats) -> bool:
    """Drop states at which a root, power or logarithm has no value; False if none is left."""
    hull, values = scratch[_HULL], scratch[_VALUES]
    copy_rows(field.ranges, values)
    for i in range(len(field.rates)):
        if not -_LARGEST < hull[i, 0] <= hull[i, 1] < _LARGEST:
            return False
        put(values, i, get(hull, i))
    if sweeps.evaluate(field.code, values) > ops.PARTIAL:
        return True
    copy_rows(values, scratch[_EVALUATED])
    if not sweeps.narrow_all(field.code, values, scratch[_EVALUATED]):
        return False
    copy_rows(values[: len(field.rates)], hull)
    copy_rows(field.ranges, values)
    return True
