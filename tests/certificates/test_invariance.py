import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import intervalobs as iob
from intervalobs.certificates.invariance import check_invariance
from intervalobs.models.continuous import published
from tests.strategies import examples


@pytest.mark.parametrize(
    ("field", "box", "verdict"),
    [
        (lambda x: [x[0] * (Fraction(1, 3) - x[0])], [(0, "1/3")], "proved"),
        (lambda x: [x[0] * (Fraction(1, 3) - x[0])], [(0, 1 / 3)], "refuted"),
        (lambda x: [-x[1], x[0]], [(-1, 1), (-1, 1)], "refuted"),
        (lambda x: [x[1] / 10 - x[0], x[0] * 10 - x[1]], [(0, "0.1"), (0, 1)], "proved"),
        (lambda x: [x[1] * (1 - x[1]) - x[0], -x[1]], [(0, "0.25"), (0, 1)], "proved"),
        (
            lambda x: [x[1] * (1 - x[1]) - x[0], -x[1]],
            [(0, "0.2499999999999999999999"), (0, 1)],
            "refuted",
        ),
        (
            lambda x: [iob.sin(x[1]) - x[0], x[1] * (iob.exp(-x[0]) - x[1])],
            [(0, 2), (0, 3)],
            "proved",
        ),
        (lambda x: [iob.sin(x[1]) - x[0], -x[1]], [(0, 0.9), (0, 3)], "refuted"),
        (lambda x: [x[0] * (1 - x[1]), x[1] * (x[0] - 1)], [(0, math.inf)] * 2, "proved"),
        (lambda x: [-((x[0] ** 2) ** Fraction(1, 3))], [(0, 1)], "undecided"),
        (lambda x: [-1 / x[0]], [(-1, 1)], "undecided"),
        (lambda x: [x[1] - x[0], x[0] - x[1]], iob.Triangle("0.3"), "proved"),
        (lambda x: [x[0] * x[1], 0], iob.Triangle(1), "refuted"),
    ],
)
def test_verdicts(field, box, verdict):
    result = check_invariance(field, box)
    assert result.verdict == verdict
    assert (result.witness is not None) == (verdict == "refuted")


@settings(max_examples=examples(30))
@given(st.integers(0, 2**32))
def test_no_trajectory_leaves_a_proved_box_and_one_leaves_a_refuted_one(seed):
    random = np.random.default_rng(seed)
    linear, square = random.normal(size=(2, 2)) - 2 * np.eye(2), random.normal(size=(2, 2)) / 2

    def field(x):
        return linear @ x + square @ (x * x[::-1]) + (seed % 2) * iob.sin(3 * x[::-1]) / 2

    box = np.c_[-random.uniform(0.5, 1, 2), random.uniform(0.5, 1, 2)]
    result = check_invariance(field, box)

    def leaves(start, duration):
        path = solve_ivp(lambda _, x: field(x), (0, duration), start, rtol=1e-10, atol=1e-12).y.T
        return np.any((path < box[:, 0] - 1e-10) | (path > box[:, 1] + 1e-10))

    if result.verdict == "proved":
        assert not any(leaves(np.clip(random.normal(size=2) * 2, *box.T), 1) for _ in range(5))
    else:
        assert result.verdict == "refuted"
        assert leaves(result.witness.mid, 1e-3)


@settings(max_examples=examples(25))
@given(st.integers(2, 8), st.integers(0, 2**32))
def test_the_default_domain_of_any_stage_model_is_invariant(stages, seed):
    random = np.random.default_rng(seed)

    def some(top):
        return np.r_[0, random.uniform(0, top, stages - 1) * (random.random(stages - 1) < 0.7)]

    eggs, eaten = some(10), some(0.3)
    eggs[1], eaten[0] = 20, 0.1
    model = iob.StageModel(iob.Range(0.7, 0.8), 0.2, eggs, eaten, some(0.2), iob.Range(0.5, 2))
    assert check_invariance(model).verdict == "proved"


def test_the_triangle_leaks_just_below_its_least_total():
    model = published.guiro_2009_zones()
    assert check_invariance(model, iob.Triangle("8.98681")).verdict == "proved"
    assert check_invariance(model, iob.Triangle("8.9868")).verdict == "refuted"


def test_bad_input():
    with pytest.raises(iob.InputError, match="returns 1 values for 2"):
        check_invariance(lambda x: x[0], [(0, 1), (0, 1)])
    with pytest.raises(iob.InputError, match="effort_range"):
        check_invariance(published.guiro_2008(effort=math.cos))


def test_a_side_of_no_width_still_needs_unique_solutions():
    # x = t²/4 leaves x = 0.
    flat = [(0, 0), (-1, 1)]
    assert check_invariance(lambda x: [iob.sqrt(x[0]), -x[1]], flat).verdict == "undecided"
    assert check_invariance(lambda x: [abs(x[0]), -x[1]], flat).verdict == "proved"
