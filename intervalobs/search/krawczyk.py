"""Krawczyk's operator, for one box or for a stack of them along the first axis."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats

_INFLATIONS = 12


def apply(matrices: Interval, vectors: Interval) -> Interval:
    return (matrices * vectors[..., None, :]).sum(axis=-1)


class Krawczyk(NamedTuple):
    """For a centre c and any matrix Y, every root in c + D is in c - Y·f(c) + (I - Y·J)·D.

    D must hold 0, and J the slopes of f all over c + D: the whole line where there are none.
    """

    centre: Floats
    inverse: Interval
    shift: Interval
    """-Y·f(c)."""

    @classmethod
    def at(cls, centre: Floats, residual: Interval, inverse: Floats) -> "Krawczyk":
        return cls(centre, Interval(inverse), -apply(Interval(inverse), residual))

    def spread(self, slopes: Interval) -> Interval:
        """I - Y·J."""
        return Interval(np.eye(self.centre.shape[-1])) - self.inverse @ slopes

    def image(self, spread: Interval, offsets: Interval) -> Interval:
        return self.shift + apply(spread, offsets)

    def prove(self, slopes_over: Callable[[Interval], Interval], covered: Interval) -> Interval:
        """A box with exactly one root, and no other in c + `covered`; empty where not proved.

        If the image of D lies inside D, then c + D holds exactly one root.
        """
        proved = np.full((*self.centre.shape, 2), (np.inf, -np.inf))
        is_open = np.ones(self.centre.shape[:-1], dtype=bool)
        image = self.shift
        for _ in range(_INFLATIONS):
            # Several ulps wide, so that the rounded box returned is still inside c + D.
            with np.errstate(over="ignore"):
                reach = 2 * abs(image).hi + 8 * np.spacing(np.abs(self.centre)) + 1e-300
            reach = np.maximum(reach, abs(covered).hi)
            is_open &= np.isfinite(reach).all(axis=-1)
            if not is_open.any():
                break
            offsets = Interval.unchecked(-reach, reach)
            image = self.image(self.spread(slopes_over(offsets + self.centre)), offsets)
            is_new = is_open & np.all(abs(image).hi < reach, axis=-1)
            proved[is_new] = (image + self.centre).to_pairs()[is_new]
            is_open &= ~is_new
        return Interval.unchecked(proved[..., 0], proved[..., 1])
