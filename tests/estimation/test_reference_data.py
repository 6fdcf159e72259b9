"""Containment and tightness against answers that other programs produced."""

import numpy as np
import pytest

import intervalobs as iob
from intervalobs.estimation.estimator import Options, run_loop
from tests.histories import assert_holds_published_numbers

# How much of its width each reference box may have to spare. On this one, the solver that made
# the box hit its time limit, so it is valid but not the smallest.
TIMED_OUT = {"ricker-10-ages-12-steps": 0.007}
WINDOWS = [
    *(f"beverton-holt-{a}-ages-{s}-steps" for a, s in [(3, 3), (3, 6), (5, 7), (10, 12), (20, 22)]),
    *(f"ricker-{a}-ages-{s}-steps" for a, s in [(3, 3), (3, 6), (5, 7)]),
    "ricker-3-ages-8-steps-steep",
    *TIMED_OUT,
]


def load(folder, series="series.csv"):
    return iob.load_model(folder / "model.toml"), iob.read_series(folder / series)


@pytest.mark.parametrize("name", WINDOWS)
def test_window_holds_its_reference_box_and_is_nearly_as_tight(reference_data, name):
    folder = reference_data / "windows" / name
    model, series = load(folder)
    result = iob.estimate(model, series, horizon=len(series))
    true, lower, upper = np.loadtxt(
        folder / "answer.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3)
    ).T
    lo, hi = result.lower[-1], result.upper[-1]
    assert np.all((lo <= true) & (true <= hi))
    spare = TIMED_OUT.get(name, 0) * (upper - lower)
    assert np.all(lo <= lower * (1 + 1e-6) + spare)
    assert np.all(hi >= upper * (1 - 1e-6) - spare)
    assert np.all(hi - lo <= 1.25 * (upper - lower))


@pytest.mark.parametrize(
    ("name", "published", "lp_bounds"),
    [
        ("north-sea-plaice", 1_324_206, (783_993, 2_932_517)),
        ("north-sea-cod", 98_816, (32_949, 381_995)),
    ],
)
def test_whole_series_is_as_tight_as_a_float_lp(reference_data, name, published, lp_bounds):
    folder = reference_data / "stocks" / name
    model, series = load(folder)
    # The reference figures come from an LP without branching, so a small budget is a fair match.
    result = iob.estimate(model, series[:-1], horizon=len(series), budget=50)
    assert_holds_published_numbers(result, folder)
    spawning = result["spawning"][-1]
    assert published in spawning
    assert spawning.width <= 1.03 * (lp_bounds[1] - lp_bounds[0])


@pytest.mark.parametrize("name", ["north-sea-plaice", "north-sea-cod"])
def test_catch_at_age_keeps_the_published_numbers(reference_data, name):
    folder = reference_data / "stocks" / name
    result = iob.estimate(*load(folder, "series-by-age.csv"), horizon=3, budget=100)
    assert_holds_published_numbers(result, folder)


@pytest.mark.parametrize(
    ("name", "year", "lp_width"),
    [("north-sea-plaice", 2017, 1_792_320 - 1_072_204), ("north-sea-cod", 2014, 208_007 - 51_304)],
)
def test_catch_at_age_is_as_tight_as_a_float_lp(reference_data, name, year, lp_width):
    folder = reference_data / "stocks" / name
    model, series = (
        iob.load_model(folder / "model.toml"),
        iob.read_series(folder / "series-by-age.csv"),
    )
    estimator = run_loop(model, series, Options(horizon=len(series)))
    for result in (estimator.result(), estimator.smoothed()):
        assert_holds_published_numbers(result, folder)
        assert result["spawning"][year - result.times[0]].width <= 1.03 * lp_width
