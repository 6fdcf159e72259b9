"""Prey are counted; the unseen predators and two unknown constants are bounded.

Each count says little about the constants. The bounds close in because the estimate remembers how
they are linked to the states.
"""

import sys

import numpy as np

import intervalobs as iob

TIME_STEP = 0.05
TRUE_CONSTANTS = {"predation": 0.01, "conversion": 0.02}


def step(x, u, p):
    prey, predators = x
    return [
        prey + TIME_STEP * prey * (1 - p["predation"] * predators),
        predators + TIME_STEP * predators * (p["conversion"] * prey - 1),
    ]


def main(figure="lotka-volterra.png", steps=100):
    states = [[50, 50]]
    for _ in range(int(steps)):
        states.append(step(states[-1], None, TRUE_CONSTANTS))
    prey, predators = np.transpose(states)
    counts = prey[:-1] + np.random.default_rng(0).uniform(-1.5, 1.5, int(steps))

    model = iob.DiscreteModel(
        step,
        lambda x, u, p: x[0],
        prior=[(49, 51), (49, 51)],
        measurement_noise=1.5,
        parameters={"predation": iob.Range(0.005, 0.02), "conversion": iob.Range(0.01, 0.04)},
        inputs=0,
        names=["prey", "predators"],
    )
    result = iob.estimate(model, iob.Series(outputs=counts))

    truth = {"prey": prey, "predators": predators}
    for name, value in TRUE_CONSTANTS.items():
        print(f"{name} {result[name][-1]:.4} (true {value})")
        truth[name] = np.full(len(states), value)
    iob.plot_bounds(result, figure, truth)
    return result, truth


if __name__ == "__main__":
    main(*sys.argv[1:])
