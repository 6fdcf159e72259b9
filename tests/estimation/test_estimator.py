from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

import intervalobs as iob
from tests import oracles
from tests.histories import PAPER_EFFORT, escapes, exact_history, paper_stock
from tests.strategies import RANDOMS, examples

METHODS = ["bounded-error", "least-squares"]
START = [1500, 600, 200]
NOISE = {"catch": ("0.95", "1.05"), "recruitment": ("0.8", "1.25")}


@pytest.fixture(scope="module")
def noisy():
    """A model with noise, and a history that it admits."""
    stock = paper_stock("ricker")
    model = iob.AgeStructuredModel(**stock, deviations=NOISE)
    return model, stock, *exact_history(stock, START, [2, 3, 1, 2.5, 2, 3])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("law", ["beverton-holt", "ricker"])
def test_exact_catches_pin_the_papers_stock(law, method):
    stock = paper_stock(law)
    states, series = exact_history(stock, START, [PAPER_EFFORT] * 10)
    result = iob.estimate(iob.AgeStructuredModel(**stock), series, horizon=3, method=method)
    assert result.times.tolist() == list(range(11))
    assert escapes(result, stock, states) == []
    assert np.all(np.diff(result.bounds[3:]) < 1e-6 * result.bounds[3:, :, :1])
    assert result.status == "converged"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("stock", "start", "twin"),
    [
        (paper_stock("ricker", alpha=3), (250, 550, 410), (1539.711, 6.357, 8.678)),
        (paper_stock(fecundity=(1, 5, 5)), (4480, 40, 200), (4708.025, 43.222, 38.280)),
    ],
    ids=["ricker", "beverton-holt"],
)
def test_twins_are_kept_until_a_fourth_catch_parts_them(stock, start, twin, method):
    states, series = exact_history(stock, start, [PAPER_EFFORT] * 4)
    model = iob.AgeStructuredModel(**stock)
    result = iob.estimate(model, series[:3], horizon=3, method=method)
    assert escapes(result, stock, states[:4]) == []
    # The twin is printed to three decimals.
    other = np.array(exact_history(stock, twin, [PAPER_EFFORT] * 3)[0][3], dtype=float)
    assert np.all((result.lower[3] <= other * 1.0001) & (other * 0.9999 <= result.upper[3]))
    apart = abs(other - np.array(states[3], dtype=float))
    assert np.all(result.upper[3] - result.lower[3] <= 1.03 * apart + 1e-4 * other)

    result = iob.estimate(model, series, horizon=4, method=method)
    assert escapes(result, stock, states) == []
    assert np.all(result.upper[4] - result.lower[4] < 1e-6 * result.lower[4])

    clusters = iob.minimize(iob.horizon_cost(model, series[:3]), model.prior_box()).clusters
    for point in (start, twin):
        assert any(point in box + iob.Interval(-1e-3, 1e-3) for box in clusters)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("law", ["beverton-holt", "ricker"])
def test_float_simulation_without_noise_is_consistent_on_a_long_horizon(law, method):
    model = iob.AgeStructuredModel(**paper_stock(law))
    run = iob.simulate(model, START, [2, 3, 1, 2.5] * 2)
    result = iob.estimate(model, run.series, horizon=5, method=method)
    assert result.status != "inconsistent"
    assert np.all((result.lower <= run.states) & (run.states <= result.upper))


def linear_ranges(stock, upper, series, weights):
    """The range of weights·(last state), by HiGHS. The unknowns are the start and the recruits."""
    ages, steps = len(upper), len(series)
    unit = np.eye(ages + steps)
    state, rows, limits = unit[:ages], [], []
    for k, (effort, catch) in enumerate(zip(series.effort, series.catch, strict=True)):
        columns = [oracles.advance(stock, x, effort) for x in np.eye(ages)]
        following = np.array([column[0] for column in columns], dtype=float).T @ state
        caught = np.array([column[1] for column in columns], dtype=float) @ state
        recruits = unit[ages + k]
        rows += [0.8 * following[0] - recruits, recruits - 1.25 * following[0], caught, -caught]
        limits += [0, 0, catch / 0.95, -catch / 1.05]
        state = np.vstack([recruits, following[1:]])
    box = [(0, x) for x in upper] + [(0, None)] * steps
    return np.array(
        [
            [s * linprog(s * w @ state, rows, limits, bounds=box).fun for s in (1, -1)]
            for w in weights
        ]
    )


