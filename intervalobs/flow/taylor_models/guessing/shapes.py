"""How a set bends, which side of the box is to blame, and along which axes its remainder lies."""

from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.flow.taylor_models.basis import Basis


class Shape(NamedTuple):
    """How a set bent along its course."""

    shares: Floats
    """Each wide side's part in the highest terms."""
    decay: float
    """The greatest ratio of the terms of one degree to those of the degree before."""


def principal_axes(generators: Floats, units: Floats) -> tuple[Floats, Floats]:
    """A frame along which the generators lie, and their coordinates in it."""
    scaled = np.nan_to_num(generators / units[:, None], posinf=0.0, neginf=0.0)
    axes = np.linalg.eigh(np.einsum("ig,jg->ij", scaled, scaled))[1]
    return axes * units[:, None], np.einsum("ij,ig->jg", axes, scaled)


class Watch:
    """Sees how a set bends along its course."""

    def __init__(self, basis: Basis, states: int) -> None:
        exponents = np.zeros((len(basis.parents), basis.sides.max() + 1))
        for term in range(1, len(exponents)):
            exponents[term] = exponents[basis.parents[term]]
            exponents[term, basis.sides[term]] += 1
        degree = exponents.sum(axis=1)
        # The highest terms are most like those that are left out. The rest break ties.
        self._weights = exponents * np.where(degree >= degree.max() - 1, 1, 1e-20)[:, None]
        self._widths, self._sizes = np.zeros((2, states))
        self._bends = np.zeros(exponents.shape[1])
        self._degrees = degree.astype(np.int64)
        self._decay = 0.0

    def shape(self) -> Shape:
        return Shape(self._bends / (self._bends.sum() + 1e-300), self._decay)

    def note(self, polynomial: Floats) -> None:
        magnitudes = np.abs(polynomial)
        self._widths = np.maximum(self._widths, magnitudes[:, 1:].sum(axis=1))
        self._sizes = np.maximum(self._sizes, magnitudes[:, 0] + self._widths)
        scaled = (magnitudes / (self._widths[:, None] + 1e-300)).sum(axis=0)
        self._bends += np.einsum("t,ts->s", scaled, self._weights)
        by_degree = np.bincount(self._degrees, scaled)
        if len(by_degree) > 2:
            # Two degrees are taken, since symmetry can make every other one vanish.
            last = len(by_degree) - 1
            for degree in range(max(last - 1, 2), last + 1):
                ratio = by_degree[degree] / (by_degree[1] + 1e-300)
                self._decay = max(self._decay, float(ratio ** (1 / (degree - 1))))

    def is_lost(self, radii: Floats) -> bool:
        """Whether the remainder has outgrown the polynomial, after which it seldom recovers."""
        sizes = self._sizes + 1e-6 * self._sizes.max()
        return bool(np.max(radii / sizes) > np.max(self._widths / sizes))
