import numpy as np
import pytest
from scipy.optimize import brentq

import intervalobs as iob
from intervalobs.estimation.summary import remarks
from tests.advice.quotas import CATCHABILITY, START, advance, caught, spawners, stock, take

HARD = {"recruitment": (0.7, 1.3)}
UNREAD = iob.Series([2], [None])
QUICK = {"horizon": 3, "budget": 20}


def present(recruitment, **options):
    """The stocks after the one year of `UNREAD`."""
    return advance(np.tile(START, (len(recruitment), 1)), 2 * CATCHABILITY, recruitment, **options)


def extremes(random, count=300):
    return random.choice([0.7, 1.3], count)


@pytest.mark.parametrize("limit", [20_000, 1])
def test_the_advice_is_near_the_worst_case_optimum(limit):
    """With a rising law the least recruitment is the worst. At a limit of 1, supply decides."""

    def margin(catch):
        numbers, least = present([0.7]), np.inf
        for _ in range(3):
            fishing, is_supplied = take(numbers, catch)
            numbers = advance(numbers, fishing, 0.7)
            least = min(least, spawners(numbers)[0] if is_supplied[0] else 0)
        return least - limit

    optimum = brentq(margin, 1, 1e4)
    model = iob.AgeStructuredModel(**stock(), deviations=HARD)
    advice = iob.safe_catch(model, UNREAD, limit, 3, **QUICK)
    assert 0.97 * optimum < advice.catch <= optimum
    assert (advice.effort, advice.confidence, advice.times) == (None, None, (2, 3, 4))
    assert advice.forecast["spawning"].lo[1:].min() >= limit
    assert [option.is_safe for option in advice.options] == [True, True, True, False, False]
    assert not advice.options[-1].is_supplied


@pytest.mark.parametrize(
    ("law", "limit", "share", "is_free"),
    [("ricker", 6000, 0, False), ("beverton-holt", 18_000, 0.5, False), ("ricker", 5000, 0, True)],
)
def test_no_future_under_the_advice_fails(law, limit, share, is_free):
    random, changes = np.random.default_rng(0), {}
    if share:
        changes["spawning_time"] = {"fishing": share, "mortality": 0}
    if is_free:
        limits = {"min": CATCHABILITY / 2, "max": CATCHABILITY}
        changes |= {"catchability": None, "fishing_mortality": limits}
    model = iob.AgeStructuredModel(**stock(law, **changes), deviations=HARD)
    advice = iob.safe_catch(model, UNREAD, limit, 2, **QUICK)
    assert advice.catch > 0
    assert advice.times == ((1, 2, 3) if share else (2, 3))
    numbers, least = present(extremes(random), law=law, share=share), np.inf
    for time in (1, 2, 3):
        pattern = CATCHABILITY * random.choice([0.5 if is_free else 1, 1], numbers.shape)
        fishing, is_supplied = take(numbers, float(advice.catch), pattern)
        spawning = spawners(numbers, fishing, share)
        assert spawning in advice.forecast["spawning"][time - 1]
        assert is_supplied.all() or (time == 3 and not share)
        if time in advice.times:
            least = min(least, spawning.min())
        numbers = advance(numbers, fishing, extremes(random), law, share)
    assert limit <= least < 1.4 * limit


def test_a_forecast_keeps_the_futures_that_cannot_supply_the_catch():
    random, plan = np.random.default_rng(1), [1500, 6000, 100]
    model = iob.AgeStructuredModel(**stock(), deviations=HARD)
    future = iob.forecast(model, UNREAD, catch=plan, **QUICK)
    numbers, shares = present(extremes(random)), []
    for k, catch in enumerate([*plan, plan[-1]]):
        fishing, is_supplied = take(numbers, catch)
        assert np.all((future.lower[k] <= numbers) & (numbers <= future.upper[k]))
        assert np.minimum(caught(numbers, fishing), catch) in future["catch"][k]
        if k == 1:
            assert future["spawning"][k].width < 1.05 * np.ptp(spawners(numbers))
        shares.append(is_supplied.mean())
        numbers = advance(numbers, fishing, extremes(random))
    assert shares[0] == 1 > shares[1] > 0
    assert "not proved able to supply the catch in 2, so" in future.assumptions[-1]
    assert remarks(future)[0] == f"Warning: {future.assumptions[-1]}."


def test_a_planned_catch_is_no_outlier():
    model = iob.AgeStructuredModel(**stock(), deviations=HARD)
    future = iob.forecast(model, UNREAD, catch=1000, years=2, outliers=1, **QUICK)
    assert future["catch"].width.max() < 1e-3
    assert not future.wrong_catches


@pytest.mark.parametrize("seek", [iob.safe_catch, iob.safe_effort])
def test_the_risk_under_advice_is_at_most_that_stated(seek):
    """With nothing read, one advice serves every draw of the past and the future errors."""
    model = iob.AgeStructuredModel(**stock(), deviations={"recruitment": iob.LogNormal(0.3)})
    advice = seek(model, UNREAD, 20_000, 2, confidence=0.8, **QUICK)
    assert "risk of at most 20%" in advice.message
    factors = np.exp(0.3 * np.random.default_rng(2).standard_normal((3, 20_000)))
    numbers, risks = present(factors[0]), []
    for factor in factors[1:]:
        fishing, is_supplied = CATCHABILITY * float(advice.effort or 0), np.True_
        if advice.catch is not None:
            fishing, is_supplied = take(numbers, float(advice.catch))
        numbers = advance(numbers, fishing, factor)
        risks.append(np.mean(~is_supplied | (spawners(numbers) < 20_000)))
    assert 0.01 < max(risks) <= 0.2


def test_no_catch_may_be_safe():
    model = iob.AgeStructuredModel(**stock(), deviations=HARD)
    advice = iob.safe_catch(model, UNREAD, 10**6, 2)
    assert advice.catch is None
    assert "proved unable" in advice.message
    refuted = iob.safe_catch(model, iob.Series(2, [1e9]), 10, 2)
    assert (refuted.catch, refuted.options) == (None, ())
    assert refuted.forecast.status == "inconsistent"


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({}, "effort or a planned catch"),
        ({"effort": [1], "catch": [1]}, "not both"),
        ({"catch": 5}, "years"),
        ({"catch": [1, -1]}, "negative"),
        ({"catch": [1, 2], "years": 3}, "leave out"),
    ],
)
def test_bad_plans(plan, message):
    with pytest.raises(iob.InputError, match=message):
        iob.forecast(iob.AgeStructuredModel(**stock()), UNREAD, **plan)
