from importlib import resources

import numpy as np
import pytest

import intervalobs as iob

TUTORIAL = resources.files("intervalobs") / "tutorial"
BIOLOGY = {"mortality": 0.2, "fecundity": [0, 1, 2]}


def exact_history(law, years=12, last_recruits=1.0):
    """A stock with no deviations, but for a factor on the last recruits."""
    numbers, fishing = [np.array([900.0, 300, 50])], np.outer(np.linspace(1, 3, years), [1, 2, 3])
    for rates in fishing[:-1] / 10:
        s, left = numbers[-1] @ [0, 1, 2], numbers[-1] * np.exp(-0.2 - rates)
        recruits = 3 * s * (np.exp(-0.0005 * s) if law == "ricker" else 1 / (1 + 0.0005 * s))
        numbers.append(np.array([recruits, left[0], left[1] + left[2]]))
    numbers[-1][0] *= last_recruits
    return iob.Assessment(numbers, fishing / 10, first_year=2000, **BIOLOGY)


def assert_admits(model, series, assessment, **options):
    result = iob.estimate(model, series, **options)
    published = np.array(assessment.numbers, dtype=float)
    assert np.all((result.lower[:-1] <= published) & (published <= result.upper[:-1]))


@pytest.mark.parametrize("law", ["beverton-holt", "ricker"])
def test_a_known_model_is_recovered(law):
    fit = iob.calibrate(exact_history(law), law=law, margin="0.25")
    alpha, beta = (value.middle for value in fit.model.recruitment.parameters.values())
    assert (alpha, beta) == pytest.approx((3, 0.0005), rel=0.005)
    assert [q.middle for q in fit.model.by_age["catchability"]] == pytest.approx(
        [0.5, 1, 1.5], 1e-3
    )
    for bounds in (item for ranges in fit.model.deviations.values() for item in ranges):
        assert bounds.bounds == pytest.approx((0.8, 1.25), rel=0.005)
    assert "deviations.catch has no bounds" in fit.warnings[0]


def test_later_years_are_checked_and_not_fitted():
    calm, shocked = (
        iob.calibrate(exact_history("beverton-holt", last_recruits=factor), fit_until=2007)
        for factor in (1, 2)
    )
    assert calm.keys == shocked.keys
    assert (calm.hold_out.failed_years, shocked.hold_out.failed_years) == ((), (2011,))
    assert shocked.hold_out.factors == {
        "recruitment": (3, 4),
        "fishing": (12, 12),
        "survival": (8, 8),
    }


@pytest.mark.parametrize("stock", ["north-sea-cod", "north-sea-plaice"])
def test_the_published_trajectory_is_admissible_with_no_margin(stock, reference_data, tmp_path):
    folder = reference_data / "stocks" / stock
    names = ("published-numbers.csv", "published-fishing-mortality.csv", "model.toml")
    assessment = iob.read_assessment(*(folder / name for name in names))
    fit = iob.calibrate(assessment, iob.read_series(folder / "series-by-age.csv"), margin=0)
    iob.write_model(fit, tmp_path / "model.toml")
    iob.write_series(fit.series, tmp_path / "series.csv")
    model, series = (
        iob.load_model(tmp_path / "model.toml"),
        iob.read_series(tmp_path / "series.csv"),
    )
    assert_admits(model, series, assessment, horizon=3, budget=0)


def test_bounds_are_the_tightest_around_the_rounded_parameters(tmp_path):
    names = ("numbers.csv", "fishing-mortality.csv", "biology.csv")
    assessment = iob.read_assessment(*(TUTORIAL / name for name in names))
    fit = iob.calibrate(assessment, margin=0)
    iob.write_model(fit, tmp_path / "model.toml")
    model = iob.load_model(tmp_path / "model.toml")
    assert (model.by_age, model.deviations) == (fit.model.by_age, fit.model.deviations)
    alpha, beta = (value.min for value in model.recruitment.parameters.values())
    numbers = np.array(assessment.numbers)
    spawning = numbers @ assessment.biology["fecundity"]
    efforts = np.array([row.inputs[0].min for row in fit.series])
    exact = {
        "recruitment": numbers[1:, 0] / (alpha * spawning / (1 + beta * spawning))[:-1],
        "fishing": np.array(assessment.fishing_mortality)[:, 0]
        / (efforts * model.by_age["catchability"][0].min),
    }
    for name, factors in exact.items():
        bounds = model.deviation(name)
        assert 0 <= min(factors) - bounds.min < 1e-3
        assert 0 <= bounds.max - max(factors) < 1e-3


def test_an_unfished_age_and_a_closed_year():
    history = exact_history("beverton-holt")
    fishing = np.array(history.fishing_mortality, dtype=float)
    fishing[:, 0] = fishing[5] = 0
    assessment = iob.Assessment(history.numbers, fishing, first_year=2000, **BIOLOGY)
    fit = iob.calibrate(assessment, margin=0)
    assert_admits(fit.model, fit.series, assessment, horizon=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"margin": -1}, "margin"),
        ({"law": "power"}, "use beverton-holt or ricker"),
        ({"fit_until": 2011}, "one to check"),
        ({"series": iob.Series(1, [5, 5])}, "no year from 2000"),
        ({"series": iob.Series([0, *[1] * 11], times=range(2000, 2012))}, "age 1 in 2000"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(iob.InputError, match=message):
        iob.calibrate(exact_history("ricker"), **options)


def level_stock(spawners, recruits):
    numbers = np.c_[recruits, spawners]
    return iob.Assessment(
        numbers, np.full(numbers.shape, 0.3), first_year=2000, mortality=0.2, fecundity=[0, 1]
    )


NEARLY_EQUAL = [1000, 1001, 1000, 1000, 1001]


@pytest.mark.parametrize("dip", [100, 450])
def test_a_ricker_curve_through_nearly_equal_spawners_is_refused(dip):
    with pytest.raises(iob.InputError, match="ricker curve cannot be fitted: the spawning stock"):
        iob.calibrate(level_stock(NEARLY_EQUAL, [500, 500, dip, 500, 500]), law="ricker")


@pytest.mark.parametrize(
    ("law", "spawners"),
    [("beverton-holt", NEARLY_EQUAL), ("beverton-holt", [1000] * 5), ("ricker", [1000] * 5)],
)
def test_a_level_stock_gives_a_curve_through_it_and_a_warning(law, spawners):
    fit = iob.calibrate(level_stock(spawners, [500, 800, 200, 400, 400]), law=law)
    assert fit.model.recruitment(1000).mid == pytest.approx(400, rel=0.01)
    assert any("cannot be fitted" in warning for warning in fit.warnings)


@pytest.mark.parametrize("law", ["beverton-holt", "ricker"])
@pytest.mark.parametrize("unit", [1e-60, 1e-200])
def test_sizes_that_no_curve_can_join_are_refused(law, unit):
    stock = level_stock(unit * np.arange(1, 6), 1e60 * np.arange(1, 6))
    with pytest.raises(iob.InputError, match="curve cannot be fitted"):
        iob.calibrate(stock, law=law)
