import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import intervalobs as iob
from tests import oracles
from tests.histories import (
    LAWS,
    PAPER_EFFORT,
    exact_history,
    often_extreme,
    paper_stock,
    random_history,
)
from tests.strategies import RANDOMS, examples

# The most that survives to each age of the paper's stock, and its spawning per recruit.
PROFILE = np.cumprod([1, math.exp(-0.2 - 0.24 * 8 / 3), math.exp(-0.2 - 0.36 * 8 / 3)])
R = 5 * PROFILE.sum()


def nested_boxes(random, point):
    boxes = [point]
    for reach in (1e-9, 0.1, 1):
        shares = np.array(
            [[random.choice([0, 1, random.random()]) for _ in point] for _ in range(2)]
        )
        boxes.append(boxes[-1] * iob.Interval(1 - reach * shares[0], 1 + 5 * reach * shares[1]))
    return boxes


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=examples(12))
@given(random=RANDOMS)
def test_step_and_output_hold_the_truth_and_are_inclusion_monotone(law, random):
    history = random_history(random, law)
    model, effort = history.model, history.series[0].inputs[0]
    boxes = nested_boxes(random, iob.Interval(history.states[0]))
    steps, outputs = ([f(box, effort) for box in boxes] for f in (model.step, model.output))
    for side, x in zip(steps[0], history.states[1], strict=True):
        assert oracles.holds(side.lo, side.hi, x)
    assert oracles.holds(outputs[0].lo, outputs[0].hi, history.catches[0])
    for k in range(3):
        assert steps[k] in steps[k + 1]
        assert outputs[k] in outputs[k + 1]


def test_step_and_output_are_exact_ranges():
    stock = paper_stock() | {"season": "0.5", "plus_group": True, "catch_weight": [1, 2, 3]}
    model, corners = iob.AgeStructuredModel(**stock), ([100, 50, 20], [300, 70, 90])
    box = iob.Interval(*corners)
    found = iob.Interval([*model.step(box, 2), model.output(box, 2)]).to_pairs()
    with oracles.precise():
        for side, corner in enumerate(corners):
            following, catch, _ = oracles.advance(stock, corner, 2)
            assert found[:, side] == pytest.approx(
                [*map(float, following), float(catch)], rel=2e-15
            )


@pytest.mark.parametrize(("plus_group", "oldest"), [(True, 75), (False, 50)])
def test_plus_group_keeps_its_survivors(plus_group, oldest):
    ln2 = iob.log(iob.Interval(2))
    law = iob.Recruitment("ricker", 1, 1)
    model = iob.AgeStructuredModel([1, 1], 1, ln2, law, plus_group=plus_group)
    found = model.step([100, 50], 0)[1]
    assert oldest in found
    assert found.width < 1e-13


@pytest.mark.parametrize(
    ("law", "parameters", "recruits"),
    [
        ("beverton-holt", {}, 1.3 / 2e-4),
        ("ricker", {}, 1.3 / (2e-4 * math.e)),
        ("power", {"beta": 0.5}, (1.3 * R**0.5) ** 2),
        ("power", {"beta": 0.5, "alpha": 0.01}, (0.01 * R**0.5) ** 2),
        ("power", {"beta": 1}, 1.3),
        ("shepherd", {"c": 3}, 1.3 * 2 ** (2 / 3) / (3 * 2e-4 ** (1 / 3))),
        ("shepherd", {"c": 0.5}, ((1.3 * R - 1) / 2e-4) ** 2 / R),
        ("shepherd", {"c": 0.5, "beta": 50}, ((1.3 * R - 1) / 50) ** 2 / R),
        ("saila-lorda", {"gamma": 1.5}, 1.3 * (1.5 / (2e-4 * math.e)) ** 1.5),
        ("deriso-schnute", {"gamma": 1.5}, 1.3 * 1.5 / (2e-4 * 2.5 ** (1 + 1 / 1.5))),
    ],
)
def test_invariant_box_matches_the_closed_form(law, parameters, recruits):
    model = iob.AgeStructuredModel(**paper_stock(law, **{"alpha": "1.3", **parameters}))
    box = model.invariant_box(PAPER_EFFORT)
    assert box.lo.tolist() == [0, 0, 0]
    assert box.hi == pytest.approx(recruits * PROFILE, rel=1e-8)


