import csv
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from intervalobs.cli.app import run


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys, pytestconfig):
    """Run a command line in a folder that holds the example model.toml and series.csv."""
    for name in ("model.toml", "series.csv"):
        shutil.copy(pytestconfig.rootpath / "examples" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    return lambda line: Outcome(run(shlex.split(line)), *capsys.readouterr())


@pytest.fixture
def read_rows():
    return lambda name: list(csv.DictReader(Path(name).read_text().splitlines()))
