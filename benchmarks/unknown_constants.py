"""Continuous models with unknown constants, and what their data admit, by NumPy and SciPy alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import minimize

_NUDGE, _AIM = 1e-30, 1 - 1e-4


class Problem(NamedTuple):
    field: Callable
    catch: Callable
    prior: list
    ranges: dict
    truth: list
    """The first state, and then the constants."""
    efforts: np.ndarray
    interval: float
    noise: float
    is_total: bool

    @property
    def times(self):
        return self.interval * np.arange(len(self.efforts) + 1)


def _zones(x, u, p):
    return [
        x[0] * (0.7 * (1 - x[0] / p["K"]) - 0.2 - 0.25 * u) + 0.1 * x[1],
        x[1] * (0.5 * (1 - x[1] / 2.2) - 0.1) + 0.2 * x[0],
    ]


def _schaefer(x, u, p):
    return [x[0] * (p["r"] * (1 - x[0] / p["K"]) - p.get("q", 0.2) * u)]


def _stages(x, u, p):
    return [
        2.5 * x[1] + 5 * x[2] - x[0] * (1.3 + 0.2 * x[0] + 0.1 * x[1] + 0.1 * x[2]),
        0.8 * x[0] - 0.9 * x[1],
        0.8 * x[1] - (0.8 + p["m"] + p["q"] * u) * x[2],
    ]


def _predators(x, u, p):
    return [x[0] * (p["a"] - x[1]), x[1] * (x[0] - 1)]


def _waves(mean, size, count):
    return mean + size * np.sin(np.arange(count) / 2)


_SCHAEFER = Problem(
    _schaefer,
    lambda x, u, p: p.get("q", 0.2) * u * x[0],
    [(20, 200)],
    {"r": (0.2, 1), "K": (50, 200)},
    [80, 0.5, 100],
    _waves(1.2, 1, 20),
    interval=1,
    noise=0.05,
    is_total=True,
)
PROBLEMS = {
    "two zones: capacity": Problem(
        _zones,
        lambda x, u, p: 0.25 * u * x[0],
        [(0, 20), (0, 20)],
        {"K": (5, 20)},
        [4, 2, 10],
        _waves(0.9, 0.5, 10),
        interval=1,
        noise=0.05,
        is_total=True,
    ),
    "Schaefer: r, K": _SCHAEFER,
    "Schaefer: r, K, catchability": _SCHAEFER._replace(
        ranges={**_SCHAEFER.ranges, "q": (0.1, 0.4)}, truth=[80, 0.5, 100, 0.2], is_total=False
    ),
    "three stages: mortality, catchability": Problem(
        _stages,
        lambda x, u, p: p["q"] * u * x[2],
        [(0, 25)] * 3,
        {"m": (0.01, 0.3), "q": (0.1, 0.3)},
        [21, 20, 15, 0.05, 0.15],
        _waves(1, 0.8, 30),
        interval=0.25,
        noise=0.02,
        is_total=False,
    ),
    "predator and prey: growth": Problem(
        _predators,
        lambda x, u, p: x[0],
        [(0.2, 3)] * 2,
        {"a": (0.5, 1.5)},
        [1.5, 0.7, 1],
        np.zeros(30),
        interval=0.25,
        noise=0.05,
        is_total=False,
    ),
}


def _shoot(problem, point):
    """The true catches and then the last state and constants, with their slopes by the point."""
    size, count = len(problem.prior), len(point)
    nudged = point[:, None] + 1j * _NUDGE * np.eye(count)
    x, p = nudged[:size], dict(zip(problem.ranges, nudged[size:], strict=True))
    catches = []
    for u in problem.efforts:

        def rate(_, flat, u=u):
            z = flat.reshape(-1, count)
            return np.ravel([*problem.field(z, u, p), problem.catch(z, u, p)])

        start = np.append(x, np.zeros(count))
        path = solve_ivp(rate, (0, problem.interval), start, "DOP853", rtol=1e-10, atol=1e-12)
        end = path.y[:, -1].reshape(-1, count)
        catches.append(end[-1] if problem.is_total else problem.catch(x, u, p))
        x = end[:-1]
    values = np.array([*catches, *x, *nudged[size:]])
    return values[:, 0].real, values.imag / _NUDGE


def simulate(problem, seed=0):
    catches = _shoot(problem, np.array(problem.truth, dtype=float))[0][: len(problem.efforts)]
    return catches * (1 + problem.noise * np.random.default_rng(seed).uniform(-1, 1, len(catches)))


def admissible_ends(problem, catches):
    """Last states and constants that fit the catches: the truth's, and each pushed both ways."""
    truth, steps = np.array(problem.truth, dtype=float), len(catches)
    limits = np.array([*problem.prior, *problem.ranges.values()]) / truth[:, None]
    shots = {}

    def shoot(scaled):
        if scaled.tobytes() not in shots:
            values, slopes = _shoot(problem, scaled * truth)
            shots[scaled.tobytes()] = values, slopes * truth
        return shots[scaled.tobytes()]

    # A true catch over its report lies between these.
    least, most = 1 / (1 + _AIM * problem.noise), 1 / (1 - _AIM * problem.noise)
    fits = {
        "type": "ineq",
        "fun": lambda z: np.ravel(
            [shoot(z)[0][:steps] / catches - least, most - shoot(z)[0][:steps] / catches]
        ),
        "jac": lambda z: np.kron([[1], [-1]], shoot(z)[1][:steps] / catches[:, None]),
    }
    ends = [shoot(np.ones(len(truth)))[0][steps:]]
    for place, sign in np.ndindex(len(truth), 2):
        weight = (-1) ** sign / ends[0][place]
        found = minimize(
            lambda z, k=steps + place, weight=weight: tuple(weight * part[k] for part in shoot(z)),
            np.ones(len(truth)),
            jac=True,
            method="SLSQP",
            bounds=limits,
            constraints=fits,
            options={"ftol": 1e-7},
        )
        values = shoot(found.x)[0]
        if np.all(np.abs(catches / values[:steps] - 1) <= problem.noise):
            ends.append(values[steps:])
    return np.array(ends)
