"""Users' own models, where results are bare leaves, priors are wide and scales are far from 1."""

import functools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

import intervalobs as iob
from intervalobs.search.relaxation import solver
from tests import oracles
from tests.histories import between
from tests.random_models import FORMULAS, random_own_history
from tests.strategies import RANDOMS, examples

escapes = functools.partial(oracles.escapes, bits=800)


@settings(max_examples=examples(100))
@given(RANDOMS)
def test_truth_never_leaves_the_bounds(random):
    history = random_own_history(random)
    result = iob.estimate(
        history.model,
        history.series,
        horizon=random.choice([None, None, 1, 2]),
        budget=random.choice([0, 20, 150]),
        smooth=random.random() < 0.3,
    )
    assert escapes(result, history.truth) == []
    for bounds, status in zip(result.bounds, result.status, strict=True):
        assert status == "budget" or np.isfinite(bounds).all()


@settings(max_examples=examples(6))
@given(RANDOMS)
def test_truth_never_leaves_windows_that_take_two_threads(random):
    history = random_own_history(random, states=5, steps=11, formulas=FORMULAS[:5])
    window = history.model.transition(uncertain_inputs=False).unrolled(10)
    assert window.columns >= solver._TWO_WORKERS_FROM
    assert escapes(iob.estimate(history.model, history.series, budget=100), history.truth) == []


def decay(output, **options):
    return iob.DiscreteModel(
        lambda x, u, p: [p["r"] * x[0]],
        output,
        prior=[(0, 10)],
        measurement_noise="0.1",
        parameters={"r": iob.Range(0, 1)},
        **options,
    )


def test_a_quantity_may_be_an_unknown_constant():
    model = decay(lambda x, u, p: [x[0]], quantities={"g": lambda x, p: p["r"]})
    result = iob.estimate(model, iob.Series(inputs=[0] * 3, outputs=[8, 4, 2]))
    assert result.status == "converged"
    # From x(0) in [7.9, 8.1] and x(1) in [3.9, 4.1].
    assert [result["g"][2].lo, result["g"][2].hi] == pytest.approx([39 / 81, 41 / 79], abs=4e-4)
    assert Fraction(1, 2) in result["g"]
    assert np.array_equal(result["g"].to_pairs()[2:], result["r"].to_pairs()[2:])


def test_a_direct_reading_of_a_constant_counts_at_every_time():
    series = iob.Series(inputs=[0] * 3, outputs=[0.5, 0.58, 0.45])
    rate = iob.estimate(decay(lambda x, u, p: [p["r"]]), series)["r"]
    expected = [[0, 1], [0.4, 0.6], [0.48, 0.6], [0.48, 0.55]]
    assert rate.to_pairs() == pytest.approx(np.array(expected), abs=1e-9)


def assert_converged_is_true(result, time, name, least, greatest):
    """The bounds hold the known range, and if `converged` are within the tolerance of it."""
    lo, hi = result.bounds[time, result.quantities.index(name)]
    assert lo <= least <= greatest <= hi
    if result.status[time] == "converged":
        allowed = 1.05 * result.tolerance * (greatest - least) + 2e-9 * max(-least, greatest)
        assert max(least - lo, hi - greatest) <= allowed


def product_on_a_diamond(p, q, scale, reach):
    """c = a^p·b^q, where |a| + |b| <= scale."""
    model = iob.DiscreteModel(
        lambda x, u: [x[0], x[1], x[0] ** p * x[1] ** q],
        lambda x, u: [x[0] + x[1], x[0] - x[1]],
        [(-reach * scale, reach * scale)] * 3,
        measurement_noise=scale,
        inputs=0,
    )
    result = iob.estimate(model, iob.Series(outputs=[[0.0, 0.0]]))
    peak = Fraction(p**p * q**q, (p + q) ** (p + q)) * scale ** (p + q)
    assert_converged_is_true(result, 1, "x_3", 0 if p % 2 == q % 2 == 0 else -peak, peak)
    return result.status[1]


def test_a_wide_prior_does_not_end_the_search_early():
    assert product_on_a_diamond(2, 2, Fraction(1), 10**4) == "converged"


