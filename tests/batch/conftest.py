import shutil
from pathlib import Path

import pytest


@pytest.fixture
def write_jobs(tmp_path, monkeypatch, pytestconfig):
    """Write jobs.toml, from each job's name and options, beside the example model and series."""
    for name in ("model.toml", "series.csv"):
        shutil.copy(pytestconfig.rootpath / "examples" / name, tmp_path)
    monkeypatch.chdir(tmp_path)

    def write(jobs):
        head = 'format = 1\n[defaults]\nmodel = "model.toml"\nseries = "series.csv"\n'
        tables = [f'[[job]]\nname = "{name}"\n{options}\n' for name, options in jobs.items()]
        Path("jobs.toml").write_text(head + "".join(tables))
        return "jobs.toml"

    return write
