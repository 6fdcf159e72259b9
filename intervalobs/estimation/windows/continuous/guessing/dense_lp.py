"""Linear programs in a few variables, for which a call to a general solver costs too much."""

import numpy as np

from intervalobs.arithmetic.pairs import Floats

_SLACK = 1e-10
_PIVOTS_A_VARIABLE = 12


def least_point(costs: Floats, rows: Floats, limits: Floats, box: Floats) -> Floats | None:
    """Minimise costs·y in a box, with rows·y <= limits, by the dual simplex method."""
    size = len(costs)
    identity = np.eye(size)
    rows = np.concatenate([-identity, identity, rows])
    limits = np.concatenate([-box[:, 0], box[:, 1], limits])
    basis = np.arange(size) + size * (costs < 0)
    inverse = rows[basis]
    # With no cost at 0, ties are rare.
    multipliers = np.abs(costs) + 1e-7
    for _ in range(_PIVOTS_A_VARIABLE * size):
        # Unlike `@`, einsum does not share its sums among threads.
        point: Floats = np.einsum("ij,j->i", inverse, limits[basis])
        excess = np.einsum("ij,j->i", rows, point) - limits
        entering = excess.argmax()
        if excess[entering] <= _SLACK:
            return point
        rates = np.einsum("i,ij->j", rows[entering], inverse)
        ratios = np.where(rates > _SLACK, multipliers / rates, np.inf)
        leaving = ratios.argmin()
        if not ratios[leaving] < np.inf:
            return None
        multipliers -= ratios[leaving] * rates
        multipliers[leaving] = ratios[leaving]
        column = inverse[:, leaving] / rates[leaving]
        inverse -= column[:, None] * rates
        inverse[:, leaving] = column
        basis[leaving] = entering
    return None
