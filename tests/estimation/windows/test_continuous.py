"""`estimate` on continuous models, against SciPy's solutions of separately written equations."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import linprog

import intervalobs as iob
from intervalobs.models.continuous import published
from tests.histories import paper_stock
from tests.strategies import examples

NOISE = {"catch": ("0.98", "1.02")}


def stage_field(x, effort, mortality, eggs, eaten, catchability):
    rates = 0.8 * np.r_[0, x[:-1]] - (0.8 + mortality + catchability * effort) * x
    rates[0] += eggs @ x - x[0] * (eaten @ x)
    return rates


def follow(field, catch, start, times, efforts):
    """The states at the times and half-way between them, and each period's total catch."""
    states, halves, totals = [np.array(start, dtype=float)], [], []
    for (first, last), effort in zip(itertools.pairwise(times), efforts, strict=True):
        path = solve_ivp(
            lambda _, z, u=effort: np.r_[field(z[:-1], u), catch(z[:-1], u)],
            (first, last),
            np.r_[states[-1], 0],
            "DOP853",
            t_eval=[(first + last) / 2, last],
            rtol=1e-12,
            atol=1e-13,
        ).y
        states.append(path[:-1, 1])
        halves.append(path[:-1, 0])
        totals.append(path[-1, 1])
    return np.array(states), np.array(halves), np.array(totals)


def holds(bounds, states):
    size = states.shape[1]
    return np.all((bounds[:, :size, 0] - 1e-9 <= states) & (states <= bounds[:, :size, 1] + 1e-9))


@settings(max_examples=examples(10))
@given(
    st.integers(2, 4),
    st.sampled_from(["instant", "total"]),
    st.booleans(),
    st.booleans(),
    st.integers(0, 2**32),
)
def test_no_stock_escapes(size, sampling, has_ranges, smooth, seed):
    random, steps = np.random.default_rng(seed), 8
    mortality, eaten = random.uniform(0.05, 0.5, size), random.uniform(0.05, 0.3, size)
    eggs, catchability = (
        np.r_[0, random.uniform(3, 8, size - 1)],
        np.r_[0, random.uniform(0, 0.3, size - 1)],
    )
    known = [
        *mortality[:-1],
        iob.Range(mortality[-1], mortality[-1] * 1.5) if has_ranges else mortality[-1],
    ]
    model = iob.StageModel(
        0.8, known, eggs, eaten, catchability, 1, deviations=NOISE, sampling=sampling
    )
    gaps = random.integers(1, 40, steps - 1) / 64
    times, efforts = np.cumsum([3, *gaps, gaps[-1]]), random.choice([0, 0.5, 1, 2], steps)
    start = model.domain.hull.hi * np.clip(random.uniform(-0.2, 1.2, size), 0, 1 - 1e-12)
    states, halves, totals = follow(
        lambda x, u: stage_field(x, u, mortality, eggs, eaten, catchability),
        lambda x, u: u * catchability @ x,
        start,
        times,
        efforts,
    )
    catches = totals if sampling == "total" else efforts * (states[:-1] @ catchability)
    catches = catches * np.clip(random.uniform(0.96, 1.04, steps), 0.9800001, 1.0199999)
    catches[random.random(steps) < 0.2] = np.nan
    given_efforts = [
        iob.Range(u, u * 1.1) if has_ranges and k % 3 == 0 else u for k, u in enumerate(efforts)
    ]
    result = iob.estimate(
        model, iob.Series(given_efforts, catches, times=times[:-1]), 5, smooth=smooth, budget=20
    )
    assert result.times.tolist() == times.tolist()
    assert holds(result.bounds, states)
    assert holds(result.between, halves)
    assert np.isfinite(result.bounds).all()
    assert all(mortality[-1] in result[name] for name in model.unknowns)


GUIRO = [
    np.array(values) for values in ([0.5, 0.1, 0.05], [0, 2.5, 5], [0.2, 0.1, 0.1], [0, 0, 0.15])
]
TIMES = np.arange(32) / 10


def guiro_states(start):
    return solve_ivp(
        lambda _, x: stage_field(x, 1, *GUIRO),
        (0, TIMES[-1]),
        start,
        t_eval=TIMES,
        rtol=1e-10,
        atol=1e-12,
    ).y.T


@pytest.fixture(scope="module")
def catches():
    return (
        0.15 * guiro_states([21, 20, 15])[:-1, 2] * np.random.default_rng(0).uniform(0.98, 1.02, 31)
    )


def admissible_extreme(catches, state, sign):
    """Shoot from the start by successive linear programs, and return an admissible last state."""
    start = np.array([21.0, 20, 15])
    for _ in range(5):
        states = guiro_states(start)
        slopes = np.stack(
            [(guiro_states(start + 1e-4 * unit) - states) / 1e-4 for unit in np.eye(3)], axis=-1
        )
        rates, rows = 0.15 * states[:-1, 2], 0.15 * slopes[:-1, 2]
        limits = np.r_[catches / 0.98001 - rates, rates - catches / 1.01999]
        start += linprog(
            sign * slopes[-1, state],
            np.r_[rows, -rows],
            limits,
            bounds=np.c_[-start, [25, 22.44, 18.13] - start],
        ).x
    states = guiro_states(start)
    assert np.all(np.abs(catches / (0.15 * states[:-1, 2]) - 1) <= 0.02)
    return states[-1]


