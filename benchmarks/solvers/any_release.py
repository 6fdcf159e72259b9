"""Jobs that every release can do. Run as a script, it does one and prints JSON.

It imports nothing of the benchmarks, so that PYTHONPATH alone chooses the release.
"""

import json
import math
import sys
import time
from pathlib import Path

import numpy as np

import intervalobs as iob

FED_TANKS = {1, 4, 5, 7, 9, 10, 13, 15, 16, 19, 21, 22, 25, 27, 28}
READ_TANKS = [2, 4, 5, 7, 8, 10, 11, 13, 14, 16, 17, *range(19, 24), *range(25, 30)]


def arithmetic():
    x, y = iob.Interval(1, 2), iob.Interval([1, 2], [3, 4])
    return iob.exp((x * y + x / y - x) ** 2) + iob.sqrt(y) * iob.sin(x)


def minimize():
    def camel(z):
        x, y = z
        return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2

    return iob.minimize(camel, [(-3, 3), (-2, 2)])


def stock_files(folder):
    return iob.load_model(Path(folder) / "model.toml"), iob.read_series(Path(folder) / "series.csv")


def tanks():
    """After the example of CORA."""

    def step(x, _):
        roots = [0, *map(iob.sqrt, x)]
        inflows = [0.00332 if i + 1 in FED_TANKS else 0 for i in range(30)]
        return [x[i] + 0.0332 * (roots[i] - roots[i + 1]) + inflows[i] for i in range(30)]

    model = iob.DiscreteModel(
        step,
        lambda x, _: [x[i - 1] for i in READ_TANKS],
        [(16, 24)] * 30,
        process_noise=0.001,
        measurement_noise=0.2,
        inputs=0,
    )
    return model, iob.simulate(model, 20 + 3 * np.sin(np.arange(30)), steps=15).series


def unknown_mortality():
    keys = {
        "fecundity": [0, 0.5, 1, 2, 3],
        "catchability": [0.1, 0.2, 0.3, 0.3, 0.3],
        "recruitment": {"law": "beverton-holt", "alpha": 2, "beta": 0.001},
        "plus_group": True,
        "prior": {"upper": [5000] * 5},
        "deviations": {
            "catch_at_age": (0.84, 1.16),
            "fishing": (0.84, 1.16),
            "recruitment": (0.49, 2.01),
        },
        "surveys": {"trawl": {"catchability": 0.01, "deviation": (0.69, 1.41)}},
    }
    effort = [1 + 0.4 * math.sin(year) for year in range(12)]
    truth = iob.AgeStructuredModel(mortality=0.2, **keys)
    run = iob.simulate(truth, [1500, 1000, 600, 400, 500], effort, by_age=True)
    return iob.AgeStructuredModel(mortality=iob.Range(0.1, 0.4), **keys), run.series


def long_lived(ages=50, years=60):
    """A slow stock with survival deviations, of which only the total catch is read."""
    model = iob.AgeStructuredModel(
        fecundity=[min(age / 15, 1) for age in range(ages)],
        catchability=[0.02 + 0.06 * min(age / 10, 1) for age in range(ages)],
        mortality=0.08,
        recruitment={"law": "beverton-holt", "alpha": 1, "beta": 0.001},
        plus_group=True,
        prior={"upper": [2000] * ages},
        deviations={"catch": (0.95, 1.05), "recruitment": (0.7, 1.4), "survival": (0.98, 1.02)},
    )
    effort = [1 + 0.3 * math.sin(year / 3) for year in range(years)]
    return model, iob.simulate(model, 800 * np.exp(-0.14 * np.arange(ages)), effort).series


def lotka_volterra(*prey_counts):
    def step(x, _, p):
        prey, predators = x
        return [
            prey + 0.05 * prey * (1 - p["b"] * predators),
            predators + 0.05 * predators * (p["c"] * prey - 1),
        ]

    model = iob.DiscreteModel(
        step,
        lambda x, _, p: [x[0]],
        [(49, 51)] * 2,
        measurement_noise=1.5,
        parameters={"b": iob.Range(0.005, 0.02), "c": iob.Range(0.01, 0.04)},
        inputs=0,
    )
    return model, iob.Series(outputs=[float(count) for count in prey_counts])


def timed_estimate(model, series):
    # A long series also warms up what is carried between windows.
    iob.estimate(model, series[: max(2, len(series) // 8)])
    start, cpu = time.perf_counter(), time.process_time()
    result = iob.estimate(model, series)
    return {
        "seconds": time.perf_counter() - start,
        "cpu": time.process_time() - cpu,
        "horizon": result.horizon,
        "widths": np.diff(result.bounds[1:]).ravel().tolist(),
        "unconverged": sum(status != "converged" for status in result.status),
    }


if __name__ == "__main__":
    made = globals()[sys.argv[1]](*sys.argv[2:])
    print(json.dumps(timed_estimate(*made) if isinstance(made, tuple) else None))
