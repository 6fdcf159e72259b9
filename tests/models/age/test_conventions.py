"""True ages, spawning time, mean F and kinds of index, alone and together with all else."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings

import intervalobs as iob
from tests.assessed_stocks import random_assessed_stock
from tests.oracles import escapes
from tests.search.relaxation.watched import search_under_watch
from tests.strategies import RANDOMS, examples

pytestmark = pytest.mark.filterwarnings("ignore::intervalobs.InputWarning")


@settings(max_examples=examples(70))
@given(RANDOMS)
def test_truth_never_leaves_the_bounds(random):
    stock = random_assessed_stock(random)
    horizon = random.randint(1, 4)
    result = iob.estimate(
        stock.model,
        stock.series,
        horizon,
        budget=random.choice([0, 40]),
        corrected=random.random() < 0.5,
        smooth=random.random() < 0.4,
        outliers=int(horizon > 1 and random.random() < 0.2),
    )
    assert escapes(result, stock.truth) == []
    assert set(result.quantities) == set(stock.truth[0])


@settings(max_examples=examples(40))
@given(RANDOMS)
def test_a_forecast_holds_the_true_future(random):
    stock = random_assessed_stock(random)
    assume(len(stock.series) > 1)
    known = random.randrange(1, len(stock.series))
    efforts = [row.inputs[0] if row.inputs else 1 for row in stock.series.rows[known:]]
    options = {"horizon": random.randint(1, 3), "budget": 20, "corrected": random.random() < 0.5}
    result = iob.forecast(stock.model, stock.series[:known], efforts, **options)
    assert escapes(result, stock.truth[known:]) == []


@settings(max_examples=examples(12))
@given(RANDOMS)
def test_truth_is_a_best_fit_to_exact_catches(random):
    stock = random_assessed_stock(random, is_exact=True)
    options = {"budget": 50, "corrected": random.random() < 0.5}
    result = iob.estimate(stock.model, stock.series, 2, "least-squares", **options)
    assert escapes(result, stock.truth) == []


@settings(max_examples=examples(10))
@given(RANDOMS)
def test_no_step_of_the_search_excludes_a_true_stock(random):
    stock = random_assessed_stock(random)
    assume(search_under_watch(random, stock.model, stock.series))


@settings(max_examples=examples(30))
@given(RANDOMS)
def test_a_simulation_is_admissible(random):
    model = random_assessed_stock(random).model
    efforts = [random.choice([0.5, 1, 2]) for _ in range(4)]
    run = iob.simulate(
        model, None, efforts, seed=random.randrange(99), by_age=random.random() < 0.5
    )
    result = iob.estimate(model, run.series, 2, budget=0, corrected=True)
    for name, values in run.quantities.items():
        assert np.all(result[name].contains(values)), name


def small_stock(**keys):
    given = {
        "fecundity": [0, 1, 2],
        "catchability": "0.3",
        "mortality": "0.2",
        "recruitment": {"law": "beverton-holt", "alpha": 2, "beta": "0.001"},
        "prior": [(1000, 1000), (600, 600), (300, 300)],
    }
    return iob.AgeStructuredModel(**given | keys)


def assert_is(bounds, expected):
    assert bounds.lo == pytest.approx(expected, rel=1e-8)
    assert bounds.hi == pytest.approx(expected, rel=1e-8)


def beverton_holt(spawning):
    return 2 * spawning / (1 + spawning / 1000)


@pytest.mark.parametrize("first_age", [0, 1, 2, 3])
def test_recruits_come_from_the_spawners_of_first_age_years_before(first_age):
    result = iob.estimate(small_stock(first_age=first_age), iob.Series([1] * 3))
    assert result.quantities[:3] == tuple(f"age_{first_age + k}" for k in range(3))
    time = max(first_age, 1)
    parents = 1200 if first_age else (1000 + 2 * 600) * math.exp(-0.5)
    recruits = result[f"age_{first_age}"]
    assert_is(recruits[time], beverton_holt(parents))
    for earlier in range(1, time):
        assert [recruits[earlier].lo, recruits[earlier].hi] == pytest.approx([0, 2000])


def test_spawning_and_mean_fishing_take_their_own_years_effort():
    model = small_stock(spawning_time={"fishing": 0.5, "mortality": 0.25}, mean_fishing_ages=[2, 3])
    result = iob.estimate(model, iob.Series([2, 0, 1]))
    efforts = np.array([2, 0, 1, 1])
    at_start = result["age_2"].mid + 2 * result["age_3"].mid
    assert_is(result["spawning"], at_start * np.exp(-0.15 * efforts - 0.05))
    assert result["mean_fishing"].mid == pytest.approx(0.3 * efforts)
    assert any("effort of the year before" in line for line in result.assumptions)
    online = iob.Estimator(model)
    for effort in efforts[:3]:
        online.update(effort)
    assert np.array_equal(online.result().bounds, result.bounds)


def test_the_catch_at_age_bounds_mean_fishing():
    limits = {"catchability": None, "fishing_mortality": ("0.1", "1.5")}
    model = small_stock(**limits, mean_fishing_ages=[2, 3])
    caught = [x * f / (f + 0.2) * -math.expm1(-f - 0.2) for x, f in [(600, 0.4), (300, 0.8)]]
    series = iob.Series(catch_at_age=[[None, *caught]])
    assert iob.estimate(model, series)["mean_fishing"][0].width == pytest.approx(1.4)
    result = iob.estimate(model, series, corrected=True)
    assert_is(result["mean_fishing"][0], 0.6)
    assert result.status == "converged"


def test_constant_recruitment_ignores_the_spawners():
    model = small_stock(recruitment={"law": "constant", "alpha": 500}, first_age=3)
    assert_is(iob.estimate(model, iob.Series([1, 9]))["age_3"][1:], [500, 500])


@pytest.mark.parametrize(("kind", "weights"), [("numbers", 1), ("biomass", 5), ("spawning", 2)])
def test_a_total_index_measures_its_kind_in_the_assessment_year(kind, weights):
    survey = {"catchability": [0, 0, "0.1"], "deviation": (1, 1), "kind": kind}
    model = small_stock(prior=[(0, 2000)] * 3, weight=[1, 3, 5], surveys={"s": survey})
    rows = iob.Series([1, 1], columns={"survey_s": [None, 25.0 * weights]})
    series = iob.Series.from_rows(rows.rows[:1], dataclasses.replace(rows[1], inputs=()))
    assert iob.estimate(model, series)["age_3"][1].width > 1000
    result = iob.estimate(model, series, corrected=True)
    assert list(result.times) == [0, 1]
    assert_is(result["age_3"][1], 250)
    assert_is(
        iob.estimate(model, series, corrected=True, smooth=True)["age_2"][0], 250 * math.exp(0.5)
    )
    assert_is(iob.forecast(model, series, 0, 1, corrected=True)["age_3"][0], 250)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"first_age": -1}, "first_age is -1"),
        ({"first_age": 0, "fecundity": [1, 1, 1]}, "its own parent"),
        ({"first_age": 2, "mean_fishing_ages": [1, 3]}, "each from 2 to 4"),
        ({"spawning_time": {"fishing": 1.5}}, "spawning_time.fishing is above 1"),
        ({"spawning_time": 0.5}, "keys fishing and mortality"),
        ({"recruitment": {"law": "constant", "alpha": 1, "beta": 1}}, "not part of the constant"),
        ({"surveys": {"s": {"catchability": 1, "deviation": 1, "kind": "eggs"}}}, "surveys.s.kind"),
        ({"surveys": {"s": {"catchability": 1, "deviation": 1, "kind": "biomass"}}}, "give weight"),
    ],
)
def test_bad_keys_are_named(keys, message):
    with pytest.raises(iob.InputError, match=message):
        iob.estimate(small_stock(**keys), iob.Series([1]))
