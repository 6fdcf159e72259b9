"""How width and time depend on the horizon: the measurement behind the default.

Prints, for each stock, the mean width relative to the longest horizon, and the CPU seconds.
"""

import os
import time
from pathlib import Path

import numpy as np

import intervalobs as iob

HORIZONS = (3, 5, 8, 12, 20)
STEPS = 20


def simulated(ages, law, deviations):
    model = iob.AgeStructuredModel(
        [5] * ages,
        np.linspace(0.24, 0.42, ages),
        "0.2",
        iob.Recruitment(law, 1, "0.0002"),
        deviations=deviations,
    )
    effort = np.random.default_rng(1).uniform(0.8, 1.2, STEPS)
    return model, iob.simulate(model, model.invariant_box(1).mid, effort).series


def stocks():
    for ages in (3, 10):
        yield f"{ages} ages, catch noise", *simulated(ages, "ricker", {"catch": (0.95, 1.05)})
        both = {"catch": (0.95, 1.05), "recruitment": (0.7, 1.3)}
        yield f"{ages} ages, catch and recruitment noise", *simulated(ages, "ricker", both)
    if "INTERVALOBS_REFERENCE_DATA" not in os.environ:
        print("The real stocks are skipped: INTERVALOBS_REFERENCE_DATA is not set.")
        return
    for path in sorted(Path(os.environ["INTERVALOBS_REFERENCE_DATA"]).glob("stocks/*/series.csv")):
        folder = path.parent
        yield (
            folder.name,
            iob.load_model(folder / "model.toml"),
            iob.read_series(folder / "series.csv"),
        )


def main():
    print("| stock |", " | ".join(map(str, HORIZONS)), "|")
    print("|---" * (1 + len(HORIZONS)) + "|")
    for name, model, series in stocks():
        iob.estimate(model, series[:2])
        runs = []
        for horizon in HORIZONS:
            start = time.process_time()
            result = iob.estimate(model, series, horizon)
            runs.append(((result.upper - result.lower)[STEPS // 2 :], time.process_time() - start))
        cells = [f"{np.mean(width / runs[-1][0]):.3f}, {seconds:.2f} s" for width, seconds in runs]
        print(f"| {name} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
