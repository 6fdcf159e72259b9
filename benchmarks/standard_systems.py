"""The field's standard estimation problems, simulated in NumPy alone.

A formula takes its functions from its last argument, which is `numpy` or `codac`. Unknown constants
are the last states.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

STEPS = 100
BEACONS = np.array([(8, 3), (0, 5), (-2, 1)])
RANGE_TIMES = [10, 50, 67]


class System(NamedTuple):
    step: Callable
    """Of the state, the input, the disturbances and the functions."""
    output: Callable
    """Of the state, the input and the functions."""
    prior: list[tuple[float, float]]
    start: list[float]
    disturbance: list[float]
    noise: float
    inputs: np.ndarray = np.empty((STEPS, 0))
    read_at: list[int] | slice = slice(None)
    reads_angles: bool = False
    is_corrected: bool = False


class History(NamedTuple):
    states: np.ndarray
    """The true ones, up to the time whose bounds are compared."""
    readings: np.ndarray
    """A row for each step, of NaN if nothing was read."""
    errors: np.ndarray
    """How far each reading may be off."""


def _rational(x, u, w, functions):
    return [
        x[0] * (3 - x[0] / 7 - 4 * x[1] / (4 + x[0])) + w[0],
        x[1] * (-2 + 3 * x[0] / (4 + x[0])) + w[1],
    ]


def _lotka_volterra(x, u, w, functions):
    prey, predators, b, c = x
    return [prey * (1 + 0.05 * (1 - b * predators)), predators * (1 + 0.05 * (c * prey - 1)), b, c]


def _dead_reckoning(x, u, d, functions):
    length, heading = 0.03 * (u[0] + d[0]), u[1] + d[1]
    return [x[0] + length * functions.cos(heading), x[1] + length * functions.sin(heading)]


def _voyage():
    """Each row is the speed, the heading and the place of a beacon."""
    t = 0.03 * np.arange(STEPS)
    east, north = 1 - 10 * np.sin(t), 1 + 10 * np.cos(2 * t)
    beacons = np.zeros((STEPS, 2))
    beacons[RANGE_TIMES] = BEACONS
    return np.column_stack([np.hypot(east, north), np.arctan2(north, east), beacons])


def _tanks(x, u, w, functions):
    roots, fed = [0, *map(functions.sqrt, x)], [0.1, 0, 0, 0.1, 0.1, 0]
    return [x[i] + 0.0332 * (roots[i] - roots[i + 1] + fed[i]) + w[i] for i in range(6)]


def _unicycle(x, u, w, functions):
    rates = [10 * functions.cos(x[2]), 10 * functions.sin(x[2]), u[0]]
    return [x[i] + 0.05 * rates[i] + w[i] for i in range(3)]


def _turns():
    """Each row is the rate of turn and the place of a beacon."""
    t = 0.05 * np.arange(STEPS)
    return np.column_stack([3 * np.sin(t) ** 2 + t / 100, BEACONS[np.arange(STEPS) % 3]])


def _bearing(x, u, functions):
    arctan2 = np.arctan2 if functions is np else functions.atan2
    return [arctan2(u[2] - x[1], u[1] - x[0]) - x[2]]


def _two_decays(p, u, functions):
    return [p[0] * functions.exp(-u[0] * p[1]) + p[2] * functions.exp(-u[0] * p[3])]


SYSTEMS = {
    # After Rego, Raffo and Scott.
    "rational": System(
        _rational,
        lambda x, u, functions: [x[0] - functions.sin(x[1] / 2), (1 - x[0]) * x[1]],
        prior=[(3, 7), (-0.5, 1.5)],
        start=[5.2, 0.65],
        disturbance=[0.5, 0.5],
        noise=0.2,
        is_corrected=True,
    ),
    "Lotka-Volterra": System(
        _lotka_volterra,
        lambda x, u, functions: [x[0]],
        prior=[(49, 51), (49, 51), (0.005, 0.02), (0.01, 0.04)],
        start=[50, 50, 0.01, 0.02],
        disturbance=[],
        noise=1.5,
    ),
    # After Codac's tutorial.
    "range only": System(
        _dead_reckoning,
        lambda x, u, functions: [functions.sqrt((x[0] - u[2]) ** 2 + (x[1] - u[3]) ** 2)],
        prior=[(-20, 20)] * 2,
        start=[10, 0],
        disturbance=[0.01, 0.01],
        noise=0.1,
        inputs=_voyage(),
        read_at=RANGE_TIMES,
    ),
    # After CORA's example.
    "six tanks": System(
        _tanks,
        lambda x, u, functions: [x[1], x[3], x[4]],
        prior=[(16, 24)] * 6,
        start=list(20 + 3 * np.sin(np.arange(6))),
        disturbance=[0.001] * 6,
        noise=0.2,
    ),
    "bearings": System(
        _unicycle,
        _bearing,
        prior=[(-10, 10), (-10, 10), (-3.2, 3.2)],
        start=[0, 0, 0],
        disturbance=[0.01, 0.01, 0.0015],
        noise=0.1,
        inputs=_turns(),
        reads_angles=True,
    ),
    # After Jaulin and Walter. The readings are given, and this start fits them all.
    "bi-exponential": System(
        lambda p, u, w, functions: list(p),
        _two_decays,
        prior=[(2, 60), (0, 1), (-30, -1), (0, 0.5)],
        start=[20, 0.4, -8, 0.1],
        disturbance=[],
        noise=0.1,
        inputs=np.c_[[0.75, 1.5, 2.25, 3, 6, 9, 13, 17, 21, 25]],
    ),
}
DECAY_READINGS = np.c_[[7.39, 4.09, 1.74, 0.097, -2.57, -2.71, -2.07, -1.44, -0.98, -0.66]]


def simulate(name: str, seed: int) -> History:
    """Every noise is uniform."""
    system, random = SYSTEMS[name], np.random.default_rng(seed)
    steps = len(system.inputs)
    disturbances = system.disturbance * random.uniform(-1, 1, (steps, len(system.disturbance)))
    states = unroll(system, system.start, disturbances)
    if name == "bi-exponential":
        return History(states, DECAY_READINGS, system.noise + 0.05 * abs(DECAY_READINGS))
    exact = outputs(system, states)
    readings = np.full(exact.shape, np.nan)
    noisy = exact + system.noise * random.uniform(-1, 1, exact.shape)
    readings[system.read_at] = (wrap(noisy) if system.reads_angles else noisy)[system.read_at]
    compared = states[:-1] if system.is_corrected else states
    return History(compared, readings, np.full(exact.shape, system.noise))


def unroll(system: System, start, disturbances: np.ndarray) -> np.ndarray:
    states = [list(start)]
    for u, w in zip(system.inputs, disturbances, strict=True):
        states.append(system.step(states[-1], u, w, np))
    return np.array(states, dtype=float)


def outputs(system: System, states: np.ndarray) -> np.ndarray:
    return np.transpose(system.output(states[: len(system.inputs)].T, system.inputs.T, np))


def wrap(angles: np.ndarray) -> np.ndarray:
    return (angles + np.pi) % (2 * np.pi) - np.pi
