"""A lost robot finds itself from its speed, its heading and three distances to beacons.

After the tutorial of Codac. One distance leaves a ring, two leave two parts of it, and the third
picks one. A box alone would forget the ring.
"""

import sys
from pathlib import Path

import numpy as np

import intervalobs as iob

TIME_STEP = 0.03
BEACONS = {10: (8, 3), 50: (0, 5), 67: (-2, 1)}  # by the step at which each is heard
ERROR = iob.Interval(-0.01, 0.01)  # of the speed, and of the heading


def step(x, u):
    speed, heading = u[0] + ERROR, u[1] + ERROR
    return [
        x[0] + TIME_STEP * speed * iob.cos(heading),
        x[1] + TIME_STEP * speed * iob.sin(heading),
    ]


def distance(x, u):
    return iob.hypot(x[0] - u[2], x[1] - u[3])


def voyage(steps):
    """The true place at each step, with what the robot knows there: its inputs and any distance."""
    random, place = np.random.default_rng(0), np.array([10.0, 0.0])
    for k in range(steps):
        t = TIME_STEP * k
        east, north = 1 - 10 * np.sin(t), 1 + 10 * np.cos(2 * t)
        motion = random.uniform(-0.01, 0.01, 2) + np.array(
            [np.hypot(east, north), np.arctan2(north, east)]
        )
        beacon = BEACONS.get(k, (0, 0))
        reading = np.hypot(*(place - beacon)) + random.uniform(-0.1, 0.1)
        yield place, [*motion, *beacon], reading if k in BEACONS else None
        place = place + TIME_STEP * np.array([east, north])


def main(folder=".", steps=68):
    model = iob.DiscreteModel(
        step,
        distance,
        prior=[(-20, 20), (-20, 20)],
        measurement_noise=0.1,
        inputs=4,
        names=["east", "north"],
    )
    estimator, found = iob.Estimator(model, corrected=True), []
    for k, (place, inputs, reading) in enumerate(voyage(int(steps))):
        estimator.update(inputs, reading)
        if reading is not None:
            states = estimator.state_set()
            print(f"{states}; truth inside: {place in states}")
            iob.plot_set(states, path=Path(folder, f"range-only-{k}.png"), truth=place)
            found.append((states, place))
    return found


if __name__ == "__main__":
    main(*sys.argv[1:])
