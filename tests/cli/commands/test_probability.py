"""Bounds with a probability, through every output."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy.stats import norm

import intervalobs as iob
from intervalobs.batch.job_file import read_jobs
from intervalobs.batch.work import run_job
from intervalobs.data.series import Reading
from intervalobs.estimation.true_catch import bound_true_catch
from intervalobs.reports.history import stock_history

MODEL = """format = 1
kind = "age-structured"
fecundity = [5, 5]
catchability = [0.24, 0.42]
mortality = 0.2
catch_weight = [1, 3]
recruitment = { law = "beverton-holt", alpha = 1, beta = 0.0002 }
prior = { upper = [20000, 20000] }

[deviations]
recruitment = { sd = 0.2 }
catch = { sd = 0.05 }
catch_at_age = { sd = 0.1 }
"""
OPTIONS = "stock.toml bad.csv --horizon 2 --confidence 0.9"


@pytest.fixture
def result(cli, read_rows):
    """Of a series with two wrong readings, far apart."""
    Path("stock.toml").write_text(MODEL)
    assert cli("simulate stock.toml --steps 11 --by-age --output good.csv").code == 0
    rows = read_rows("good.csv")
    for k in (2, 7):
        rows[k]["catch_2"] = str(20 * float(rows[k]["catch_2"]))
    Path("bad.csv").write_text("\n".join(map(",".join, [rows[0], *map(dict.values, rows)])))
    found = iob.estimate(
        iob.load_model("stock.toml"), iob.read_series("bad.csv"), 2, confidence=0.9
    )
    assert [k for k, status in enumerate(found.status) if status == "inconsistent"] == [3, 4, 8, 9]
    return found


def test_the_command_prints_and_writes_the_rows_after_a_marked_one(result, cli, read_rows):
    code, out, err = cli(f"estimate {OPTIONS} --output bounds.csv")
    assert code == 1
    assert "at least 90%, for each interval on its own" in out
    assert "catch_2 in 2 " in err
    assert "catch_2 in 7 " in err
    rows = read_rows("bounds.csv")
    assert {(r["confidence"], r["applies_to"]) for r in rows} == {
        ("0.9", "each interval on its own")
    }
    assert {row["time"] for row in rows if not row["lower"]} == {"3", "4", "8", "9"}
    assert float(rows[-1]["upper"]) == pytest.approx(result["spawning"][-1].hi)


def test_hard_limits_meet_any_confidence(cli, read_rows):
    code, _, err = cli("estimate model.toml series.csv --horizon 1 --confidence 0.5 --output b.csv")
    assert code == 0
    assert "hard limits only" in err
    assert "confidence" not in read_rows("b.csv")[0]


def test_stored_results_keep_the_probability_and_the_suspects(result):
    iob.write_results(result, "r.json")
    loaded = iob.read_results("r.json")
    assert (loaded.confidence, loaded.contradiction) == (0.9, result.contradiction)
    np.testing.assert_array_equal(loaded.bounds, result.bounds)
    keys = json.loads(Path("r.json").read_text())
    # A reader of format 1 refuses this, and so cannot take the bounds as sure.
    assert keys["format"] == 2
    for damage in ({"confidence": None}, {"confidence": 90}, {"format": 1}):
        Path("r.json").write_text(json.dumps(keys | damage))
        with pytest.raises(iob.InputError, match="confidence"):
            iob.read_results("r.json")
    iob.write_results(result, "r.xlsx")
    assert openpyxl.load_workbook("r.xlsx")["bounds"]["F2"].value == 0.9
    assert set(result.to_frame()["confidence"]) == {0.9}


def test_figures_and_pages_state_the_probability(result):
    figure = iob.plot_bounds(result, quantities=["spawning"])
    spans = [(p.get_x(), p.get_width()) for p in figure.axes[0].patches]
    assert spans == [(2.5, 2), (7.5, 2)]
    model, series = iob.load_model("stock.toml"), iob.read_series("bad.csv")
    iob.write_report(result, "page.html", model=model, series=series)
    page = Path("page.html").read_text()
    for text in (figure.get_suptitle(), result._repr_html_(), page):
        assert "each with at least 90% probability, not all at once" in text
        assert "uaranteed" not in text
    assert "Spawning stock, 11<" in page
    assert page.count("(suspect)") == 2
    history = stock_history(result, model, series)
    assert history.mean_fishing is None
    assert all(np.isnan(column.allowed).all() for column in history.readings.values())
    reach = np.exp(0.05 * norm.ppf([0.05, 0.95]))
    np.testing.assert_allclose(history.catch[:-1], np.outer(series.catch, reach))


def test_the_catch_at_age_shares_the_risk_over_the_ages(cli):
    Path("stock.toml").write_text(MODEL)
    stock = iob.load_model("stock.toml")
    cells = {"catch_1": Reading(Fraction(100), Fraction(0))}
    assert math.isnan(bound_true_catch(stock, Fraction(0), cells, 0.9)[0])
    cells["catch_2"] = Reading(Fraction(50), Fraction(0))
    expected = 250 * np.exp(0.1 * norm.ppf([0.025, 0.975]))
    np.testing.assert_allclose(bound_true_catch(stock, Fraction(0), cells, 0.9), expected)


def test_a_job_gives_its_last_bounds_and_the_marked_rows(result):
    Path("jobs.toml").write_text(
        'format = 1\n[[job]]\nname = "a"\nmodel = "stock.toml"\nseries = "bad.csv"\n'
        "horizon = 2\nconfidence = 0.9\n"
    )
    outcome = run_job(read_jobs("jobs.toml").jobs["a"])
    assert outcome.status == "inconsistent"
    assert outcome.message.startswith("spawning at time 11 is within [")
    assert "at least 90% probability, for this interval alone" in outcome.message
    assert outcome.message.endswith(result.contradiction.message)
    assert json.loads(outcome.files["results.json"])["confidence"] == 0.9


def test_a_continuous_model_file_refuses_an_sd(cli, pytestconfig):
    text = (pytestconfig.rootpath / "examples/guiro-2008.toml").read_text()
    Path("flow.toml").write_text(
        text.partition("[deviations]")[0] + "[deviations]\ncatch = { sd = 0.1 }"
    )
    code, _, err = cli("simulate flow.toml")
    assert code == 2
    assert "deviations.catch: a continuous model takes no standard deviation" in err
