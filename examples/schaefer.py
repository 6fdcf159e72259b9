"""A model of your own: a Schaefer surplus-production stock whose growth rate is unknown.

The catch is known, and a survey index follows the biomass to within 10%.
"""

import sys

import numpy as np

import intervalobs as iob


def step(x, catch, p):
    return x[0] + p["growth"] * (x[0] * (1 - x[0] / p["capacity"])) - catch


def index(x, catch, p):
    return p["catchability"] * x[0]


def build(growth):
    return iob.DiscreteModel(
        step,
        index,
        prior=[(0, 1200)],
        process_noise=5,
        measurement_factor=("0.9", "1.1"),
        parameters={"growth": growth, "capacity": 1000, "catchability": "0.01"},
        names=["biomass"],
        non_negative=True,
    )


def main(figure="schaefer.png"):
    catches = np.r_[np.linspace(60, 170, 12), np.full(13, 50)]
    truth = iob.simulate(build("0.4"), start=[900], effort=catches, seed=1)
    result = iob.estimate(build(iob.Range("0.1", 1)), truth.series)
    print(f"biomass {result['biomass'][-1]:.4} (true {truth.states[-1, 0]:.1f})")
    print(f"growth rate {result['growth'][-1]:.3} (true 0.4)")
    iob.plot_bounds(result, figure, truth)
    return result, truth


if __name__ == "__main__":
    main(*sys.argv[1:])
