"""The tests of a search for roots, each applied to a stack of boxes at once."""

from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import EMPTY, ENTIRE, Floats
from intervalobs.expression import operators as ops
from intervalobs.expression.batches import enclose_each, narrow_to_zeros
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.function import TracedFunction
from intervalobs.search.krawczyk import Krawczyk, apply

# A box is blurred when the values over it are at most this many times as wide as at one point.
_BLUR = 3
_POLISHINGS = 3


class Narrowed(NamedTuple):
    """Each field has one entry for each box."""

    boxes: Interval
    """They hold all the roots that were there. An empty side means that there are none."""
    widths_before: Floats
    slopes: Floats
    """The greatest size of each derivative."""
    is_contracting: Any
    """A guess that Krawczyk's test is about to succeed."""
    is_blurred: Any
    """A guess that rounding, or an interval constant, hides any difference between its points."""


class SquareSystem:
    def __init__(self, function: TracedFunction) -> None:
        self.function = function
        entries = [entry for row in jacobian(function.outputs, function.inputs) for entry in row]
        self._slopes = TracedFunction(function.inputs, entries)

    def slopes_over(self, boxes: Interval) -> Interval:
        """The Jacobians; the whole line unless the mean value theorem is proved to apply."""
        slopes, own_regularity = enclose_each(self._slopes, boxes)
        regularity = enclose_each(self.function, boxes)[1]
        is_valid = (regularity >= ops.LIPSCHITZ) & (own_regularity >= ops.DEFINED)
        return _entire_unless(is_valid, slopes).reshape(*boxes.shape, boxes.shape[1])

    def _residuals(self, points: Floats) -> Interval:
        values, regularity = enclose_each(self.function, Interval(points))
        return _entire_unless(regularity >= ops.DEFINED, values)

    def narrow(self, given: Interval) -> Narrowed:
        """Leave out the boxes that propagation refutes, and take a Krawczyk step on the others."""
        propagated = self._propagate(given)
        is_left = ~propagated.is_empty.any(axis=1)
        boxes = propagated[is_left]
        centres, slopes = boxes.mid, self.slopes_over(boxes)
        residuals, offsets = self._residuals(centres), boxes - centres
        operator = Krawczyk.at(centres, residuals, _guess_inverses(slopes))
        spread = operator.spread(slopes)
        pairs = (boxes & (operator.image(spread, offsets) + centres)).to_pairs()
        # The mean value form still refutes boxes where the Jacobian is singular.
        values = residuals + apply(slopes, offsets)
        pairs[~values.contains(0).all(axis=1)] = EMPTY
        with np.errstate(all="ignore"):
            # The 8th power tells the spectral radius, whatever the units of the unknowns.
            growth = np.linalg.matrix_power(abs(spread).hi, 8).trace(axis1=1, axis2=2)
            is_flat = (values.width <= _BLUR * residuals.width) & (values.width < np.inf)
        return Narrowed(
            as_boxes(pairs),
            given[is_left].width,
            abs(slopes).hi,
            growth < 0.5**8,
            np.all(is_flat & residuals.contains(0), axis=1),
        )

    def _propagate(self, boxes: Interval) -> Interval:
        """For each side in turn, propagate on its four quarters and keep the hull of what is left.

        This refutes much that a variable's repeated use would hide.
        """
        pairs = narrow_to_zeros(self.function, boxes).to_pairs()
        size = boxes.shape[1]
        for side in range(size):
            is_left = np.all(pairs[..., 0] <= pairs[..., 1], axis=1)
            parts = pairs[is_left]
            for _ in range(2):
                parts = np.concatenate(halves(as_boxes(parts), side))
            narrowed = narrow_to_zeros(self.function, as_boxes(parts))
            parts = narrowed.to_pairs()
            parts[narrowed.is_empty.any(axis=1)] = EMPTY
            quarters = parts.reshape(4, -1, size, 2)
            pairs[is_left, :, 0] = quarters[..., 0].min(axis=0)
            pairs[is_left, :, 1] = quarters[..., 1].max(axis=0)
        return as_boxes(pairs)

    def prove(self, boxes: Interval) -> Interval:
        """For each box, one with exactly one root, and no other in the box; empty if not proved.

        The root may be a little outside the box, so one on its face is proved like any other.
        """
        operator = self._operator(boxes.mid, self.slopes_over(boxes))
        return operator.prove(self.slopes_over, boxes - operator.centre)

    def has_at_most_one_root(self, box: Interval) -> bool:
        return not self.prove(box[None]).is_empty.any()

    def has_root(self, box: Interval) -> bool:
        """A test for one box, some of whose sides may be points. False means not proved.

        If x - Y·f(x) maps the box into itself, it has a fixed point (Brouwer). That is a root if Y
        is regular, which it is if a norm of I - Y·J is below 1.
        """
        slopes = self.slopes_over(box[None])
        operator = self._operator(box.mid[None], slopes)
        spread, offsets = operator.spread(slopes), box - operator.centre
        is_regular = np.all(abs(spread).sum(axis=-1).hi < 1)
        return bool(is_regular) and operator.image(spread, offsets) + operator.centre in box

    def polish(self, boxes: Interval) -> Interval:
        """Narrow boxes that each hold a root."""
        for _ in range(_POLISHINGS):
            slopes = self.slopes_over(boxes)
            operator = self._operator(boxes.mid, slopes)
            image = operator.image(operator.spread(slopes), boxes - operator.centre)
            boxes &= image + operator.centre
        return narrow_to_zeros(self.function, boxes)

    def _operator(self, centres: Floats, slopes: Interval) -> Krawczyk:
        return Krawczyk.at(centres, self._residuals(centres), _guess_inverses(slopes))


def as_boxes(pairs: Floats) -> Interval:
    return Interval.unchecked(pairs[..., 0], pairs[..., 1])


def halves(boxes: Interval, sides: Any) -> tuple[Floats, Floats]:
    """Cut each box across one side: the same for all, or its own."""
    below, above, each = boxes.to_pairs(), boxes.to_pairs(), np.arange(len(boxes))
    below[each, sides, 1] = above[each, sides, 0] = boxes[each, sides].mid
    return below, above


def _entire_unless(is_valid: Any, values: Interval) -> Interval:
    pairs = values.to_pairs()
    pairs[~is_valid] = ENTIRE
    return as_boxes(pairs)


def _guess_inverses(slopes: Interval) -> Floats:
    """0 where there is none, which makes Krawczyk's operator change nothing."""
    middles, inverses = slopes.mid, np.zeros(slopes.shape)
    with np.errstate(all="ignore"):
        is_regular = np.isfinite(np.linalg.slogdet(middles)[1])
        is_regular &= np.isfinite(slopes.to_pairs()).all(axis=(1, 2, 3))
        inverses[is_regular] = np.linalg.inv(middles[is_regular])
    inverses[~np.isfinite(inverses).all(axis=(1, 2))] = 0.0
    return inverses
