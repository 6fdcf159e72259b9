import subprocess
import sys
from pathlib import Path

import pytest

import intervalobs

ESTIMATE = "estimate model.toml series.csv"


def test_version(cli):
    assert cli("--version") == (0, f"intervalobs {intervalobs.__version__}\n", "")


@pytest.mark.parametrize(
    ("code", "heavy"),
    [
        ("from intervalobs.cli.app import run; run(['--help'])", {"numpy", "numba", "matplotlib"}),
        ("from intervalobs import load_model, plot_bounds", {"matplotlib", "pydantic"}),
    ],
)
def test_heavy_modules_load_only_when_needed(code, heavy):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert "intervalobs" in loaded
    assert not heavy & loaded


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("estimat", "estimat"),
        ("estimate model.toml", "SERIES"),
        ("estimate '[/red]\nx.toml' series.csv", r"[/red]\nx.toml: there is no such file"),
        ("estimate model.toml .", ".: this is a folder"),
        ("estimate series.csv model.toml", "series.csv: not valid TOML"),
        (f"{ESTIMATE} --horizon 0", "--horizon"),
        (f"{ESTIMATE} --horizon many", "--horizon"),
        (f"{ESTIMATE} --tolerance nan", "--tolerance is nan"),
        (f"{ESTIMATE} --budget -1", "--budget"),
        (f"{ESTIMATE} --budget 1e30", "--budget"),
        (f"{ESTIMATE} --budget {10**30}", "give a smaller one"),
        (f"{ESTIMATE} --horizon 100000 --outliers 50000", "give a smaller one"),
        (f"forecast model.toml series.csv --effort 1 --years {10**30}", "--years"),
        (f"{ESTIMATE} --method kalman", "least-squares"),
        (f"{ESTIMATE} --output series.csv", "series.csv: this is also an input"),
        (f"{ESTIMATE} --output b.csv --plot b.doc", "b.doc: unknown figure format"),
        (f"{ESTIMATE} --output b.csv --plot no/b.png", "there is no folder"),
        ("simulate model.toml --effort 1,-2", "--effort: -2 is negative"),
        ("simulate model.toml --effort 1,2 --steps 3", "--effort has 2 values for 3 steps"),
        ("simulate model.toml --start 1,2", "--start has 2 values for 4 states"),
        ("simulate model.toml --interval 0.5", "leave out --interval"),
        (f"{ESTIMATE} --output b.png", "cannot write this table as .png"),
        (f"{ESTIMATE} --ignore effort", "give --effort-range MIN,MAX"),
        ("certify model.toml", "give --effort"),
        ("certify model.toml --effort x", "error: --effort: "),
        ("certify model.toml --effort 1 --theta 2", "--theta is only for a continuous model"),
        ("certify model.toml --observer explicit-gain", "give --theta"),
        ("calibrate a b c --output m.csv", "end the name in .toml"),
        ("demo --seed -1", "--seed"),
    ],
)
def test_bad_input_is_one_line_and_writes_nothing(cli, line, message):
    code, out, err = cli(line)
    assert (code, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert {path.name for path in Path().iterdir()} == {"model.toml", "series.csv"}


def test_ctrl_c_is_quiet(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("intervalobs.files.documents.read_text", interrupt)
    assert cli(ESTIMATE) == (130, "", "")
