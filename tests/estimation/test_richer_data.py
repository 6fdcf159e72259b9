"""Surveys, yearly biology, unknown fishing, hindsight and outliers, against a separate model."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import intervalobs as iob
from tests.strategies import examples

LAW = {"law": "ricker", "alpha": 2, "beta": 0.0004}
CATCHABILITY, SURVEY = np.array([0.2, 0.4, 0.5]), np.array([0, 0.02, 0.01])


@dataclasses.dataclass
class History:
    model: dict
    effort: np.ndarray
    catch: np.ndarray
    columns: dict
    states: np.ndarray
    spawning: np.ndarray

    def estimate(self, columns=(), changes=(), catch=None, **options):
        chosen = {name: x for name, x in self.columns.items() if name.startswith(tuple(columns))}
        model = self.model | dict(changes)
        effort = None if "fishing_mortality" in model else self.effort
        series = iob.Series(effort, self.catch if catch is None else catch, columns=chosen)
        return iob.estimate(iob.AgeStructuredModel(**model), series, **options)

    def is_held_by(self, result):
        truth = np.c_[self.states, self.states.sum(axis=1), self.spawning]
        return np.all((result.bounds[..., 0] <= truth) & (truth <= result.bounds[..., 1]))


def history(seed, steps=9, season=1.0, timing=0.5):
    random = np.random.default_rng(seed)

    def factor(spread, size=None):
        return 1 + 0.999999 * spread * np.clip(random.uniform(-2, 2, size), -1, 1)

    mortality, fecundity = (
        random.uniform(0.1, 0.5, (steps + 1, 3)),
        random.uniform(1, 3, (steps + 1, 3)),
    )
    effort, states, caught, seen = (
        random.uniform(0.5, 1.5, steps),
        [random.uniform(100, 900, 3)],
        [],
        [],
    )
    for m, b, e in zip(mortality, fecundity, effort, strict=False):
        x, f = states[-1], CATCHABILITY * e * factor(0.2, 3)
        caught.append(f / (f + m) * (1 - np.exp(-season * (f + m))) * x)
        seen.append(SURVEY * x * np.exp(-timing * m - min(timing, season) * f))
        left = x * np.exp(-m - season * f)
        recruits = 2 * (b @ x) * np.exp(-0.0004 * b @ x) * factor(0.3)
        states.append(np.array([recruits, left[0], left[1] + left[2]]))
    caught, seen, states = np.array(caught), np.array(seen), np.array(states)
    columns = {f"catch_{a + 1}": caught[:, a] * factor(0.1, steps) for a in range(3)}
    columns |= {f"survey_trawl_{a + 1}": seen[:, a] * factor(0.05, steps) for a in (1, 2)}
    columns["survey_sonar"] = seen.sum(axis=1) * factor(0.05, steps)
    survey = {"catchability": SURVEY, "timing": timing, "deviation": (0.95, 1.05)}
    model = {
        "catchability": CATCHABILITY,
        "recruitment": LAW,
        "season": season,
        "plus_group": True,
        "prior": {"upper": 2000},
        "yearly": {
            "mortality": dict(enumerate(mortality)),
            "fecundity": dict(enumerate(fecundity)),
        },
        "surveys": {"trawl": survey, "sonar": survey},
        "deviations": {
            "catch": (0.9, 1.1),
            "catch_at_age": (0.9, 1.1),
            "recruitment": (0.7, 1.3),
            "fishing": (0.8, 1.2),
        },
    }
    catch = caught.sum(axis=1) * factor(0.1, steps)
    return History(model, effort, catch, columns, states, (states * fecundity).sum(axis=1))


def mean_width(result):
    return np.mean(result["spawning"].width[3:])


@settings(max_examples=examples(20))
@given(
    st.integers(0, 2**32),
    st.sampled_from([1.0, 0.4]),
    st.sampled_from([0.0, 0.25, 0.4, 0.75, 1.0]),
    st.sets(st.sampled_from(["catch_", "survey_trawl", "survey_sonar"])),
    st.integers(2, 6),
    st.booleans(),
)
def test_the_truth_stays_inside_with_any_data(seed, season, timing, columns, horizon, smooth):
    past = history(seed, season=season, timing=timing)
    assert past.is_held_by(past.estimate(columns, horizon=horizon, smooth=smooth, budget=30))


@pytest.mark.parametrize("columns", ["catch_", "survey_trawl", "survey_sonar"])
def test_each_kind_of_data_narrows_the_bounds(columns):
    past = history(1)
    assert mean_width(past.estimate([columns])) < 0.97 * mean_width(past.estimate())


def test_an_exact_survey_gives_the_exact_number():
    survey = {"catchability": 2, "timing": 0.5, "deviation": (1, 1)}
    model = iob.AgeStructuredModel([0, 1], 1, 0.2, LAW, prior={"upper": 900}, surveys={"s": survey})
    result = iob.estimate(model, iob.Series([0.6], columns={"survey_s_1": [100.0]}), smooth=True)
    assert result["age_1"].mid[0] == pytest.approx(50 * np.exp(0.4), rel=1e-9)


def test_catch_at_age_carries_the_estimate_without_effort():
    past = history(2)
    deviations = {name: x for name, x in past.model["deviations"].items() if name != "fishing"}
    changes = {"catchability": None, "fishing_mortality": (0.05, 1), "deviations": deviations}
    informed, blind = past.estimate(["catch_"], changes), past.estimate([], changes, [None] * 9)
    assert past.is_held_by(informed)
    assert mean_width(informed) < 0.75 * mean_width(blind)


def test_biology_in_the_series_is_the_same_as_in_the_model():
    past = history(3)
    past.columns = {
        f"mortality_{a + 1}": [past.model["yearly"]["mortality"][t][a] for t in range(9)]
        for a in range(3)
    }
    changes = {"mortality": 9, "yearly": {"fecundity": past.model["yearly"]["fecundity"]}}
    assert past.estimate(["mortality"], changes).bounds == pytest.approx(past.estimate().bounds)


@pytest.mark.parametrize("horizon", [2, 3, 9])
def test_hindsight_is_inside_the_forward_bounds_and_narrower(horizon):
    past = history(4)
    forward, smoothed = (
        past.estimate(["catch_"], horizon=horizon, smooth=s) for s in (False, True)
    )
    assert past.is_held_by(smoothed)
    assert all(smoothed[name] in forward[name] for name in forward.quantities)
    assert np.all(smoothed["age_1"].width[:-1] < forward["age_1"].width[:-1])
    assert (smoothed.kind, smoothed.status) == ("smoothed", "converged")


@pytest.mark.parametrize("smooth", [False, True])
def test_a_catch_ten_times_too_large_is_named(smooth):
    past = history(5)
    past.catch[5] *= 10
    refused = past.estimate()
    assert refused.contradiction.time == 6
    assert 3 < refused.contradiction.catch_error < 10
    robust = past.estimate(horizon=5, outliers=1, smooth=smooth)
    assert past.is_held_by(robust)
    assert robust.wrong_catches == (5,)
    assert mean_width(robust) < mean_width(past.estimate(catch=[None] * 9))


@settings(max_examples=examples(12))
@given(st.integers(0, 2**32), st.sets(st.integers(0, 6), max_size=2), st.floats(0, 3))
def test_no_good_catch_is_blamed(seed, spoilt, factor):
    past = history(seed, steps=7)
    past.catch[list(spoilt)] *= factor
    result = past.estimate(horizon=4, outliers=2, budget=10, smooth=seed % 2 == 0)
    assert past.is_held_by(result)
    assert set(result.wrong_catches) <= spoilt


def test_too_many_outliers_are_inconsistent():
    past = history(5)
    past.catch[[4, 6]] *= 10
    assert past.estimate(horizon=5, outliers=1).contradiction.time == 7


def test_the_catch_error_needed_is_close_to_the_true_least():
    model = iob.DiscreteModel(
        lambda x, u: x, lambda x, u: x, [(0, 9)], measurement_factor=(0.99, 1.01)
    )
    # 2 = (1 - e)·x and 3 = (1 + e)·x need e = 0.2.
    assert (
        0.19 < iob.estimate(model, iob.Series(outputs=[2.0, 3.0])).contradiction.catch_error < 0.2
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outliers": 3, "horizon": 3}, "lengthen the horizon"),
        ({"outliers": 10, "horizon": 40}, "limit is 2000"),
        ({"smooth": True, "method": "least-squares"}, "bounded-error"),
        ({"outliers": 1, "method": "least-squares"}, "bounded-error"),
        ({"columns": ["survey_"], "changes": {"surveys": {}}}, r"\[surveys.trawl\]"),
        ({"changes": {"fishing_mortality": (0, 1)}}, "takes the place"),
        ({"changes": {"surveys": {"q_1": {}}}}, "its own name"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(iob.InputError, match=message):
        history(0).estimate(**options)


def test_hindsight_before_any_data_uses_the_first_years_biology():
    model = iob.AgeStructuredModel(
        [1, 1],
        [0.2, 0.3],
        0.2,
        iob.Recruitment(**LAW),
        prior={"lower": [10, 10], "upper": [20, 20]},
        yearly={"fecundity": {2000: [1, 1], 2001: [1.5, 1.5]}},
    )
    assert iob.Interval(30, 60) in iob.Estimator(model, first_time=2001).smoothed()["spawning"][0]
