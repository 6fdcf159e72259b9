"""Random polynomial fields with boxes and unknown constants, checked against SciPy's solutions."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

import intervalobs as iob

# SciPy's solutions are not exact.
SOLVER_ERROR = 1e-9


class RandomFlow(NamedTuple):
    field: Callable
    """Of the states and then the constants, whose rates are 0."""
    size: int
    box: np.ndarray
    times: np.ndarray

    def with_intervals(self, x):
        return self.field([*x, *(iob.Interval(*side) for side in self.box[self.size :])])[
            : self.size
        ]


def random_flow(random, functions=(lambda x: x,)):
    """Each rate is a sum of monomials up to cubes, each passed through one of the functions."""
    size, constants = random.randint(1, 3), random.randint(0, 2)
    rates = [
        [
            (
                random.uniform(-1, 1),
                random.choice(functions),
                random.choices(range(size), k=random.randint(1, 3)),
            )
            for _ in range(3)
        ]
        for _ in range(size)
    ]
    # Each constant multiplies one term, as an Interval written into the field would.
    scaled = {(random.randrange(size), k): size + k for k in range(constants)}

    def field(x):
        return [
            sum(
                weight
                * function(math.prod(x[j] for j in factors))
                * (x[scaled[i, k]] if (i, k) in scaled else 1)
                for k, (weight, function, factors) in enumerate(terms)
            )
            - x[i] / 2
            for i, terms in enumerate(rates)
        ] + [0] * constants

    centre = np.array([random.uniform(-0.7, 0.7) for _ in range(size + constants)])
    radii = np.array([random.choice([0, 1e-4, 0.03, 0.3]) for _ in centre])
    radii[0] = random.choice([0.01, 0.1, 0.3])
    times = np.cumsum([0, *(random.uniform(0.01, 0.6) for _ in range(3))])
    return RandomFlow(field, size, np.c_[centre - radii, centre + radii], times)


def solve(case, start, until):
    return solve_ivp(
        lambda _, x: case.field(x),
        (0, until),
        start,
        "DOP853",
        dense_output=True,
        rtol=1e-13,
        atol=1e-14,
    ).sol


def check_solutions(random, case, ends, tubes):
    """Solutions from corners and from inside stay within every finite bound."""
    count = int(np.isfinite(ends).all(axis=(1, 2)).sum())
    for _ in range(4 if count > 1 else 0):
        start = [np.clip(random.uniform(2 * lo - hi, 2 * hi - lo), lo, hi) for lo, hi in case.box]
        solution = solve(case, start, case.times[count - 1])
        for k in range(count - 1):
            states = solution(np.linspace(*case.times[k : k + 2], 25))[: case.size].T
            for bounds, inside in ((tubes[k], states), (ends[k + 1], states[-1])):
                assert np.all(bounds[:, 0] - SOLVER_ERROR <= inside)
                assert np.all(inside <= bounds[:, 1] + SOLVER_ERROR)
