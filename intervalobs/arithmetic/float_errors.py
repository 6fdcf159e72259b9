"""Bounds on the rounding errors of plain float arrays, where an interval for each is too slow."""

import math
from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats

UNDERFLOW = 2.0**-700
"""An operation that underflows errs by at most 2^-1075. This covers 2^100 of them, times 2^275."""


def error_share(roundings: int) -> float:
    """γ_n of Higham (2002), which is n·u/(1 - n·u) <= 2·n·u for u = 2^-53.

    A sum of products, each of which meets at most this many roundings, errs by at most this share
    of the sum of their magnitudes, in any order of summation and apart from underflow.
    """
    return roundings * 2.0**-52


def rounded_up(result: Any) -> Any:
    """At least the exact result of the one operation that gave this nearest double."""
    return np.nextafter(result, math.inf)


def rounded_down(result: Any) -> Any:
    return np.nextafter(result, -math.inf)


def sum_up(*terms: Any) -> Any:
    total = terms[0]
    for term in terms[1:]:
        total = rounded_up(total + term)
    return total


def magnitude_sums(values: Floats) -> Floats:
    """At least the exact sum of the magnitudes along the last axis."""
    # Each addition leaves at least 1/(1 + u) of its exact result, and none underflows.
    factor = 1 + error_share(values.shape[-1])
    return np.asarray(rounded_up(np.abs(values).sum(axis=-1) * factor))
