import numpy as np
import pytest
from scipy.integrate import solve_ivp

from intervalobs.expression.function import trace
from intervalobs.flow.cooperative import attained_by_corners
from intervalobs.flow.integrator import Integrator

TIMES = np.array([[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]])


def switch(x):
    """Plain intervals do not show that x²/(1 + x²) rises."""
    return [2 * x[1] ** 2 / (1 + x[1] ** 2) - x[0], x[0] - x[1]]


def corner_solutions(field, box):
    solutions = [
        solve_ivp(lambda _, x: field(x), (0, 2), start, "DOP853", [0, 1, 2], rtol=1e-13, atol=1e-14)
        for start in box.T
    ]
    return np.stack([solution.y.T for solution in solutions], axis=-1)


def test_what_is_attained_lies_just_inside_the_corners_solutions():
    def field(x):
        return [x[1] ** 2 - x[0] ** 3, x[0] - x[1]]

    box = np.array([[0.5, 2.0], [0.25, 1.5]])
    traced = trace(field, 2)
    path = Integrator(traced).by_inequalities(box, TIMES)
    inward = (attained_by_corners(traced, path, TIMES, 1000) - corner_solutions(field, box)) * (
        1,
        -1,
    )
    assert inward.min() > -1e-12
    assert 1e-9 < inward.max() < 1e-3


def test_nothing_is_claimed_of_a_field_that_turns():
    traced = trace(lambda x: [x[1], -x[0]], 2)
    path = Integrator(traced).by_inequalities(np.array([[0.0, 1.0], [0.0, 1.0]]), TIMES)
    assert path.times_reached == 3
    assert attained_by_corners(traced, path, TIMES, 1000) is None


def test_slices_prove_the_sign_of_a_slope():
    box = np.array([[0.1, 2.0], [0.1, 2.0]])
    path = Integrator(trace(switch, 2)).by_inequalities(box, TIMES, briefly=True)
    outward = (path.ends - corner_solutions(switch, box)) * (-1, 1)
    assert outward.min() > -1e-11
    assert outward == pytest.approx(0, abs=1e-5)
