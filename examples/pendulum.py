"""A system that is not a fishery: a driven pendulum watched by a camera.

The camera gives the bob's two coordinates; the angle and the unseen speed are bounded.
"""

import sys
from fractions import Fraction

import numpy as np

import intervalobs as iob

TIME_STEP = Fraction(1, 10)
GRAVITY = Fraction("9.81")


def step(x, torque):
    angle, speed = x
    speed = speed + TIME_STEP * (torque - GRAVITY * iob.sin(angle) - speed / 5)
    return [angle + TIME_STEP * speed, speed]


def camera(x, torque):
    return [iob.sin(x[0]), -iob.cos(x[0])]


def main(figure="pendulum.png"):
    model = iob.DiscreteModel(
        step,
        camera,
        prior=[(-3, 3), (-4, 4)],
        process_noise=[0, "0.02"],
        measurement_noise="0.05",
        names=["angle", "speed"],
    )
    truth = iob.simulate(model, start=[2, 0], effort=np.sin(np.arange(60) / 5), seed=1)
    result = iob.estimate(model, truth.series)
    print(f"speed {result['speed'][-1]:.3} (true {truth.states[-1, 1]:.3f})")
    iob.plot_bounds(result, figure, truth)
    return result, truth


if __name__ == "__main__":
    main(*sys.argv[1:])
