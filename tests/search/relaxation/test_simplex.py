"""The sparse simplex method against SciPy, on programmes large enough to need its factors."""

import numpy as np
import pytest
from scipy.optimize import linprog

import intervalobs as iob


@pytest.mark.parametrize(("states", "density"), [(3, 1.0), (12, 0.2), (8, 1.0)])
def test_a_long_linear_window_has_the_bounds_of_its_linear_programme(states, density):
    random, steps = np.random.default_rng(states), 14
    matrix = random.normal(size=(states, states)) * (random.random((states, states)) < density)
    matrix = np.round(0.6 * np.eye(states) + 0.4 * matrix / np.linalg.norm(matrix, 2), 3)
    sensors = np.round(random.normal(size=(2, states)), 2)
    model = iob.DiscreteModel(
        lambda x, u: matrix @ x,
        lambda x, u: sensors @ x,
        [(-4, 4)] * states,
        process_noise=0.125,
        measurement_noise=0.25,
        inputs=0,
    )
    truth = random.uniform(-3, 3, states)
    # The unknowns are the first state and then each step's noise.
    reach, rows, readings = np.eye(states, states * (steps + 1)), [], []
    for step in range(1, steps + 1):
        rows.extend(sensors @ reach)
        readings.append(np.round(sensors @ truth + random.uniform(-0.2, 0.2, 2), 3))
        truth = matrix @ truth + random.uniform(-0.1, 0.1, states)
        reach = matrix @ reach + np.eye(*reach.shape, states * step)
    result = iob.estimate(model, iob.Series(outputs=np.array(readings).tolist()), steps)
    limits = {
        "A_ub": np.concatenate([rows, np.negative(rows)]),
        "b_ub": 0.25 + np.concatenate([np.ravel(readings), -np.ravel(readings)]),
        "bounds": [(-4, 4)] * states + [(-0.125, 0.125)] * (states * steps),
    }
    exact = np.array([[linprog(r, **limits).fun, -linprog(-r, **limits).fun] for r in reach])
    excess = (result.bounds[-1, :states] - exact) * [-1, 1] / np.diff(exact)
    assert result.status[-1] == "converged"
    assert np.all((excess > -1e-7) & (excess < 0.002))


def test_a_prior_far_wider_than_the_answer_changes_nothing():
    matrix = np.round(np.random.default_rng(3).normal(size=(4, 4)) * 0.35, 3)

    def last_bounds(prior):
        noise = {"process_noise": 0.01, "measurement_noise": 0.05, "inputs": 0}
        box = [(-prior, prior)] * 4
        model = iob.DiscreteModel(lambda x, u: matrix @ x, lambda x, u: x[::2], box, **noise)
        result = iob.estimate(model, iob.Series(outputs=[[0, 0]] * 8), 6)
        assert all(status == "converged" for status in result.status[4:])
        return result.bounds[-1]

    assert last_bounds(1e9) == pytest.approx(last_bounds(1e3), rel=0.01)
