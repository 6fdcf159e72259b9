"""Evaluate a traced function on many boxes, or narrow them to its zeros, in one compiled call."""

import numpy as np

from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import (
    EMPTY,
    ZERO,
    Floats,
    Integers,
    copy_rows,
    get,
    intersect,
    is_empty,
    put,
)
from intervalobs.compilation.decorators import kernel, plain_at_first
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.sweeps import evaluate, narrow_all

# Propagation is repeated, a few times at most, while some side shrinks below this share.
_MOST_PASSES = 8
_PROGRESS = 0.9


@plain_at_first(seconds=1)
@kernel
def _evaluate_each(
    code: Integers,
    values: Floats,
    outputs: Integers,
    boxes: Floats,
    results: Floats,
    regularities: Integers,
) -> None:
    for k in range(len(boxes)):
        copy_rows(boxes[k], values)
        regularities[k] = evaluate(code, values)
        for row in range(len(outputs)):
            put(results[k], row, get(values, outputs[row]))


def enclose_each(function: TracedFunction, boxes: Interval) -> tuple[Interval, Integers]:
    """For boxes × inputs, the outputs as boxes × outputs, and the regularity on each box."""
    require_default_float_mode()
    tape, count = function.tape, len(boxes)
    results, regularities = (
        np.empty((count, len(function.outputs), 2)),
        np.empty(count, dtype=np.int64),
    )
    pairs = np.ascontiguousarray(boxes.to_pairs())
    _evaluate_each(
        tape.code, tape.ranges.copy(), tape.rows(function.outputs), pairs, results, regularities
    )
    return Interval.unchecked(results[..., 0], results[..., 1]), regularities


@plain_at_first(seconds=1)
@kernel
def _narrow_each(
    code: Integers, ranges: Floats, outputs: Integers, boxes: Floats, scratch: Floats
) -> None:
    values, evaluated = scratch[0], scratch[1]
    for k in range(len(boxes)):
        box = boxes[k]
        for _ in range(_MOST_PASSES):
            copy_rows(ranges, values)
            copy_rows(box, values)
            evaluate(code, values)
            copy_rows(values, evaluated)
            is_left = True
            for row in outputs:
                put(values, row, intersect(get(values, row), ZERO))
                is_left = is_left and not is_empty(get(values, row))
            if not is_left or not narrow_all(code, values, evaluated):
                put(box, 0, EMPTY)
                break
            has_shrunk = False
            for i in range(len(box)):
                if values[i, 1] - values[i, 0] < _PROGRESS * (box[i, 1] - box[i, 0]):
                    has_shrunk = True
                put(box, i, get(values, i))
            if not has_shrunk:
                break


def narrow_to_zeros(function: TracedFunction, boxes: Interval) -> Interval:
    """Keep every point at which all outputs are 0 (HC4). A box with none may get an empty side."""
    require_default_float_mode()
    tape, pairs = function.tape, np.ascontiguousarray(boxes.to_pairs())
    scratch = np.empty((2, *tape.ranges.shape))
    _narrow_each(tape.code, tape.ranges, tape.rows(function.outputs), pairs, scratch)
    return Interval.unchecked(pairs[..., 0], pairs[..., 1])
