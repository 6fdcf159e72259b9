import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import intervalobs as iob
from intervalobs.certificates.attraction import non_negative_level, region_of_attraction
from tests.strategies import examples


def model_of(field, size):
    return iob.ContinuousModel(field, lambda x, u: x[0], [(-1, 1)] * size)


def test_a_cubic_has_its_known_level():
    feedback = iob.design_feedback(model_of(lambda x, u: x**3 - x, 1), guess=[0])
    level = region_of_attraction(feedback).value
    assert feedback.matrix[0, 0] in level
    assert level.width < 0.06 * level.hi


@settings(max_examples=examples(4))
@given(st.integers(0, 2**32), st.sampled_from(["lyapunov", "riccati"]))
def test_trajectories_from_the_rim_fall_all_the_way(seed, design):
    random = np.random.default_rng(seed)
    a, b, c = random.uniform(0.5, 2, 3)

    def field(x, u):
        return [
            x[1] - x[0] / 4,
            u * (1 + x[0] / 4) - a * iob.sin(x[0]) - b * x[1] + c * x[0] * x[1],
        ]

    feedback = iob.design_feedback(model_of(field, 2), design, guess=[0, 0])
    result = region_of_attraction(feedback)
    assert result.verdict == "proved"
    assert result.value.lo > 0.45 * result.value.hi
    for start in random.normal(size=(6, 2)):
        start *= np.sqrt(result.value.lo / (start @ feedback.matrix @ start))
        path = solve_ivp(
            lambda _, x: field(x, feedback.effort(x)), (0, 5), start, rtol=1e-9, atol=1e-12
        ).y.T
        assert np.all(np.diff(np.sum(path @ feedback.matrix * path, axis=1)) < 0)


def test_the_non_negative_level_touches_an_axis():
    model = iob.ContinuousModel(lambda x, u: 3 - u * x, lambda x, u: x, [(0, 9)], effort=2)
    feedback = iob.design_feedback(model)
    (matrix,), (gain,) = feedback.matrix[0], feedback.gain
    assert non_negative_level(feedback).value.mid == pytest.approx(
        matrix * min(1.5, 2 / abs(gain)) ** 2
    )


@pytest.mark.parametrize(
    "growth", [lambda x: -x * iob.log(x), lambda x: iob.sqrt(x) - x, lambda x: x * (1 - x**1.5)]
)
@pytest.mark.parametrize("effort", [0, 0.5])
def test_the_level_stops_where_the_field_ends(growth, effort):
    model = iob.ContinuousModel(
        lambda x, u: [growth(x[0]) - u * x[0]], lambda x, u: x[0], [(0.1, 2)], effort=effort
    )
    feedback = iob.design_feedback(model, guess=[0.7])
    result = region_of_attraction(feedback)
    at_zero = feedback.matrix[0, 0] * feedback.equilibrium.mid[0] ** 2
    assert result.verdict == "proved"
    assert 0.45 * min(at_zero, result.value.hi) < result.value.lo < at_zero
