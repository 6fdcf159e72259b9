import shutil
from pathlib import Path

import pytest

FILES = {
    "stages.toml": "guiro-2008.toml",
    "zones.toml": "guiro-2009-zones.toml",
    "zones.csv": "zones-series.csv",
}


@pytest.fixture(autouse=True)
def _continuous_examples(tmp_path, pytestconfig):
    for name, source in FILES.items():
        shutil.copy(pytestconfig.rootpath / "examples" / source, tmp_path / name)


def test_on_a_series(cli, read_rows):
    code, out, _ = cli("observe zones.toml zones.csv --output run.csv")
    assert code == 0
    assert "no guarantee" in out
    last = {row["quantity"]: float(row["point_estimate"]) for row in read_rows("run.csv")}
    # The last state of the stock that the series was simulated from.
    assert last == pytest.approx({"fished": 5.1142, "reserve": 3.1133}, rel=0.01)


def test_on_a_simulated_stock(cli):
    code, out, _ = cli("observe stages.toml")
    assert code == 0
    assert "The high-gain observer converges" in out


def test_blow_up_exits_1_and_keeps_its_rows(cli, read_rows):
    states = "--start 21,20,15 --guess 35,12,8"
    code, _, err = cli(f"observe stages.toml --theta 30 {states} --extension none --output run.csv")
    assert code == 1
    assert "blows up at t = 0.04557" in err
    assert list(read_rows("run.csv")[0].values()) == ["0", "stage_0", "35.0", "21.0"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("observe model.toml", "not age-structured; give one of those"),
        ("observe zones.toml --guess 1,2,3", "--guess needs 2 numbers"),
        ("observe zones.toml --start 1,x", "--start: "),
        ("observe zones.toml --jacobian-at x", "unknown --jacobian-at 'x'"),
        ("simulate zones.toml --by-age", "leave out --by-age"),
        ("observe zones.toml --theta big", "--theta: "),
        ("observe zones.toml --duration nan", "duration is nan"),
        ("observe zones.toml zones.csv --observer kalman-like --output a.csv", "constant effort"),
        ("observe zones.toml zones.csv --output zones.csv", "also an input"),
        ("observe zones.toml --output a.csv --plot a.doc", "unknown figure format"),
        ("reproduce zones.toml", "this is a file"),
        ("reproduce zones.toml/papers", "cannot be made"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(cli, line, message):
    before = set(Path().iterdir())
    code, out, err = cli(line)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert set(Path().iterdir()) == before
