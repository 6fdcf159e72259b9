"""The standard estimation problems as a user of intervalobs writes them, at default options."""

import numpy as np

import intervalobs as iob
from benchmarks.measurement import Measurement, measure_each
from benchmarks.solvers import any_release
from benchmarks.standard_systems import SYSTEMS, History

WARM_UP_STEPS = 15


def estimate_each(cases: list[tuple[str, History]]) -> Measurement:
    """Each answer is the bounds at each time, and how many rows did not converge."""
    _estimate(*cases[0], WARM_UP_STEPS)
    return measure_each(_estimate, cases)


def _estimate(name: str, history: History, steps: int | None = None):
    system = SYSTEMS[name]
    model, series = MODELS[name](system.inputs[:steps], history.readings[:steps])
    result = iob.estimate(model, series, corrected=system.is_corrected)
    unconverged = sum(status != "converged" for status in result.status)
    return result.bounds[: len(history.states)], unconverged


def rational(_, readings):
    def step(x, u):
        return [
            x[0] * (3 - x[0] / 7 - 4 * x[1] / (4 + x[0])),
            x[1] * (-2 + 3 * x[0] / (4 + x[0])),
        ]

    model = iob.DiscreteModel(
        step,
        lambda x, u: [x[0] - iob.sin(x[1] / 2), (1 - x[0]) * x[1]],
        prior=[(3, 7), (-0.5, 1.5)],
        process_noise=0.5,
        measurement_noise=0.2,
        inputs=0,
    )
    return model, iob.Series(outputs=readings)


def lotka_volterra(_, readings):
    return any_release.lotka_volterra(*readings.ravel())


def range_only(inputs, readings):
    def step(x, u):
        error = iob.Interval(-0.01, 0.01)
        length, heading = 0.03 * (u[0] + error), u[1] + error
        return [x[0] + length * iob.cos(heading), x[1] + length * iob.sin(heading)]

    model = iob.DiscreteModel(
        step,
        lambda x, u: iob.sqrt((x[0] - u[2]) ** 2 + (x[1] - u[3]) ** 2),
        prior=[(-20, 20)] * 2,
        measurement_noise=0.1,
        inputs=4,
    )
    ranges = [None if np.isnan(y) else y for y in readings.ravel()]
    return model, iob.Series(inputs=inputs, outputs=ranges)


def six_tanks(_, readings):
    def step(x, u):
        roots, fed = [0, *map(iob.sqrt, x)], [0.1, 0, 0, 0.1, 0.1, 0]
        return [x[i] + 0.0332 * (roots[i] - roots[i + 1] + fed[i]) for i in range(6)]

    model = iob.DiscreteModel(
        step,
        lambda x, u: [x[1], x[3], x[4]],
        prior=[(16, 24)] * 6,
        process_noise=0.001,
        measurement_noise=0.2,
        inputs=0,
    )
    return model, iob.Series(outputs=readings)


def bearings(inputs, readings):
    def step(x, u):
        return [x[0] + 0.5 * iob.cos(x[2]), x[1] + 0.5 * iob.sin(x[2]), x[2] + 0.05 * u[0]]

    model = iob.DiscreteModel(
        step,
        lambda x, u: iob.arctan2(u[2] - x[1], u[1] - x[0]) - x[2],
        prior=[(-10, 10), (-10, 10), (-3.2, 3.2)],
        process_noise=[0.01, 0.01, 0.0015],
        measurement_noise=0.1,
        inputs=3,
        angles=[0],
    )
    return model, iob.Series(inputs=inputs, outputs=readings)


def bi_exponential(times, readings):
    model = iob.DiscreteModel(
        None,
        lambda p, t: p[0] * iob.exp(-p[1] * t) + p[2] * iob.exp(-p[3] * t),
        prior=[(2, 60), (0, 1), (-30, -1), (0, 0.5)],
    )
    errors = 0.05 * abs(readings) + 0.1
    ranges = [iob.Range(y - e, y + e) for y, e in zip(readings.flat, errors.flat, strict=True)]
    return model, iob.Series(inputs=times, outputs=ranges)


MODELS = {
    "rational": rational,
    "Lotka-Volterra": lotka_volterra,
    "range only": range_only,
    "six tanks": six_tanks,
    "bearings": bearings,
    "bi-exponential": bi_exponential,
}