@settings(max_examples=examples(8))
@given(RANDOMS)
def test_a_linear_stock_gets_the_bounds_of_an_independent_lp(random):
    ages = random.randint(2, 6)
    stock = {
        name: [random.uniform(0.1, 0.6) for _ in range(ages)]
        for name in ("fecundity", "catchability", "mortality", "weight", "catch_weight")
    }
    stock["recruitment"] = {"law": "power", "alpha": 3, "beta": 0}
    stock["plus_group"] = random.random() < 0.5
    start = [random.uniform(100, 1000) for _ in range(ages)]
    _, series = exact_history(stock, start, [random.uniform(1, 3) for _ in range(6)])
    model = iob.AgeStructuredModel(**stock, prior={"upper": 2000}, deviations=NOISE)
    found = iob.estimate(model, series, horizon=6, tolerance=1e-6).bounds[-1]
    weights = np.vstack([np.eye(ages), np.ones(ages), stock["fecundity"], stock["weight"]])
    np.testing.assert_allclose(
        found, linear_ranges(stock, [2000] * ages, series, weights), rtol=1e-5
    )


def test_catches_narrow_the_bounds_and_missing_ones_are_not_zero(noisy):
    model, stock, states, series = noisy
    blind = iob.estimate(model, iob.Series(effort=series.effort, catch=[None] * len(series)))
    assert blind.status != "inconsistent"
    assert escapes(blind, stock, states) == []
    seen = iob.estimate(model, series)
    assert np.all(np.diff(seen.bounds[-1]) < 0.5 * np.diff(blind.bounds[-1]))


def test_a_gap_in_the_years_is_named(noisy):
    series = iob.Series(effort=[1, 1], catch=[500, 500], times=[2001, 2003])
    with pytest.raises(iob.InputError, match=r"2002.*effort is unknown"):
        iob.estimate(noisy[0], series)


@pytest.mark.parametrize("method", METHODS)
def test_online_equals_batch_so_no_row_uses_later_data(noisy, method):
    model, _, _, series = noisy
    batch = iob.estimate(model, series, horizon=3, method=method)
    online = iob.Estimator(model, horizon=3, method=method)
    for k, (effort, catch) in enumerate(zip(series.effort, series.catch, strict=True), 1):
        box = online.update(effort, catch)
        assert (box.lo.tolist(), box.hi.tolist()) == (
            batch.lower[k].tolist(),
            batch.upper[k].tolist(),
        )
    assert online.result().bounds.tolist() == batch.bounds.tolist()
    assert online.result().status == batch.status


def test_contradiction_gives_its_time_and_keeps_earlier_rows(noisy):
    model, _, _, series = noisy
    catches = series.catch * [1, 1, 1, 1, 0.55, 1]
    spoilt = iob.Series(effort=series.effort, catch=catches, times=range(2000, 2006))
    result = iob.estimate(model, spoilt)
    assert [status == "inconsistent" for status in result.status] == [False] * 5 + [True] * 2
    assert result.bounds[:5].tolist() == iob.estimate(model, series[:4]).bounds.tolist()
    assert np.isnan(result.lower[5:]).all()
    assert result["spawning"].is_empty.tolist() == [False] * 5 + [True] * 2
    assert result.contradiction.time == 2005
    assert "deviations.catch" in result.contradiction.loosen
    assert "prior" not in result.contradiction.loosen


