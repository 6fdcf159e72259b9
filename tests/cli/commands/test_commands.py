import re
import sys
from fractions import Fraction
from pathlib import Path

ESTIMATE = "estimate model.toml series.csv --output bounds.csv"


def edit(name, pattern, new):
    Path(name).write_text(re.sub(pattern, new, Path(name).read_text()))


def test_demo_holds_the_truth_and_draws_it(cli):
    code, out, _ = cli("demo")
    assert code == 0
    assert "the truth is inside all 85 intervals" in out
    assert "catch factor 0.98 to 1.02" in out
    assert Path("intervalobs-demo.png").read_bytes().startswith(b"\x89PNG")


def test_estimate_holds_the_truth_of_a_simulated_series(cli, read_rows):
    options = "--effort 4/3 --steps 5 --first-time 1990 --by-age --truth truth.csv"
    assert cli(f"simulate model.toml {options} --output series.csv").code == 0
    assert cli(ESTIMATE).code == 0
    bounds, truth = read_rows("bounds.csv"), read_rows("truth.csv")
    assert (len(bounds), bounds[-1]["time"]) == (6 * 7, "1995")
    for row, true in zip(bounds, truth, strict=True):
        assert (row["time"], row["quantity"]) == (true["time"], true["quantity"])
        assert float(row["lower"]) <= float(true["value"]) <= float(row["upper"])


def test_simulate_repeats_for_a_seed(cli):
    first, again, other = (cli(f"simulate model.toml --seed {n}").out for n in (1, 1, 2))
    assert first == again != other
    assert len(first.splitlines()) == 21


def test_simulate_warns_of_a_start_outside_the_prior(cli):
    assert "outside the prior" in cli("simulate model.toml --start 1e6,1,1,1").err
    assert "outside the prior" not in cli("simulate model.toml --start 1,1,1,1").err


def test_a_narrow_terminal_shows_every_bound_rounded_outward(cli, read_rows, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    code, out, _ = cli(f"{ESTIMATE} --budget 0")
    shown = re.findall(r"\[(\S+), (\S+)\]  (?:budget|converged)", out)
    rows = read_rows("bounds.csv")
    by_quantity = [row for k in range(7) for row in rows[k::7]]
    assert code == 0
    assert "--budget" in out
    for (lower, upper), row in zip(shown, by_quantity, strict=True):
        assert 0 <= Fraction(row["lower"]) - Fraction(lower) <= 1e-3 * float(row["lower"])
        assert 0 <= Fraction(upper) - Fraction(row["upper"]) <= 1e-3 * float(row["upper"])


def test_a_terminal_gets_a_progress_bar(cli, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "12/12" in cli(f"{ESTIMATE} --budget 0").err


def test_inconsistent_data_keep_the_earlier_rows(cli, read_rows):
    edit("series.csv", r"2015,.*", "2015,1,9000000")
    code, out, err = cli(ESTIMATE)
    assert code == 1
    assert "inconsistent" in out
    assert "data up to time 2015" in err
    for row in read_rows("bounds.csv"):
        is_late = int(row["time"]) > 2015
        assert (row["status"] == "inconsistent", row["upper"] == "") == (is_late, is_late)


def test_a_year_with_no_row_is_named(cli):
    edit("series.csv", r"2015,.*\n", "")
    code, _, err = cli(ESTIMATE)
    assert code == 2
    assert "series.csv: there is no row for time 2015" in err


def test_a_model_with_no_invariant_box_asks_for_a_prior(cli):
    edit("model.toml", r"\[prior\]\n.*", "")
    edit("model.toml", "beta = .*", "beta = 0")
    code, _, err = cli(ESTIMATE)
    assert code == 2
    assert re.search(r"model\.toml: .*add a \[prior\]", err)


def test_least_squares_says_that_it_is_only_a_best_fit(cli):
    edit("series.csv", r"(?s)2014,.*", "")
    code, out, _ = cli(f"{ESTIMATE} --method least-squares --budget 10")
    assert code == 0
    assert "only a best fit" in out
