"""Evaluate a traced function on many boxes in one compiled call."""

import numpy as np

from intervalobs.arithmetic.float_mode import require_default_float_mode
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats, Integers, copy_rows, get, put
from intervalobs.compilation.decorators import kernel, plain_at_first
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.sweeps import evaluate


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
