import html
import math
import re

import numpy as np
import pytest

import intervalobs as iob
from intervalobs.files.results.published import Published
from intervalobs.reports.comparison import line_up
from intervalobs.reports.history import stock_history
from intervalobs.reports.sections import reading_groups

# A stock at equilibrium, by Baranov's equation with M = 0.2, F = 0.3 and 1,000 recruits.
SURVIVAL = math.exp(-0.5)
NUMBERS = np.array([1000, 1000 * SURVIVAL, 1000 * SURVIVAL**2 / (1 - SURVIVAL)])
CAUGHT = 0.6 * (1 - SURVIVAL) * NUMBERS
SPAWNING = NUMBERS @ [0, 1, 2]
YEARS = range(2000, 2005)
TEXT = "<b>{{ 7 * 7 }}</b>"


def stock(first_age=0, **keys):
    return iob.AgeStructuredModel(
        [0, 1, 2],
        mortality=0.2,
        recruitment={"law": "beverton-holt", "alpha": 1000 / SPAWNING + 1, "beta": 0.001},
        fishing_mortality=(0.2, 0.4),
        catch_weight=[1, 2, 3],
        plus_group=True,
        first_age=first_age,
        prior={"lower": 0.9 * NUMBERS, "upper": 1.1 * NUMBERS},
        deviations={"catch_at_age": (0.95, 1.05), "recruitment": (0.9, 1.1)},
        surveys={"spring": {"catchability": [1, 1, 0], "deviation": (0.9, 1.1)}},
        **keys,
    )


def series(first_age=0, spoilt=1):
    columns = {f"catch_{age}": [c] * 5 for age, c in enumerate(CAUGHT, first_age)}
    columns[f"catch_{first_age}"][1] = None
    columns[f"catch_{first_age + 2}"][3] *= spoilt
    return iob.Series(times=YEARS, columns=columns)


def estimate(model, data, **options):
    return iob.estimate(model, data, horizon=2, budget=0, **options)


def holds(bounds, value):
    return np.all((bounds[:, 0] <= value) & (value <= bounds[:, 1]))


@pytest.mark.parametrize("first_age", [0, 1, 3])
@pytest.mark.parametrize("options", [{}, {"smooth": True}, {"corrected": True}])
def test_catch_fishing_and_readings_are_held_closely(first_age, options):
    model, data = stock(first_age), series(first_age)
    history = stock_history(estimate(model, data, **options), model, data)
    total = CAUGHT @ [1, 2, 3]
    assert holds(history.catch[:-1], total)
    assert holds(history.mean_fishing[:-1], 0.3)
    assert history.catch[0] == pytest.approx([total / 1.05, total / 0.95])
    assert np.diff(history.mean_fishing[0]) < 0.13
    np.testing.assert_allclose(history.reported_catch, [total, np.nan, *[total] * 3, np.nan])
    assert list(history.readings) == [f"catch_{first_age + k}" for k in range(3)]
    for caught, column in zip(CAUGHT, history.readings.values(), strict=True):
        assert holds(column.allowed[:-1], 0.95 * caught)
        assert holds(column.allowed[:-1], 1.05 * caught)
        assert not column.is_outside.any()
    assert np.flatnonzero(history.readings[f"catch_{first_age}"].is_missing).tolist() == [1]


def test_the_first_reading_is_allowed_what_the_prior_allows():
    allowed = stock_history(estimate(stock(), series()), stock(), series()).readings["catch_1"]
    least, most = (f / (f + 0.2) * (1 - math.exp(-f - 0.2)) * NUMBERS[1] for f in (0.2, 0.4))
    assert allowed.allowed[0] == pytest.approx([0.95 * 0.9 * least, 1.05 * 1.1 * most], rel=0.02)


def test_an_outlier_is_shown_outside_and_does_not_move_the_true_catch():
    model, data = stock(), series(spoilt=10)
    history = stock_history(estimate(model, data, outliers=1), model, data)
    assert holds(history.catch[:-1], CAUGHT @ [1, 2, 3])
    assert np.flatnonzero(history.readings["catch_2"].is_outside).tolist() == [3]


def test_a_result_of_other_data_is_refused(tmp_path):
    result = estimate(stock(), series())
    with pytest.raises(iob.InputError, match="another model or series"):
        iob.write_report(result, tmp_path / "r.html", model=stock(), series=series()[1:])


def test_the_page_of_a_stock(tmp_path):
    model = stock(name=TEXT, units={"biomass": TEXT, "catch": "kg"}, mean_fishing_ages=[1, 2])
    data = series(spoilt=10)
    (tmp_path / "spawning.csv").write_text(f"year,spawning\n2000,{SPAWNING}\n2001,1\n")
    (tmp_path / "f.csv").write_text("year,0,1,2\n2000,9,0.2,0.4\n")
    keys = {"model": model, "published": tmp_path}
    result = estimate(model, data)
    iob.write_report(result, tmp_path / "r.html", series=data, **keys)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert f"<h1>{html.escape(TEXT)}</h1>" in page
    words = " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())
    for part in (
        f"Spawning stock ({TEXT}) Recruits at age 0 Mean F, ages 1 to 2 Catch (kg)",
        "Spawning stock 1 of 2 2001 Mean F, ages 1 to 2 1 of 1 none",
        "14 reported, 1 missing, 1 outside",
        "(outside, suspect)",
        "2001 missing [",
        "natural mortality 0.2 at every age fecundity by age 0, 1, 2",
    ):
        assert part in words
    assert "spring" not in words
    assert "total catch" not in words
    (axes,) = iob.plot_bounds(result, quantities="mean_fishing", **keys).axes
    (line,) = (line for line in axes.lines if line.get_label() == "published")
    assert line.get_ydata()[0] == pytest.approx(0.3)


def test_a_survey_lacks_no_cell_outside_its_own_years():
    data = iob.Series(times=YEARS, columns={"survey_spring_0": [None, 1000, None, 1000, None]})
    result = estimate(stock(), data)
    (group,) = reading_groups(result, stock(), stock_history(result, stock(), data))
    assert (group.reported, group.missing, list(group.rows)) == (2, 1, [2001, 2002, 2003])
    assert not [line for line in result.assumptions if line.startswith(("catch", "any"))]
    assert any(line.startswith("survey spring") for line in result.assumptions)


def test_only_the_same_ages_and_years_are_compared():
    published = Published({age: {2000: 10.0 + age} for age in range(4)}, {}, {}, [])
    found = line_up(published, ["age_0", "age_1", "age_2"], [2000])
    assert {name: item.values[0] for name, item in found.items()} == {
        "age_0": 10,
        "age_1": 11,
        "total": 46,
    }
    with pytest.raises(iob.InputError, match="first_age"):
        line_up(published, ["age_1", "age_2", "age_3", "age_4"], [2000])
    with pytest.raises(iob.InputError, match="no year from 0 to 1"):
        line_up(published, ["age_0"], [0, 1])
