"""Bearings, and outputs that are read modulo 2π."""

import math
from random import Random

import numpy as np
import pytest

import intervalobs as iob
from tests.search.relaxation.watched import search_under_watch
from tests.strategies import examples


def compass(prior=(-1, 5), **options):
    options = {"measurement_noise": 0.1, "angles": [0], "inputs": 0} | options
    return iob.DiscreteModel(lambda x, u: x, lambda x, u: x, [prior], **options)


def last(model, readings, **options):
    found = iob.estimate(model, iob.Series(outputs=readings), **options)["x_1"][-1]
    return pytest.approx((found.lo, found.hi), abs=2e-3)


def test_readings_on_both_sides_of_a_half_turn_agree():
    assert last(compass(), [3.1, -3.1, None]) == (math.tau - 3.2, 3.2)
    assert last(compass(), [3.1 + 1000 * math.tau]) == (3.0, 3.2)


def test_every_turn_in_the_prior_is_kept():
    assert last(compass((-10, 10)), [1.0]) == (0.9 - math.tau, 1.1 + math.tau)


def test_a_reading_as_wide_as_a_turn_says_nothing():
    assert last(compass(measurement_noise=3.2), [2 - math.pi]) == (-1, 5)
    assert last(compass(), [iob.Range(-4, -3)]) == (math.tau - 4.1, math.tau - 2.9)


def test_an_outlier_is_left_out():
    assert last(compass(), [3.1, 0.5, -3.1], outliers=1) == (math.tau - 3.2, 3.2)


def test_a_contradiction_is_explained():
    found = iob.estimate(compass(), iob.Series(outputs=[3.0, -3.0])).contradiction
    assert "measurement_noise" in found.loosen
    assert "prior" not in found.loosen
    assert "%" not in str(found)


def test_simulated_readings_are_wrapped():
    run = iob.simulate(compass(), start=[4], steps=5)
    assert np.all(abs(run.series.catch - (4 - math.tau)) <= 0.1)
    assert 4 in iob.estimate(compass(), run.series)["x_1"][-1]


def test_least_squares_takes_the_shorter_way_round():
    cost = iob.horizon_cost(compass(), iob.Series(outputs=[3.0, -3.0]))
    assert cost([math.pi]).mid == pytest.approx((math.pi - 3) ** 2)


def test_states_a_turn_apart_are_not_told_apart():
    assert iob.check_observability(compass((0, 7)), 0, horizon=1).verdict != "proved"
    assert iob.check_observability(compass((0, 3)), 0, horizon=1).verdict == "proved"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"angles": [1]}, "from 0 to 0"),
        ({"angles": 0}, r"angles=\[0\]"),
        ({"angles": [False]}, r"angles=\[0\]"),
        ({"measurement_noise": iob.Normal(0.1)}, "standard deviations"),
        ({"process_noise": iob.Normal(0.1)}, "standard deviations"),
        ({"measurement_factor": (0.9, 1.1)}, "factor"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(iob.InputError, match=cause):
        compass(**options)


def bearing_model(**options):
    return iob.DiscreteModel(
        lambda x, u: x,
        lambda x, u: np.arctan2(u[1] - x[1], u[0] - x[0]),
        [(-3, 3), (-3, 3)],
        inputs=2,
        measurement_noise=0.1,
        **options,
    )


def test_two_bearings_meet_in_a_kite_across_the_cut():
    series = iob.Series(inputs=[[-2, 0], [0, 2]], outputs=[math.pi, math.pi / 2])
    result = iob.estimate(bearing_model(angles=[0]), series, tolerance=1e-3)
    # The corners are where the lines y = ±s·(x + 2) meet the lines x = ±s·(2 - y).
    s = math.tan(0.1)
    far, side = 2 * s / (1 - s), 2 * s * (1 + s) / (1 + s * s)
    x, y = result["x_1"][-1], result["x_2"][-1]
    assert -side - 2e-3 < x.lo < -side + 1e-12
    assert far - 1e-12 < x.hi < far + 2e-3
    assert (y.lo, y.hi) == pytest.approx((-far, side), abs=2e-3)


@pytest.mark.parametrize("seed", range(1, 1 + examples(3)))
def test_no_step_excludes_a_true_bearing(seed):
    model = iob.DiscreteModel(
        lambda x, u: [x[0] + iob.cos(iob.arctan2(x[1], x[0]) + 1), x[1] - (3 * x[0]).wrap() / 4],
        lambda x, u: np.arctan2(x[1] - 0.25, x[0] + 0.5),
        [(-2, 1), (-1, 1)],
        measurement_noise=0.1,
    )
    assert search_under_watch(Random(seed), model, iob.Series(outputs=[None] * 2))


@pytest.mark.parametrize("angles", [[], [0]])
def test_a_unicycle_is_found_from_bearings(angles):
    model = iob.DiscreteModel(
        lambda x, u: [x[0] + np.cos(x[2]) / 2, x[1] + np.sin(x[2]) / 2, x[2] + 0.05],
        lambda x, u: np.arctan2(u[1] - x[1], u[0] - x[0]) - x[2],
        [(-10, 10), (-10, 10), (-3.2, 3.2)],
        inputs=2,
        process_noise=[0.01, 0.01, 0.0015],
        measurement_noise=0.1,
        angles=angles,
    )
    run = iob.simulate(model, [0, 0, 0], [[8, 3], [0, 5], [-2, 1]] * 5)
    result = iob.estimate(model, run.series)
    for name, width in zip(model.state_names, (3, 2, 0.3), strict=True):
        assert run.quantities[name] in result[name]
        assert result[name][-1].width < width


def test_a_quantity_rules_out_no_state_outside_its_domain():
    model = iob.DiscreteModel(
        lambda x, u: x,
        lambda x, u: x[0],
        [(-3, -2), (0, 0)],
        quantities={
            "heading": lambda x: iob.arctan2(x[1], 0 * x[0]),
            **{
                f.__name__: lambda x, f=f: f(x[0])
                for f in (iob.arcsin, iob.arccos, iob.arccosh, iob.arctanh, iob.log1p)
            },
        },
    )
    result = iob.estimate(model, iob.Series(outputs=[None]))
    assert result["x_1"][-1] == iob.Interval(-3, -2)
    assert 0 in result["heading"][-1]