def test_a_prior_that_is_too_small_is_blamed(noisy):
    result = iob.estimate(noisy[0].replace(prior={"upper": 50}), noisy[3])
    assert (result.contradiction.time, result.contradiction.loosen) == (1, ("prior",))


def test_a_catch_without_effort_is_inconsistent(noisy):
    assert iob.estimate(noisy[0], iob.Series(effort=[0], catch=[5.0])).status == "inconsistent"
    assert iob.estimate(noisy[0], iob.Series(effort=[0], catch=[0.0])).status != "inconsistent"


@pytest.mark.parametrize("budget", [0, 1, 10])
def test_tiny_budget_gives_valid_bounds_and_says_so(noisy, budget):
    model, stock, states, series = noisy
    result = iob.estimate(model, series, tolerance=1e-6, budget=budget)
    assert result.status == "budget"
    assert escapes(result, stock, states) == []


@pytest.mark.parametrize("budget", [0, 10])
def test_least_squares_keeps_the_truth_on_a_tiny_budget(noisy, budget):
    _, stock, states, series = noisy
    result = iob.estimate(
        iob.AgeStructuredModel(**stock), series, 4, "least-squares", budget=budget
    )
    assert escapes(result, stock, states) == []


def test_a_printed_catch_is_right_to_its_last_digit():
    stock = {"fecundity": [1], "catchability": [1], "mortality": [0]}
    stock["recruitment"] = {"law": "power", "alpha": 1, "beta": 0}
    model = iob.AgeStructuredModel(**stock, prior={"upper": 100})
    # At this effort all but e^-100 of the stock is caught, and the recruits equal the stock.
    result = iob.estimate(model, iob.Series(effort=[100], catch=["12.3"]))
    assert result.lower[1, 0] <= Fraction("12.25") < Fraction("12.35") <= result.upper[1, 0]
    assert result.upper[1, 0] - result.lower[1, 0] < 0.1001


@pytest.mark.parametrize(
    "option", [{"horizon": 0}, {"method": "kalman"}, {"tolerance": 0}, {"budget": -1}]
)
def test_bad_options_are_named(noisy, option):
    with pytest.raises(iob.InputError, match=next(iter(option))):
        iob.estimate(noisy[0], noisy[3], **option)


def test_a_best_fit_that_goes_negative_is_no_contradiction():
    # The best fit, 0.5, cannot lose 1, but any state from 1 to 2.5 explains the reading.
    model = iob.DiscreteModel(
        lambda x, u: [x[0] - u],
        lambda x, u: x[0],
        [(0, 10)],
        measurement_noise=2,
        non_negative=True,
    )
    result = iob.estimate(model, iob.Series(inputs=[1], outputs=[0.5]), method="least-squares")
    assert (result.status[-1], result.contradiction) == ("budget", None)
    assert iob.Interval(0, 1.5) in result["x_1"][-1]


def test_updates_of_your_own_model_take_signs_and_vectors():
    model = iob.DiscreteModel(
        lambda x, u: [x[0] + u[0] - u[1]],
        lambda x, u: [x[0], -x[0]],
        [(-9, 9)],
        inputs=2,
        measurement_noise=0.5,
    )
    box = iob.Estimator(model).update(np.array([-1, 2]), [-3, 3.5])
    assert box.to_pairs()[0] == pytest.approx([-6.5, -6])


@pytest.mark.parametrize(("u", "after"), [(-1, [-4, -4]), ([-1], [-4, -4]), ((-1, 2), [-4, -1])])
def test_a_pair_is_a_range_for_a_model_with_one_input(u, after):
    stepped = iob.DiscreteModel(lambda x, u: x + u, lambda x, u: x, [(-9, 9)])
    flowing = iob.ContinuousModel(lambda x, u: [u], lambda x, u: x, [(-9, 9)])
    for model in (stepped, flowing):
        assert iob.Estimator(model).update(u, -3.0).to_pairs()[0] == pytest.approx(after, abs=1e-3)
