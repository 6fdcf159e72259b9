import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import intervalobs as iob
from intervalobs.certificates.lipschitz import lipschitz
from intervalobs.models.continuous import published
from tests.strategies import examples

TERMS = [
    lambda a, b: a * b,
    lambda a, b: iob.sin(2 * a) * b,
    lambda a, b: a / (1 + b * b),
    lambda a, b: iob.exp(a - b * b),
    lambda a, b: abs(a - b) * a,
    lambda a, b: iob.maximum(a, b * b) - a**3,
    lambda a, b: iob.sqrt(2 + a * a + b),
]


@settings(max_examples=examples(25))
@given(
    st.lists(st.sampled_from(TERMS), min_size=1, max_size=3),
    st.sampled_from([1, 2, math.inf]),
    st.integers(0, 999),
)
def test_no_sampled_secant_is_steeper(terms, norm, seed):
    def function(z):
        return [term(z[k % 2], z[1 - k % 2]) for k, term in enumerate(terms)]

    random = np.random.default_rng(seed)
    box = np.sort(random.uniform(-1, 1, (2, 2)))
    result = lipschitz(function, box, 1e-3, norm=norm, budget=3 * 10**7)
    first = random.uniform(*box.T, (3000, 2))
    second = np.clip(first + 1e-4 * random.normal(size=first.shape), *box.T)
    rise = np.array(function(first.T)) - np.array(function(second.T))
    slopes = np.linalg.norm(rise, norm, axis=0) / np.linalg.norm(first - second, norm, axis=1)
    assert slopes.max() <= result.value.hi * (1 + 1e-6)
    assert slopes.max() >= 0.5 * result.value.lo


@pytest.mark.parametrize(
    ("function", "box", "norm", "answer"),
    [
        (lambda z: iob.sin(z[0]), [(-1, 5)], 2, 1),
        (lambda z: z[0] ** 2, [(0, "0.1")], 2, "0.2"),
        (lambda z: [z[0] * z[1], z[1]], [(0, 3), (0, 2)], 1, 4),
        (lambda z: [z[0] * z[1], z[1]], [(0, 3), (0, 2)], math.inf, 5),
        (lambda z: [-z[1], z[0]], [(0, 1), (0, 1)], 2, 1),
        (
            lambda z: iob.exp(z[0]) * np.array([iob.cos(z[1]), iob.sin(z[1])]),
            [(-1, 0), (0, 0.01)],
            2,
            1,
        ),
        (lambda z: z[0] * z[1], iob.Triangle(3), 2, 3),
        (lambda z: abs(z[0]), [(-1, 1)], 2, 1),
        (lambda z: 7, [(-1, 1)], 2, 0),
    ],
)
def test_known_constants(function, box, norm, answer):
    result = lipschitz(function, box, norm=norm)
    assert answer in result.value
    assert result.value.width <= 1e-6
    assert (result.verdict, result.status) == ("proved", "converged")


@pytest.mark.parametrize(
    "function",
    [lambda z: iob.sqrt(z[0]), lambda z: 1 / (z[0] - 0.3), lambda z: iob.log(z[0] - 0.5)],
)
def test_an_unbounded_or_undefined_slope_is_not_proved(function):
    result = lipschitz(function, [(0, 1)], budget=10**7)
    assert (result.verdict, result.value.hi) == ("undecided", math.inf)


def test_claims_and_a_spent_budget():
    def wave(z):
        return iob.sin(z[0] * z[0])

    assert lipschitz(wave, [(0, 3)], claimed=6).verdict == "proved"
    refuted = lipschitz(wave, [(0, 3)], claimed=5)
    (x,) = refuted.witness.mid
    assert refuted.verdict == "refuted"
    assert abs(2 * x * math.cos(x * x)) > 5
    spent = lipschitz(wave, [(0, 3)], budget=0)
    assert spent.status == "budget"
    assert refuted.value in spent.value


def test_twelve_stages_against_every_corner():
    eggs, eaten, fished = (
        np.r_[0, np.linspace(2, 9, 11)],
        np.full(12, 0.1),
        np.r_[0, np.full(11, 0.1)],
    )
    model = iob.StageModel(0.8, 0.2, eggs, eaten, fished, 1)
    corners = np.array(list(itertools.product(*model.domain.hull.to_pairs())))
    matrices = np.tile(0.8 * np.eye(12, k=-1) - np.diag(1 + fished), (len(corners), 1, 1))
    matrices[:, 0] += eggs - corners[:, :1] * eaten
    matrices[:, 0, 0] -= corners @ eaten
    value = lipschitz(model).value
    assert value.mid == pytest.approx(np.linalg.norm(matrices, 2, axis=(1, 2)).max(), abs=1e-9)
    assert value.width < 1e-6


def test_an_effort_range_takes_its_worst_end():
    ranged = lipschitz(published.guiro_2008(effort=iob.Range(1, 200))).value
    model = published.guiro_2008(effort=200).on_domain(published.guiro_2008(effort=1).domain)
    assert ranged.mid == pytest.approx(lipschitz(model).value.mid, abs=1e-6)
    assert ranged.lo > 30


def test_a_jump_has_no_lipschitz_constant():
    # φ = sign(x₁)·(x₂ + |x₁|) - x₂ jumps by 2x₂ at x₁ = 0.
    model = iob.ContinuousModel(
        lambda x, u: [x[1] + abs(x[0]), -x[1]], lambda x, u: x[0], [(-1, 1), (1, 2)]
    )
    result = lipschitz(model, of="phi", budget=10**7)
    assert (result.verdict, result.value.hi) == ("undecided", math.inf)


def test_a_slope_refutes_nothing_where_the_function_is_undefined():
    assert lipschitz(lambda x: [iob.log(x[0])], [(-2, -1)], claimed=0.5).verdict == "undecided"