def test_the_bounds_are_near_the_admissible_spread_and_the_catches_did_it(catches):
    model = published.guiro_2008(deviations=NOISE)
    result, blind = (
        iob.estimate(model, iob.Series(1, y, times=TIMES[:-1])) for y in (catches, [None] * 31)
    )
    extremes = np.array(
        [admissible_extreme(catches, state, sign) for state in (0, 2) for sign in (1, -1)]
    )
    assert np.all((result.lower[-1] <= extremes) & (extremes <= result.upper[-1]))
    assert np.all((result.upper - result.lower)[-1] < 1.2 * np.ptp(extremes, axis=0))
    assert np.all((result.upper - result.lower)[-1] < 0.02 * (blind.upper - blind.lower)[-1])
    assert result.valid_until is None


def test_one_sample_at_a_time_is_the_same(catches):
    model = published.guiro_2008(deviations=NOISE)
    estimator = iob.Estimator(model)
    for catch in catches[:6]:
        estimator.update(catch=catch, interval="0.1")
    whole = iob.estimate(model, iob.Series(catch=catches[:6], times=[f"0.{k}" for k in range(6)]))
    assert np.array_equal(estimator.result().bounds, whole.bounds)


def test_a_wild_sample_is_inconsistent_or_named(catches):
    model = published.guiro_2008(deviations=NOISE)
    series = iob.Series(1, catches[:8] * [1, 1, 1, 1, 1, 3, 1, 1], times=TIMES[:8])
    assert iob.estimate(model, series).contradiction.time == pytest.approx(0.6)
    robust = iob.estimate(model, series, 4, outliers=1)
    assert robust.wrong_catches == (0.5,)
    assert holds(robust.bounds, guiro_states([21, 20, 15])[:9])


def test_the_triangle_is_the_prior_of_the_two_zones():
    model = published.guiro_2009_zones(deviations=NOISE)
    run = iob.simulate(model, [5, 3], steps=20, interval="0.25")
    result = iob.estimate(model, run.series)
    assert result["total"][0] == iob.Interval(0, 20)
    assert holds(result.bounds, run.states)
    assert np.all(result.upper[-1] - result.lower[-1] < 0.1)


def test_a_model_of_your_own_that_is_not_cooperative():
    model = iob.ContinuousModel(
        lambda x, u: [x[1], u - iob.sin(x[0]) - x[1] / 5],
        lambda x, u: iob.sin(x[0]),
        [(-1.5, 1.5), (-2, 2)],
        measurement_noise=0.02,
    )
    times, torques = np.arange(21) / 4, np.tile([0.3, -0.3], 10)
    states = follow(
        lambda x, u: [x[1], u - np.sin(x[0]) - x[1] / 5], lambda x, u: 0, [1, 0], times, torques
    )[0]
    result = iob.estimate(
        model,
        iob.Series(
            inputs=torques, outputs=np.sin(states[:-1, 0]) + 0.05 * torques, times=times[:-1]
        ),
    )
    assert holds(result.bounds, states)
    assert np.all(result.upper[-1] - result.lower[-1] < 0.03)


def test_a_step_that_cannot_be_validated_ends_the_bounds():
    model = iob.ContinuousModel(lambda x, u: x**2, lambda x, u: x, [(0, 2)])
    result = iob.estimate(model, iob.Series(0, [None] * 3, times=[0, 0.25, 0.75]))
    assert result.upper[:, 0] == pytest.approx([2, 4, np.inf, np.inf], rel=1e-4)
    assert result.valid_until == 0.25


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"method": "least-squares"}, "discrete-time"),
        ({"effort": np.cos}, {}, "not constant"),
        ({"effort": iob.Schedule([0, 0.5], [1, 2])}, {}, "not constant"),
        ({"sampling": "mean"}, {}, "'instant' or 'total'"),
        ({"deviations": {"recruitment": (1, 2)}}, {}, "just the key catch"),
    ],
)
def test_bad_input(changes, options, message):
    with pytest.raises(iob.InputError, match=message):
        iob.estimate(published.guiro_2008(**changes), iob.Series(catch=[2.0, 2.0]), **options)


def test_a_forecast_holds_between_its_times_too(catches):
    model = published.guiro_2008(deviations=NOISE)
    future = iob.forecast(model, iob.Series(1, catches[:10], times=TIMES[:10]), 3, years=2)
    start = guiro_states([21, 20, 15])[10]
    states, halves, _ = follow(
        lambda x, u: stage_field(x, u, *GUIRO), lambda x, u: 0, start, [1, 2, 3], [3, 3]
    )
    assert holds(future.bounds, states)
    assert holds(future.between, halves)
    assert np.all(future.upper[-1] - future.lower[-1] < 0.5)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda stock, stages: iob.simulate("model.toml"),
        lambda stock, stages: iob.design_feedback(stock),
        lambda stock, stages: iob.check_observer(stock, 2),
        lambda stock, stages: iob.enclose_flow(stock, [1], [1]),
        lambda stock, stages: iob.check_observability(stages, 1),
        lambda stock, stages: iob.horizon_cost(stages, iob.Series([1], [1])),
    ],
)
def test_the_wrong_kind_of_model_is_refused(misuse):
    with pytest.raises(iob.InputError, match=r"[Mm]odel"):
        misuse(iob.AgeStructuredModel(**paper_stock()), published.guiro_2008())
