import numpy as np
import pytest
from scipy.optimize import brentq

import intervalobs as iob
from tests.histories import paper_stock

CATCHABILITY = np.array([0.24, 0.36, 0.42])
DEVIATIONS = {"catch": (0.95, 1.05), "recruitment": (0.7, 1.3)}


def step(x, effort, recruitment, law="beverton-holt", alpha=1):
    spawning = 5 * x.sum(axis=-1)
    shape = 1 / (1 + 0.0002 * spawning) if law == "beverton-holt" else np.exp(-0.0002 * spawning)
    survivors = x * np.exp(-0.2 - CATCHABILITY * effort)
    return np.stack(
        [recruitment * alpha * spawning * shape, survivors[..., 0], survivors[..., 1]], axis=-1
    )


def observed(law="beverton-holt", alpha=1, seed=0):
    model = iob.AgeStructuredModel(**paper_stock(law, alpha=alpha), deviations=DEVIATIONS)
    return model, iob.simulate(model, [2000, 900, 300], 2, steps=6, seed=seed)


def test_a_forecast_holds_futures_and_their_catches():
    model, run = observed()
    plan = [1, 3, 0, 2, 2]
    future = iob.forecast(model, run.series, plan, horizon=3)
    assert future.times.tolist() == list(range(6, 12))
    states = np.tile(run.states[-1], (200, 1))
    for k, effort in enumerate([*plan, plan[-1]]):
        fishing = CATCHABILITY * effort
        catches = states @ (fishing / (fishing + 0.2) * (1 - np.exp(-fishing - 0.2)))
        assert np.all((future.lower[k] <= states) & (states <= future.upper[k]))
        assert catches in future["catch"][k]
        states = step(states, effort, np.random.default_rng(k).choice([0.7, 1.3], 200))
    assert future["catch"][-1].width < 1.05 * np.ptp(catches)


def test_the_advised_effort_is_near_the_worst_case_optimum():
    """With a known start and a rising law, the worst future has the least recruitment each year."""
    start = np.array([4000.0, 1800, 600])
    model = iob.AgeStructuredModel(
        **paper_stock(), deviations=DEVIATIONS, prior=np.c_[start, start]
    )

    def margin(effort):
        x, least = step(start, 2, 0.7), np.inf
        for _ in range(10):
            x = step(x, effort, 0.7)
            least = min(least, 5 * x.sum())
        return least - 20_000

    optimum = brentq(margin, 0, 20)
    advice = iob.safe_effort(model, iob.Series([2], [None]), 20_000, 10)
    assert 0.98 * optimum < advice.effort <= optimum
    assert advice.forecast["spawning"].lo[1:].min() >= 20_000


@pytest.mark.parametrize(
    ("law", "alpha", "limit"), [("beverton-holt", 1, 18_000), ("ricker", 1, 6000)]
)
def test_no_future_under_the_advice_falls_below_the_limit(law, alpha, limit):
    for seed in range(5):
        model, run = observed(law, alpha, seed)
        effort = iob.safe_effort(model, run.series, limit, 4).effort
        assert effort > 0
        states, random = np.tile(run.states[-1], (100, 1)), np.random.default_rng(seed)
        for _ in range(4):
            states = step(states, float(effort), random.choice([0.7, 1.3], 100), law, alpha)
            assert 5 * states.sum(axis=1).min() >= limit


@pytest.mark.parametrize(
    ("limit", "words"), [(40_000, "cannot be proved"), (10**6, "proved unable")]
)
def test_even_no_fishing_may_not_be_safe(limit, words):
    model, run = observed()
    advice = iob.safe_effort(model, run.series, limit, 3)
    assert advice.effort is None
    assert words in advice.message


def test_inconsistent_data_give_no_advice():
    advice = iob.safe_effort(observed()[0], iob.Series(2, [1e9]), 10, 3)
    assert advice.effort is None
    assert advice.forecast.status == "inconsistent"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((1,), "years"), ((-1, 3), "negative"), (([1, 2], 3), "leave out"), ((1, 999), "limit")],
)
def test_bad_plans(arguments, message):
    model, run = observed()
    with pytest.raises(iob.InputError, match=message):
        iob.forecast(model, run.series, *arguments)


@pytest.mark.parametrize("tiny", [1e-7, 1e-30, 1e-200])
def test_a_barely_fished_age_leaves_the_advice_as_it_is(tiny):
    def advised(first):
        model = iob.AgeStructuredModel(
            [0, 1, 2, 3],
            [first, 0.2, 0.4, 0.4],
            0.2,
            iob.Recruitment("beverton-holt", 2, 0.001),
            prior=[(x, x) for x in (1500, 1000, 600, 300)],
        )
        return iob.safe_effort(model, iob.Series(effort=[1]), 2500, 4).effort

    assert 0.1 < advised(tiny) == advised(0)
