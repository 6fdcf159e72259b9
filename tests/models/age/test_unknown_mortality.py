"""With M unknown and F free, the step is traced with the two apart. It is the same stock."""

import numpy as np
import pytest

import intervalobs as iob

SURVEY = {"catchability": 0.01, "deviation": (0.8, 1.25)}
VARIANTS = {
    "plain": {},
    "short season, late survey": {"season": 0.5, "surveys": {"s": SURVEY | {"timing": 0.75}}},
    "spawning time": {"spawning_time": {"fishing": 0.6, "mortality": 0.3}},
    "mean fishing": {"mean_fishing_ages": [2, 3]},
}


def stock(mortality, spread, **more):
    factor = (1 - spread, 1 + spread)
    keys = {
        "fecundity": [0, 1, 2],
        "catchability": [0.1, 0.4, 0.6],
        "recruitment": {"law": "beverton-holt", "alpha": 2, "beta": 0.001},
        "plus_group": True,
        "prior": {"upper": [5000] * 3},
        "deviations": {"catch_at_age": factor, "fishing": factor, "recruitment": (0.7, 1.4)},
        "surveys": {"s": SURVEY},
    }
    return iob.AgeStructuredModel(mortality=mortality, **keys | more)


def history(spread, **more):
    effort = [1 + 0.4 * np.sin(year) for year in range(5)]
    return iob.simulate(stock(0.25, spread, **more), [1500, 900, 700], effort, by_age=True)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_nearly_known_mortality_gives_the_bounds_of_a_known_one(variant):
    more = VARIANTS[variant]
    series = history(0.001, **more).series
    known = iob.estimate(stock(0.25, 0.001, **more), series, tolerance=1e-3)
    unknown = iob.estimate(stock(iob.Range(0.25, 0.250001), 0.001, **more), series, tolerance=1e-3)
    count = len(known.quantities)
    assert unknown.bounds[1:, :count] == pytest.approx(known.bounds[1:], rel=1e-3)


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_bounds_are_those_of_all_the_mortalities_together(variant):
    more = VARIANTS[variant]
    run = history(0.1, **more)
    result = iob.estimate(stock(iob.Range(0.1, 0.4), 0.1, **more), run.series)
    assert result.status[-1] == "converged"
    assert np.all((result.lower <= run.states) & (run.states <= result.upper))
    grid = np.r_[np.linspace(0.1, 0.4, 4), np.linspace(*result.bounds[-1, -1], 16)]
    each = [iob.estimate(stock(m, 0.1, **more), run.series) for m in grid]
    ends = np.array([one.bounds[-1, :3] for one in each if one.status[-1] != "inconsistent"])
    hull = np.stack([ends[..., 0].min(axis=0), ends[..., 1].max(axis=0)], axis=1)
    assert np.all(np.abs(result.bounds[-1, :3] - hull) <= 0.04 * np.diff(hull))


def test_a_catch_that_only_another_mortality_allows_is_no_trajectory():
    """With the stock known and F at most its true value, the catch limits M from above."""
    keys = {
        "prior": [(1000, 1000)] * 3,
        "deviations": {"fishing": (0.5, 1)},
        "surveys": {},
    }
    fishing = np.array([0.1, 0.4, 0.6])
    caught = 1000 * fishing / (fishing + 0.2) * (1 - np.exp(-fishing - 0.2))
    series = iob.Series(effort=[1], catch_at_age=[caught.round(6).tolist()])
    result = iob.estimate(stock(iob.Range(0.19, 0.6), 0, **keys), series)
    assert result["mortality"][-1].hi == pytest.approx(0.2, abs=2e-4)
