"""Files stored with the released version open whole, and mean what they meant."""

import csv
import dataclasses
import json
import shutil

import numpy as np
import openpyxl
import pytest

import intervalobs as iob
from intervalobs.batch.job_file import read_jobs
from intervalobs.batch.output_folder import OutputFolder
from intervalobs.batch.work import run_job
from tests.released.meaning import FILES, MODELS, SERIES, model_meaning, series_meaning

WRITTEN = FILES / "written"
RELEASED_VERSION = "0.1.0"


def load_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", MODELS)
def test_a_model_behaves_as_it_did(name):
    found = model_meaning(name)
    for quantity, values in load_json(FILES / "meanings.json")[name].items():
        assert found[quantity] == pytest.approx(values, rel=1e-8), quantity


@pytest.mark.parametrize("name", SERIES)
def test_a_series_has_the_same_exact_numbers(name):
    assert series_meaning(name) == load_json(FILES / "meanings.json")[name]


@pytest.mark.parametrize("name", ["smoothed", "advice", "inconsistent", "continuous"])
def test_results_lose_nothing_when_read_and_saved(name, tmp_path):
    iob.write_results(iob.read_results(WRITTEN / f"{name}.json"), tmp_path / "again.json")
    stored, again = load_json(WRITTEN / f"{name}.json"), load_json(tmp_path / "again.json")
    del stored["version"]
    assert {key: again[key] for key in stored} == stored


def test_bounds_tables_keep_their_layout_and_numbers(tmp_path):
    def cells(folder):
        text = (folder / "smoothed.csv").read_text(encoding="utf-8")
        book = openpyxl.load_workbook(folder / "smoothed.xlsx")
        return list(csv.reader(text.splitlines())), list(book["bounds"].values), book.sheetnames

    for name in ("smoothed.csv", "smoothed.xlsx"):
        iob.write_results(iob.read_results(WRITTEN / "smoothed.json"), tmp_path / name)
    assert cells(tmp_path) == cells(WRITTEN)


@pytest.mark.parametrize("name", ["hindsight", "plan"])
def test_a_job_and_its_stored_results(name, tmp_path):
    jobs = read_jobs(FILES / "jobs.toml")
    folder = OutputFolder(shutil.copytree(WRITTEN / "batch", tmp_path / "batch"), jobs)
    stored = folder.finished(dataclasses.replace(jobs.jobs[name], version=RELEASED_VERSION))
    verdict = {"status": stored.status, "message": stored.message, "notes": list(stored.notes)}
    assert verdict == load_json(WRITTEN / "batch/summary.json")[name]

    (tmp_path / "new.json").write_bytes(run_job(jobs.jobs[name]).files["results.json"])
    new, old = map(iob.read_results, [tmp_path / "new.json", folder.path / name / "results.json"])
    assert (new.kind, new.quantities, new.tolerance) == (old.kind, old.quantities, old.tolerance)
    assert new.times.tolist() == old.times.tolist()
    # Each is within its tolerance of the same true range.
    assert np.all(np.abs(new.bounds - old.bounds) <= 0.05 * np.diff(old.bounds))
