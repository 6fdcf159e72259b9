"""The monomials in ξ and η that a set keeps, and which pairs of them multiply to each."""

import functools
import itertools
import math
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Integers

ORDER = 12
"""The highest power of time."""


class Basis(NamedTuple):
    """First come the monomials in ξ, by degree. Then come the η, alone and times each ξ in turn.

    A product is kept exactly when its grade is at most the degree. Each ξ has grade 1. The η are
    small, so their grade leaves room for one ξ at most.
    """

    grades: Integers
    firsts: Integers
    """Where each monomial's pairs begin in `left` and `right`, and where the last one's end."""
    left: Integers
    right: Integers
    parents: Integers
    """For each monomial in ξ alone, an earlier one that gives it when multiplied by its side."""
    sides: Integers


def pair_count(sides: int, states: int, degree: int) -> int:
    return math.comb(2 * sides + degree, degree) + states * (2 + 4 * sides * (degree > 2))


@functools.lru_cache(maxsize=8)
def make_basis(sides: int, states: int, degree: int) -> Basis:
    # A monomial is the sorted tuple of its factors. Those from `sides` on are the η.
    of_start = [
        factors
        for count in range(degree + 1)
        for factors in itertools.combinations_with_replacement(range(sides), count)
    ]
    error_grade = degree - 1 if degree > 2 else degree
    links = [factors for factors in of_start if len(factors) + error_grade <= degree]
    monomials = [*of_start, *((*link, sides + i) for link in links for i in range(states))]
    grades = [len(factors) for factors in of_start]
    grades += [len(link) + error_grade for link in links for _ in range(states)]
    place = {factors: index for index, factors in enumerate(monomials)}
    by_grade = sorted(range(len(monomials)), key=grades.__getitem__)
    products = []
    for left, factors in enumerate(monomials):
        for right in by_grade:
            if grades[left] + grades[right] > degree:
                break
            products.append((place[tuple(sorted(factors + monomials[right]))], left, right))
    targets, lefts, rights = np.array(sorted(products), dtype=np.int64).T.copy()
    return Basis(
        np.array(grades, dtype=np.int64),
        np.searchsorted(targets, np.arange(len(monomials) + 1)).astype(np.int64),
        lefts,
        rights,
        np.array([place[factors[:-1]] for factors in of_start], dtype=np.int64),
        np.array([factors[-1] if factors else 0 for factors in of_start], dtype=np.int64),
    )
