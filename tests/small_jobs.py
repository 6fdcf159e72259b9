"""A few small windows, searches and flows. Run as a script, it prints their exact results."""

import json

import numpy as np

import intervalobs as iob
from intervalobs.expression.function import trace
from intervalobs.flow.taylor_models.course import Follower
from intervalobs.flow.taylor_models.programme import Programme


def noisy_stock():
    model = iob.AgeStructuredModel(
        [0, 2, 5],
        ["0.2", "0.3", "0.4"],
        "0.2",
        {"law": "ricker", "alpha": 1, "beta": "0.0002"},
        prior={"upper": [3000] * 3},
        deviations={"catch": (0.95, 1.05), "recruitment": (0.8, 1.2), "fishing": (0.9, 1.1)},
    )
    return iob.estimate(model, iob.Series(effort=[1, 2], catch=[800, 1100]), budget=12).bounds


def own_model():
    model = iob.DiscreteModel(
        lambda x, u, p: [p["r"] * iob.sin(x[0]) + u, iob.minimum(x[0], x[1]) / (1 + x[0] ** 2)],
        lambda x, u, p: [iob.sqrt(1 + x[0] * x[0]) + iob.log(2 + x[1])],
        [(-1, 1)] * 2,
        measurement_noise=0.05,
        parameters={"r": iob.Range(0, 1)},
    )
    return iob.estimate(model, iob.Series(inputs=[0.1, 0.2], outputs=[1.9, 1.8]), budget=25).bounds


def constrained_minimum():
    found = iob.minimize(
        lambda z: (z[0] ** 2 - 1) ** 2 + iob.exp(z[1]) * z[0] + abs(z[1]),
        [(-2, 2), (-1, 1)],
        constraints=lambda z: [-z[0] - z[1] - 0.5],
        budget=40,
    )
    return found.value.to_pairs()


def roots():
    found = iob.find_roots(lambda z: [z @ z - 2, z[0] - iob.exp(z[1])], [(-2, 2), (-2, 2)])
    return [root.box.to_pairs() for root in found.roots]


def flow():
    found = iob.enclose_flow(
        lambda x: [x[1], -iob.sin(x[0])], [(0.5, 0.51), (0, 0)], [0, 0.1], tolerance=0.9
    )
    return found.lower, found.upper


def bending_flow():
    field = trace(lambda x: [iob.sin(x[0]) / iob.sqrt(2 + x[0] ** 2)], 1)
    times = np.array([[0.0, 0.0], [0.05, 0.05]])
    return Follower(Programme(field), np.array([[0.5, 0.6]]), 3, times, 1, 0.01, 99).run().path.ends


def samples():
    model = iob.ContinuousModel(
        lambda x, u, p: -p["m"] * x,
        lambda x, u, p: x,
        [(1, 2)],
        parameters={"m": iob.Range(0, 1)},
        measurement_noise=0.1,
    )
    return iob.estimate(model, iob.Series(outputs=[1.5], times=[0]), budget=60).bounds


def derived_functions():
    x = iob.Interval([0.3, 1.5], [0.4, 50])
    functions = (iob.tan, iob.arcsin, iob.arccosh, iob.arctanh, iob.sinh, iob.expm1, iob.log1p)
    return [y.to_pairs() for y in (iob.arctan2(x, -x[::-1]), *(f(x) for f in functions))]


def run_all():
    discrete = (derived_functions, noisy_stock, own_model, constrained_minimum, roots)
    jobs = (*discrete, flow, bending_flow, samples)
    return {job.__name__: [float(x).hex() for x in np.ravel(job())] for job in jobs}


if __name__ == "__main__":
    print(json.dumps(run_all()))
