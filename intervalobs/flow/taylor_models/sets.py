"""The set of solutions at one time: a polynomial in the start, plus a zonotope."""

from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.float_errors import (
    UNDERFLOW,
    error_share,
    magnitude_sums,
    rounded_down,
    rounded_up,
    sum_up,
)
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.flow.taylor_models.basis import Basis
from intervalobs.flow.taylor_models.guessing.shapes import principal_axes

# A side thinner than this share of its size goes into the zonotope.
_THIN = 1e-13
# This keeps products clear of underflow, which is slow.
_LEAST_RADIUS = 1e-150
_SPARE_GENERATORS = 60
_GENERATORS_A_STATE = 10


class BentSet(NamedTuple):
    """The solution from the start P₀(ξ) lies in P(ξ) + G·ζ for some ζ in a cube.

    So does every other solution from the box, for a ξ of its own.
    """

    polynomial: Floats
    """States × monomials in ξ."""
    generators: Floats
    """G, as states × any number."""
    radii: Floats
    """Positive, and at least the zonotope's reach in each state. η is G·ζ divided by these."""


def wide_sides(box: Floats) -> Integers:
    radii = box[:, 1] / 2 - box[:, 0] / 2
    return np.flatnonzero(radii > _THIN * np.abs(box).max(axis=1) + _LEAST_RADIUS)


def from_box(box: Floats, sides: Integers, basis: Basis) -> BentSet:
    """P₀ stays inside the box, so that each of its values is a true start."""
    whole = Interval.unchecked(box[:, 0], box[:, 1])
    centre = whole.mid
    inside = rounded_down(np.minimum(box[:, 1] - centre, centre - box[:, 0]))
    slopes = np.zeros(len(box))
    slopes[sides] = np.maximum(inside[sides], 0.0)
    polynomial = np.zeros((len(box), len(basis.parents)))
    polynomial[:, 0] = centre
    polynomial[sides, 1 + np.arange(len(sides))] = slopes[sides]
    return _with_radii(polynomial, np.diag(rounded_up(abs(whole - centre).hi - slopes)))


def _with_radii(polynomial: Floats, generators: Floats) -> BentSet:
    return BentSet(polynomial, generators, np.maximum(magnitude_sums(generators), _LEAST_RADIUS))


def advance(start: BentSet, image: Floats, slack: Floats) -> BentSet:
    """The set that is within `slack` of `image`, a polynomial in the start's ξ and η."""
    size, count = start.polynomial.shape
    scaled = start.generators / start.radii[:, None]
    # Block 0 is linear in η. Each later block is that times one ξ, so it is only bounded.
    blocks = image[:, count:].reshape(size, -1, size)
    moved = np.einsum("ibj,jg->ibg", blocks, scaled)
    # Each row of `scaled` has magnitudes that sum to at most 1, before its one rounding.
    weight = magnitude_sums(image[:, count:])
    rounding = rounded_up((error_share(size + 1) + UNDERFLOW) * 2 * weight)
    loose = sum_up(slack, magnitude_sums(moved[:, 1:].reshape(size, -1)), rounding, UNDERFLOW)
    kept = moved[:, 0]
    if kept.shape[1] > _SPARE_GENERATORS + _GENERATORS_A_STATE * size:
        order = np.argsort(np.abs(kept / (weight + loose)[:, None]).sum(axis=0), kind="stable")
        small, large = np.array_split(order, 2)
        merged, doubt = _merge(kept[:, small], weight + loose)
        kept, loose = np.hstack([kept[:, large], merged]), sum_up(loose, doubt)
    return _with_radii(image[:, :count], np.hstack([kept, np.diag(loose)]))


def _merge(generators: Floats, units: Floats) -> tuple[Floats, Floats]:
    """As many generators as states, and a box, which together hold the zonotope of these."""
    frame, coordinates = principal_axes(generators, units)
    # Each generator is frame·coordinates plus a residual, whatever those two are.
    residuals = generators - np.einsum("ij,jg->ig", frame, coordinates)
    merged = frame * magnitude_sums(coordinates)
    rounding = rounded_up(error_share(len(frame) + 3) * magnitude_sums(merged))
    return merged, sum_up(2 * magnitude_sums(residuals), rounding, UNDERFLOW)