@pytest.mark.parametrize("law", ["beverton-holt", "ricker", "saila-lorda", "deriso-schnute"])
@settings(max_examples=examples(10))
@given(random=RANDOMS)
def test_no_stock_leaves_the_invariant_box(law, random):
    history = random_history(random, law)
    model = history.model
    try:
        box = model.invariant_box(3)
    except iob.InputError:
        assert model.plus_group
        return
    with oracles.precise():
        for effort in (3, 3, 3, 4, 50):
            start = [often_extreme(random, 0, x) for x in box.hi]
            following = oracles.advance(
                history.stock,
                start,
                effort,
                lambda name, age: getattr(
                    model.deviation(name, age), "min" if name == "fishing" else "max"
                ),
            )[0]
            assert all(oracles.holds(0, hi, x) for hi, x in zip(box.hi, following, strict=True))


@pytest.mark.parametrize(
    "stock",
    [
        paper_stock("power", beta=2),
        paper_stock(beta=0),
        paper_stock() | {"plus_group": True, "mortality": 0},
    ],
)
def test_without_an_invariant_box_a_prior_is_requested(stock):
    with pytest.raises(iob.InputError, match=r"add a \[prior\]"):
        iob.AgeStructuredModel(**stock).prior_box()


@pytest.mark.parametrize("pair", [(1, 2), ("1", "2"), np.array([1, 2]), np.float32([1, 2])])
def test_a_pair_of_numbers_is_min_and_max_even_with_two_ages(pair):
    law = iob.Recruitment("ricker", 1, 1)
    model = iob.AgeStructuredModel([1, 1], 1, 1, law, deviations={"fishing": pair})
    assert model.deviations["fishing"] == (iob.Range(1, 2),) * 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mortality": [0.2, 0.2]}, "mortality has 2 values but needs 3"),
        ({"fecundity": [5, -5, 5]}, r"fecundity\[2\].*negative"),
        ({"catchability": math.nan}, "catchability.*NaN"),
        ({"season": 2}, "season"),
        ({"prior": {"lower": 2, "upper": 1}}, "swap them"),
        ({"deviations": {"cach": (1, 2)}}, "did you mean 'catch'"),
        ({"deviations": {1: (1, 2)}}, "not a deviation"),
        ({"deviations": (1, 2)}, "deviations"),
        ({"deviations": {"catch": (2, 1)}}, "above max"),
        ({"deviations": {"survival": {"min": [1, 1, 1], "max": 2}}}, "needs 2"),
    ],
)
def test_bad_input_names_its_cause(change, message):
    with pytest.raises(iob.InputError, match=message):
        iob.AgeStructuredModel(**paper_stock() | change)


def test_simulation_follows_the_equations():
    stock = paper_stock("ricker") | {"season": Fraction(1, 2), "plus_group": True}
    states, series = exact_history(stock, [900, 400, 100], [1, 0, 3])
    run = iob.simulate(iob.AgeStructuredModel(**stock), [900, 400, 100], [1, 0, 3])
    np.testing.assert_allclose(run.states, np.array(states, dtype=float), rtol=1e-13)
    np.testing.assert_allclose(run.series.catch, series.catch, rtol=1e-13)


def test_simulation_repeats_for_a_seed():
    model = iob.AgeStructuredModel(**paper_stock(), deviations={"recruitment": (0.5, 2)})
    first, again, other = (iob.simulate(model, effort=2, steps=4, seed=s).states for s in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()
