"""Stocks with true ages, a spawning time, yearly biology and surveys, but no effort."""

import numpy as np
import pytest

import intervalobs as iob

YEARS = range(2000, 2010)
BEFORE_F, BEFORE_M, MORTALITY = 0.6, 0.4, 0.2


class Invented:
    """Three ages, worked out in NumPy. The first recruits are far above the curve."""

    def __init__(self, first_age):
        random = np.random.default_rng(first_age)
        self.ages = range(first_age, first_age + 3)
        self.fishing = random.uniform(0.2, 0.5, (len(YEARS), 3))
        self.weight = np.outer(np.linspace(1, 0.6, len(YEARS)), [0.5, 1, 2])
        self.fecundity = self.weight * [0, 0.5, 1]
        total = self.fishing + MORTALITY
        numbers = np.empty_like(total)
        numbers[:, 0] = random.uniform(800, 1200, len(YEARS))
        numbers[1, 0], numbers[0, 1:] = 4000, [600, 700]
        for k in range(1, len(YEARS)):
            left = numbers[k - 1] * np.exp(-total[k - 1])
            numbers[k, 1:] = left[0], left[1] + left[2]
        self.numbers = numbers
        alive = numbers * np.exp(-BEFORE_F * self.fishing - BEFORE_M * MORTALITY)
        self.spawning = (alive * self.fecundity).sum(axis=1)
        by_age = {"catch": numbers * self.fishing / total * -np.expm1(-total)}
        by_age |= {"weight": self.weight, "fecundity": self.fecundity}
        self.columns = {
            f"{name}_{age}": table[:, place]
            for name, table in by_age.items()
            for place, age in enumerate(self.ages)
        }
        self.columns[f"survey_trawl_{first_age + 1}"] = 0.02 * numbers[:, 1]
        self.columns["survey_eggs"] = 0.3 * self.spawning
        self.columns["survey_sonar"] = 0.7 * (numbers * self.weight).sum(axis=1)

    def series(self):
        return iob.Series(times=YEARS, columns=self.columns)

    def calibrate(self, published=None, **options):
        assessment = iob.Assessment(
            self.numbers[:published],
            self.fishing[:published],
            first_year=YEARS[0],
            first_age=self.ages[0],
            mortality=MORTALITY,
            spawning_time={"fishing": BEFORE_F, "mortality": BEFORE_M},
        )
        return iob.calibrate(assessment, self.series(), survey_kind={"sonar": "biomass"}, **options)


def assert_inside(result, name, values):
    bounds = result.bounds[: len(values), result.quantities.index(name)]
    assert np.all((bounds[:, 0] <= values) & (values <= bounds[:, 1])), name


@pytest.mark.parametrize(
    ("first_age", "law"), [(0, "beverton-holt"), (1, "constant"), (3, "beverton-holt")]
)
def test_the_written_model_holds_the_stock(first_age, law, tmp_path):
    stock = Invented(first_age)
    fit = stock.calibrate(law=law, margin="0.001", mean_fishing_ages=stock.ages[1:])
    iob.write_model(fit, tmp_path / "model.toml")
    model = iob.load_model(tmp_path / "model.toml")
    result = iob.estimate(model, stock.series(), horizon=2, budget=0)
    for place, age in enumerate(stock.ages):
        assert_inside(result, f"age_{age}", stock.numbers[:, place])
    assert_inside(result, "spawning", stock.spawning)
    assert_inside(result, "mean_fishing", stock.fishing[:, 1:].mean(axis=1))


def test_the_model_takes_later_years_with_no_published_fishing():
    stock = Invented(1)
    fit = stock.calibrate(published=7, margin="0.5")
    result = iob.estimate(fit.model, stock.series(), horizon=2, budget=0)
    assert list(fit.series.times) == list(YEARS)
    assert_inside(result, "spawning", stock.spawning)


def test_exact_data_give_back_their_catchabilities_and_no_deviations():
    stock = Invented(0)
    fit = stock.calibrate(margin=0)
    surveys = fit.model.surveys
    assert [q.middle for q in surveys["trawl"].catchability] == [0, 0.02, 0]
    assert [surveys[name].catchability[2].middle for name in ("eggs", "sonar")] == [0.3, 0.7]
    limits = [survey.total_deviation for survey in surveys.values()]
    for limit in (
        *limits,
        *fit.model.deviations["catch_at_age"],
        *fit.model.deviations["survival"],
    ):
        assert limit.bounds == pytest.approx((1, 1), abs=2e-3)
    published = np.c_[stock.fishing.min(axis=0), stock.fishing.max(axis=0)]
    assert np.array([f.bounds for f in fit.model.fishing_mortality]) == pytest.approx(
        published, 1e-3
    )
    assert any("surveys.eggs.kind" in warning for warning in fit.warnings)


def test_a_later_survey_reading_is_checked_and_not_fitted():
    stock = Invented(1)
    stock.columns["survey_eggs"][-1] *= 2
    hold_out = stock.calibrate(fit_until=2006).hold_out
    assert (hold_out.factors["surveys.eggs"], hold_out.factors["surveys.sonar"]) == ((2, 3), (3, 3))


def test_a_survey_age_that_starts_after_the_fit_contradicts_nothing():
    stock = Invented(1)
    stock.columns["survey_trawl_3"] = np.r_[[np.nan] * 8, 1e5, 1e-5]
    fit = stock.calibrate(fit_until=2006)
    assert fit.hold_out.factors["surveys.trawl"] == (5, 5)
    assert any("age 3 in the years fitted" in warning for warning in fit.warnings)


def test_a_missing_fishing_mortality_comes_from_its_catch():
    stock = Invented(1)
    greatest = stock.fishing[:, 0].max()
    stock.fishing[:, 0] = np.nan
    limits = stock.calibrate(margin=0).model.fishing_mortality[0]
    assert limits.bounds == pytest.approx((0, greatest), rel=1e-3)


def test_recruits_that_spawn_at_age_0_take_the_constant_law():
    stock = Invented(0)
    stock.columns["fecundity_0"] += 0.01
    fit = stock.calibrate()
    assert fit.model.recruitment.law == "constant"
    assert any("its own parent" in warning for warning in fit.warnings)


@pytest.mark.filterwarnings("ignore::intervalobs.InputWarning")
@pytest.mark.parametrize("name", ["north-sea-cod", "north-sea-herring"])
def test_a_real_assessment_lies_inside(name, reference_data):
    folder = reference_data / "stocks" / name
    tables = [
        folder / "published" / f"{t}.csv" for t in ("numbers", "fishing-mortality", "spawning")
    ]
    series = iob.read_series(folder / "lowestoft")
    model = iob.calibrate(iob.read_assessment(*tables[:2]), series).model
    numbers, fishing, spawning = (np.loadtxt(t, delimiter=",", skiprows=1)[-7:, 1:] for t in tables)
    result = iob.estimate(model, series[-6:], horizon=1, budget=0, corrected=True)
    for place, age in enumerate(model.true_ages):
        assert_inside(result, f"age_{age}", numbers[:, place])
    assert_inside(result, "spawning", spawning[:, 0])
    places = [model.true_ages.index(age) for age in model.mean_fishing_ages]
    assert_inside(result, "mean_fishing", fishing[:, places].mean(axis=1))