@settings(max_examples=examples(60))
@given(RANDOMS)
def test_converged_is_true_of_a_product_with_a_known_range(random):
    scale, reach = Fraction(10) ** random.randint(-12, 12), 10 ** random.randint(0, 12)
    product_on_a_diamond(random.randint(1, 3), random.randint(1, 3), scale, reach)


@settings(max_examples=examples(60))
@given(RANDOMS)
def test_converged_is_true_beside_a_state_that_stays_wide(random):
    """The last state is a·(1 - a) for a in [0, 1], reached through terms that are far larger."""
    scale, reach = Fraction(10) ** random.randint(-12, 12), 10 ** random.randint(0, 12)
    detour = random.choice(
        [
            lambda a, b: a * (1 - a) + (b - b),
            lambda a, b: a * (1 + b) - a * (a + b),
            lambda a, b: (a + b) * (1 - a) - b * (1 - a),
            lambda a, b: a * (1 - a) * iob.exp(-b * b),
        ]
    )
    model = iob.DiscreteModel(
        lambda x, u: [x[0], x[1], scale * detour(x[0] / scale, x[1] / scale)],
        lambda x, u: [x[0]],
        [(0, scale), (-reach * scale, reach * scale), (0, 0)],
        inputs=0,
    )
    result = iob.estimate(model, iob.Series(outputs=[None]), budget=300)
    assert_converged_is_true(result, 1, "x_3", 0, scale / 4)


@settings(max_examples=examples(40))
@given(RANDOMS)
def test_converged_is_true_of_a_linear_model_in_any_units(random):
    matrix = np.array([[1, 0.5], [-0.25, 0.75]]) + random.randint(0, 8) / 64
    units = [Fraction(10) ** random.randint(-12, 12) for _ in range(2)]
    reach = 5 * 10 ** random.randint(0, 12)
    model = iob.DiscreteModel(
        lambda x, u: matrix @ (x / units) * units,
        lambda x, u: x[0] / units[0],
        [(-reach * unit, reach * unit) for unit in units],
        measurement_noise=0.25,
        inputs=0,
    )
    powers = [np.linalg.matrix_power(matrix, k) for k in range(6)]
    rows = np.array([power[0] for power in powers[:5]])
    readings = rows @ [1, 2] + [float(between(random, "-0.2", "0.2")) for _ in range(5)]
    result = iob.estimate(model, iob.Series(outputs=readings))
    limits = {"A_ub": np.r_[rows, -rows], "b_ub": np.r_[readings, -readings] + 0.25}
    for name, row, unit in zip(model.state_names, powers[5], units, strict=True):
        least, negated = (linprog(s * row, bounds=(-reach, reach), **limits).fun for s in (1, -1))
        # HiGHS works in floats, so its range is drawn in a little.
        assert_converged_is_true(result, 5, name, (least + 1e-7) * unit, (-negated - 1e-7) * unit)
    assert result.status[5] == "converged"


@pytest.mark.parametrize("level", [0, 1e-12, 5, 1e12])
def test_a_quantity_that_is_exactly_zero_converges(level):
    model = iob.DiscreteModel(
        lambda x, u: [x[0] / 3 + x[1], x[1] * x[0], x[2]],
        lambda x, u: [x[0], x[2]],
        [(-1, 1), (-1, 1), (-1e13, 1e13)],
        inputs=0,
    )
    result = iob.estimate(model, iob.Series(outputs=[[0.0, float(level)]] * 4))
    assert result.status[-1] == "converged"
    assert np.abs(result.bounds[-1, :2]).max() < 1e-30


@pytest.mark.parametrize("function", [iob.sqrt, iob.log, lambda x: x**1.5])
def test_asking_for_a_quantity_excludes_no_state_at_which_it_is_undefined(function):
    model = iob.DiscreteModel(
        lambda x, u: [-x[0]],
        lambda x, u: [x[0]],
        [(-9, 9)],
        measurement_noise="0.5",
        quantities={"g": lambda x: function(x[0])},
        inputs=0,
    )
    result = iob.estimate(model, iob.Series(outputs=[4, -4]))
    expected = [[-9, 9], [-4.5, -3.5], [3.5, 4.5]]
    assert result["x_1"].to_pairs() == pytest.approx(np.array(expected))
    assert result["g"][2].to_pairs() == pytest.approx([function(3.5), function(4.5)], rel=0.01)
