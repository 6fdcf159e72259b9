from fractions import Fraction

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from intervalobs.expression.function import trace
from intervalobs.flow.centred import CentredFlow
from tests.strategies import examples

ANYWHERE = np.full((3, 2), (-np.inf, np.inf))


@settings(max_examples=examples(8))
@given(st.integers(0, 2**32))
def test_no_solution_leaves_the_rows_the_end_or_the_tube(seed):
    random = np.random.default_rng(seed)
    a = random.uniform(-1, 1, 7)

    def field(x):
        return [
            a[0] * x[1] + a[1] * x[0] * x[2] + a[2] * x[1] ** 2 - x[0] ** 3,
            a[3] * x[0] * x[1] + a[4] / (2 + x[2]) + a[5] * np.sin(3 * x[0]) + a[6] * x[1],
            0 * a[0],
        ]

    box = random.uniform(-1, 1, (3, 1)) + 10 ** random.uniform(-4, -1.3, (3, 1)) * [-1, 1]
    step = CentredFlow(trace(field, 3), [0, 1], [0, 1, 2]).follow(box, Fraction(1, 2), ANYWHERE)
    for shares in random.uniform(-1, 2, (6, 3)).clip(0, 1):
        start = box[:, 0] + shares * np.diff(box)[:, 0]
        times = np.linspace(0, 0.5, 9)
        path = solve_ivp(
            lambda _, x: field(x), (0, 0.5), start, "DOP853", times, rtol=1e-12, atol=1e-13
        ).y.T
        rest = path[-1, :2] - step.matrix @ start
        for bounds, values in ((step.tube, path), (step.end, path[-1]), (step.offset, rest)):
            assert np.all((bounds[:, 0] - 1e-10 <= values) & (values <= bounds[:, 1] + 1e-10))


def test_the_error_is_near_that_of_the_closed_form():
    # x/(1 + x) is off its tangent at 1 by up to about δ²/8.
    flow = CentredFlow(trace(lambda x: [-(x[0] ** 2)], 1), [0], [0])
    step = flow.follow(np.array([[0.99, 1.01]]), Fraction(1), ANYWHERE[:1])
    assert 1e-4 / 8 < np.diff(step.offset) < 2e-4 / 8
