"""Prove that a function is positive, or regular, all over a box."""

from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression.batches import enclose_each
from intervalobs.expression.function import TracedFunction
from intervalobs.search.optimiser.search import Search


class Sign(NamedTuple):
    least: float
    """A lower bound on the function where it is defined; ∞ stands for any positive one."""
    witness: Floats | None
    """A point where the function is proved negative."""


def find_sign(function: TracedFunction, box: Interval, budget: int) -> Sign:
    search = Search(function, box, 0.0, 0.0)
    search.look_for_negative(budget)
    value = search.value
    return Sign(value.lo, search.point if not value.is_empty and value.hi < 0 else None)


def halve(boxes: Interval, sides: np.ndarray) -> Interval:
    """Split each of boxes × variables across its given side."""
    rows = np.arange(len(boxes))
    lo, hi = np.array(boxes.lo), np.array(boxes.hi)
    lo[rows, sides] = hi[rows, sides] = boxes.mid[rows, sides]
    return Interval.unchecked(np.concatenate([boxes.lo, lo]), np.concatenate([hi, boxes.hi]))


def is_regular(
    function: TracedFunction, box: Interval, regularity: int, budget: int = 20_000
) -> bool:
    """True if the function is proved to have at least this regularity on the whole box."""
    boxes = box[None]
    for _ in range(60 * len(box)):
        boxes = boxes[enclose_each(function, boxes)[1] < regularity]
        budget -= 2 * len(boxes)
        if not len(boxes) or budget < 0:
            break
        boxes = halve(boxes, np.argmax(boxes.width, axis=1))
    return not len(boxes)
