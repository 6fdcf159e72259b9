"""The papers' continuous examples and the standard wide boxes, as fields for any solver."""

import numpy as np
from scipy.integrate import solve_ivp


def _stages(losses, eggs, eaten):
    def field(x):
        supply = sum(rate * x[i] for i, rate in enumerate(eggs) if rate)
        brake = sum(rate * x[i] for i, rate in enumerate(eaten) if rate)
        later = [0.8 * x[i - 1] - losses[i] * x[i] for i in range(1, len(losses))]
        return [supply - x[0] * (losses[0] + brake), *later]

    return field


def _zones(x):
    return [x[0] * (0.275 - 0.07 * x[0]) + 0.1 * x[1], x[1] * (0.4 - x[1] / 4.4) + 0.2 * x[0]]


FLOWS = {
    "El Mazoudi 2008": (
        _stages([1.3, 1, 1, 1, 1], [0, 0, 5, 10, 7.5], [0.2, 0, 0.1, 0.1, 0.1]),
        [5, 8, 10, 10, 8],
    ),
    "Guiro 2008": (_stages([1.3, 0.9, 1], [0, 2.5, 5], [0.2, 0.1, 0.1]), [21, 20, 15]),
    "Guiro 2009, stages": (_stages([1.3, 0.935, 0.925], [0, 5, 5], [0.2, 0.1, 0.1]), [21, 20, 15]),
    "Guiro 2009, zones": (_zones, [5, 3]),
}


def start_box(name: str, spread: float) -> list[list[float]]:
    return [[x * (1 - spread), x * (1 + spread)] for x in FLOWS[name][1]]


def _van_der_pol(x):
    return [x[1], (1 - x[0] ** 2) * x[1] - x[0]]


def _brusselator(x):
    return [1 + x[0] ** 2 * x[1] - 2.5 * x[0], 1.5 * x[0] - x[0] ** 2 * x[1]]


def _lorenz(x):
    return [10 * (x[1] - x[0]), x[0] * (28 - x[2]) - x[1], x[0] * x[1] - 8 * x[2] / 3]


def _laub_loomis(x):
    return [
        1.4 * x[2] - 0.9 * x[0],
        2.5 * x[4] - 1.5 * x[1],
        0.6 * x[6] - 0.8 * x[1] * x[2],
        2 - 1.3 * x[2] * x[3],
        0.7 * x[0] - x[3] * x[4],
        0.3 * x[0] - 3.1 * x[5],
        1.8 * x[5] - 1.5 * x[1] * x[6],
    ]


def _around(centre, radius):
    return [(x - radius, x + radius) for x in centre]


_LAUB_LOOMIS_CENTRE = (1.2, 1.05, 1.5, 2.4, 1, 0.1, 0.45)

BENDING = {
    "Van der Pol": (_van_der_pol, [(1.25, 1.55), (2.35, 2.45)], 7),
    "Brusselator": (_brusselator, _around((1, 1), 0.1), 25),
    "Lorenz": (_lorenz, _around((15, 15, 36), 0.001), 7),
    **{
        f"Laub-Loomis, {radius}": (_laub_loomis, _around(_LAUB_LOOMIS_CENTRE, radius), 20)
        for radius in (0.01, 0.05, 0.1)
    },
}
"""Each field with its box and its last time."""


def sampled_spread(field, box, times, count=2000):
    """The least and greatest of SciPy's solutions from corners, faces and the inside of the box."""
    lower, upper = np.transpose(box)[..., None]
    shares = np.random.default_rng(0).uniform(-1, 2, (len(box), count))
    shares[:, ::2] = shares[:, ::2] > 0.5
    starts = lower + shares.clip(0, 1) * (upper - lower)
    solutions = solve_ivp(
        lambda _, states: np.ravel(field(states.reshape(starts.shape))),
        (0, times[-1]),
        starts.ravel(),
        "DOP853",
        t_eval=times,
        rtol=1e-12,
        atol=1e-14,
    ).y.reshape(*starts.shape, -1)
    return solutions.min(axis=1).T, solutions.max(axis=1).T
