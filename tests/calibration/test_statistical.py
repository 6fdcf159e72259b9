import numpy as np
import pytest

import intervalobs as iob
from tests.calibration.simulated import CATCHABILITY, SDS, Simulated
from tests.calibration.test_as_published import Invented


def sds(noises):
    return np.array([float(noise.factor_sd) for noise in noises])


def test_a_vpa_gives_sds_that_cover_the_true_errors_and_catchabilities():
    ratios, misses, levels = [], [], []
    for seed in range(8):
        stock = Simulated(seed, 15)
        model = iob.calibrate(stock.vpa(15), stock.series(), statistical=True).model
        survey = model.surveys["trawl"]
        found = {"survey": survey.noises, "catch": model.noises["catch_at_age"]} | model.noises
        ratios.append([sds(found[name]).mean() / sd for name, sd in SDS.items()])
        errors = np.log([q.middle for q in survey.catchability] / CATCHABILITY)
        spreads = np.array(survey.catchability_sds, dtype=float)
        misses += list(errors / spreads)
        levels.append(errors.sum() / np.linalg.norm(spreads))
    assert np.all((np.median(ratios, axis=0) >= 1) & (np.median(ratios, axis=0) < 1.7))
    for standardised in (misses, levels):
        assert 0.3 < np.sqrt(np.mean(np.square(standardised))) < 1.1


def test_the_written_model_holds_the_stock_in_later_years(tmp_path):
    stock = Simulated(0, 23)
    fit = iob.calibrate(stock.vpa(20), stock.series(), statistical=True)
    iob.write_model(fit, tmp_path / "model.toml")
    model = iob.load_model(tmp_path / "model.toml")
    assert model.assumptions() == fit.model.assumptions()
    result = iob.estimate(model, stock.series(first=19), corrected=True, horizon=2, budget=20)
    lower, upper = result.bounds[1:4, result.quantities.index("spawning")].T
    assert result.confidence == 0.95
    assert np.all((lower < stock.spawning[20:]) & (stock.spawning[20:] < upper))
    assert np.median(upper / lower) < 10


def test_the_hold_out_shows_a_survey_that_changed_and_a_fishery_that_closed():
    stock = Simulated(1, 30)
    options = {"statistical": True, "fit_until": stock.years[19]}
    before = iob.calibrate(stock.truth(), stock.series(), **options)
    assert before.hold_out.failed_years == ()
    assert all(t.inside >= 0.9 * t.total for t in before.hold_out.random_factors.values())
    stock.survey[20:] *= 4
    stock.fishing[-1] /= 50
    after = iob.calibrate(stock.truth(), stock.series(), **options)
    assert after.keys == before.keys
    assert after.hold_out.failed_years == (stock.years[-1],)
    assert after.hold_out.random_factors["surveys.trawl"].inside < 10


def test_fishing_keeps_hard_limits_with_room_for_later_years():
    stock = Simulated(2, 12)
    free = iob.calibrate(stock.truth(), stock.series(), statistical=True, margin=0).model
    lower, upper = np.array([limits.bounds for limits in free.fishing_mortality]).T
    assert lower == pytest.approx(stock.fishing[-3:].min(axis=0) / 4, rel=1e-3)
    assert upper == pytest.approx(stock.fishing[-3:].max(axis=0) * 2, rel=1e-3)
    series = stock.series(inputs=stock.effort)
    driven = iob.calibrate(stock.truth(), series, statistical=True, margin=0).model
    assert driven.deviation("fishing", 0).bounds == pytest.approx((1 / 1.5, 1.5), rel=2e-3)


def test_total_indices_get_one_sd_and_can_be_estimated():
    stock = Invented(0)
    model = stock.calibrate(statistical=True).model
    assert list(sds(model.surveys["eggs"].noises)) == pytest.approx([0.1] * 3, rel=0.02)
    assert list(sds(model.surveys["trawl"].noises) > 0) == [False, True, False]
    result = iob.estimate(model, stock.series(), corrected=True, horizon=1, budget=5)
    lower, upper = result.bounds[:10, result.quantities.index("spawning")].T
    assert np.all((lower < stock.spawning) & (stock.spawning < upper))


def test_a_reading_of_0_is_named():
    stock = Simulated(3, 10)
    stock.survey[4, 0] = 0
    warnings = iob.calibrate(stock.truth(), stock.series(), statistical=True).warnings
    assert any("surveys.trawl is 0 in 1 of its readings, first in 1984" in w for w in warnings)


def test_ages_with_one_published_fishing_mortality_share_it(tmp_path):
    stock = Simulated(2, 12)
    options = {"statistical": True, "fit_until": stock.years[8]}
    stock.fishing[-1, -1] *= 1.1
    calibration = iob.calibrate(stock.truth(), stock.series(), **options)
    assert any(f"but not in {stock.years[-1]}" in warning for warning in calibration.warnings)
    iob.write_model(calibration, tmp_path / "model.toml")
    model = iob.load_model(tmp_path / "model.toml")
    assert model.same_fishing_from == model.true_ages[2]
    stock.fishing[0, -1] *= 1.1
    assert iob.calibrate(stock.truth(), stock.series(), **options).model.same_fishing_from is None
