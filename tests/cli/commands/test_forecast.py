import re
from pathlib import Path

import numpy as np
import pytest

import intervalobs as iob

FORECAST = "forecast model.toml series.csv"


def test_a_plan_bounds_stock_and_catch(cli, read_rows):
    assert cli(f"{FORECAST} --effort 0.5,0,0.7 --output f.csv").code == 0
    catches = [row for row in read_rows("f.csv") if row["quantity"] == "catch"]
    assert [row["time"] for row in catches] == ["2024", "2025", "2026", "2027"]
    assert [float(row["upper"]) > 1 for row in catches] == [True, False, True, True]


@pytest.mark.parametrize(("limit", "code"), [(6000, 0), (10**6, 1)])
def test_the_advice_is_the_librarys_and_reaches_the_report(cli, limit, code):
    outcome = cli(f"{FORECAST} --limit {limit} --years 3 --report r.html")
    advice = iob.safe_effort(iob.load_model("model.toml"), iob.read_series("series.csv"), limit, 3)
    assert outcome.code == code == (advice.effort is None)
    for text in (outcome.out, Path("r.html").read_text(encoding="utf-8")):
        assert advice.message[1:] in text


@pytest.mark.parametrize("question", ["--limit 6000", "--effort 1"])
def test_the_report_heads_with_the_last_year_of_fishing(cli, question):
    assert cli(f"{FORECAST} {question} --years 2 --horizon 3 --report r.html").code == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert "spawning at time 2026" in page
    assert re.findall(r"catch at time (\d+)", page) == ["2025"]


def test_advice_shows_no_catch_beyond_its_years(cli, read_rows):
    advice = f"{FORECAST} --limit 6000 --years 2 --horizon 3"
    out = cli(f"{advice} --output f.csv").out
    assert re.findall(r"^(\d+) .* - +\w+$", out, re.MULTILINE) == ["2026"]
    rows = read_rows("f.csv")
    assert [row["time"] for row in rows if row["quantity"] == "catch"] == ["2024", "2025"]
    assert rows[-1]["time"] == "2026"
    cli(f"{advice} --output f.json")
    saved = iob.read_results("f.json")
    assert np.argwhere(np.isnan(saved.bounds[..., 0])).tolist() == [[2, len(saved.quantities) - 1]]
    (panel,) = iob.plot_bounds(saved, quantities=["catch"]).axes
    assert "inconsistent" not in panel.get_legend_handles_labels()[1]


def test_planned_catches_are_the_forecasts_catches(cli, read_rows):
    assert cli(f"{FORECAST} --catch 2000,0 --horizon 2 --budget 0 --output f.csv").code == 0
    catches = [row for row in read_rows("f.csv") if row["quantity"] == "catch"]
    for side in ("lower", "upper"):
        assert [float(row[side]) for row in catches] == pytest.approx([2000, 0, 0], abs=0.1)


@pytest.mark.parametrize(("limit", "code", "rows"), [(6000, 0, 5), (10**6, 1, 1)])
def test_catch_advice_comes_with_options_and_a_figure(cli, limit, code, rows):
    options = "--years 2 --horizon 2 --budget 0 --advise catch --report r.html"
    outcome = cli(f"{FORECAST} --limit {limit} {options}")
    page = Path("r.html").read_text(encoding="utf-8")
    assert outcome.code == code
    assert "History, forecast and limit" in page
    table = page.split('aria-label="Catch options"')[1].split("</table>")[0]
    catches = re.findall(r'scope="row">([^<]*)', table)
    assert len(catches) == rows
    assert ["catch", *catches] in [line.split() for line in outcome.out.splitlines()]
    assert (
        ("advised" in table) == (f"constant catch of {catches[rows // 2]} " in page) == (not code)
    )


def test_inconsistent_data_give_no_forecast(cli):
    Path("series.csv").write_text("year,effort,catch\n2000,1,1e9\n")
    code, _, err = cli(f"{FORECAST} --effort 1 --years 2")
    assert code == 1
    assert "contradict" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "--effort"),
        ("--effort 1 --limit 5 --years 2", "not both"),
        ("--effort 1 --catch 5 --years 2", "not both"),
        ("--catch 1 --limit 5 --years 2", "not both"),
        ("--catch 1 --advise catch --years 2", "only for --limit"),
        ("--catch 1,-2", "--catch"),
        ("--catch 1,2 --years 3", "--catch has 2"),
        ("--catch 1", "--years"),
        ("--limit 5", "--years"),
        ("--effort 1", "--years"),
        ("--limit 0 --years 2", "--limit"),
        ("--effort 1,x", "--effort"),
        ("--effort 1,2 --years 3", "leave out"),
        ("--effort 1 --years 2 --output series.csv", "also an input"),
    ],
)
def test_bad_usage(cli, options, message):
    code, out, err = cli(f"{FORECAST} {options}")
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
