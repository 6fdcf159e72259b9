import csv
import dataclasses
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from intervalobs import InputError
from intervalobs.estimation.result import Cell
from intervalobs.files.results.saved import read_results, write_results
from intervalobs.files.tables.table import format_table

# Written by version 0.1.0. Never regenerate it: later versions must go on reading it.
FORMAT_1 = Path(__file__).with_name("results-format-1.json")


def assert_same(loaded, result):
    for field in dataclasses.fields(result):
        ours, theirs = getattr(loaded, field.name), getattr(result, field.name)
        if isinstance(theirs, np.ndarray):
            np.testing.assert_array_equal(ours, theirs, strict=True)
        else:
            assert (ours, type(ours)) == (theirs, type(theirs))


@pytest.mark.parametrize(
    "changes", [{}, {"times": np.arange(3) + 0.1, "kind": "smoothed", "contradiction": None}]
)
def test_json_is_strict_and_loads_exactly(awkward_result, tmp_path, changes):
    result, path = dataclasses.replace(awkward_result, **changes), tmp_path / "r.json"
    write_results(result, path)
    json.loads(path.read_text(), parse_constant=pytest.fail)
    assert_same(read_results(path), result)


def test_format_1_still_loads(awkward_result):
    assert_same(read_results(FORMAT_1), awkward_result)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 3', "format 3 is newer .* upgrade"),
        ("intervalobs results", "other", "not intervalobs results"),
        ('"horizon": 3,', "", "horizon: field required"),
        ("2000, 2001, ", "2000, ", "do not match the times"),
        ("[0.1, ", "[0.9, ", "reversed"),
        ("[0.1, ", "[NaN, ", "bounds: "),
        ("}\n", "", "not valid JSON"),
    ],
)
def test_damaged_results_are_refused(tmp_path, old, new, message):
    (tmp_path / "r.json").write_text(FORMAT_1.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"r.json: .*{message}"):
        read_results(tmp_path / "r.json")


def test_a_workbook_rounds_outward_and_holds_no_formula(awkward_result, tmp_path):
    write_results(awkward_result, tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    rows = list(book["bounds"].values)
    assert rows[1] == (2000, "=1+1", 0.1, 0.333333333333334, "converged")
    assert [row[2:4] for row in rows[2::2]] == [
        ("-inf", "inf"),
        (-0.666666666666667, 0),
        (None,) * 2,
    ]
    assert (awkward_result.assumptions[0],) in book["assumptions"].values
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_text_in_a_csv_cell_is_no_formula():
    cells = ["=1+1", " +A1", "-A1", "@A1", "a;=1", "-1.5e-7", "-inf", "age_1"]
    written = next(csv.reader([format_table(cells, [])]))
    assert written == ["'=1+1", "' +A1", "'-A1", "'@A1", "a;'=1", "-1.5e-7", "-inf", "age_1"]


def test_the_readings_behind_a_contradiction_are_kept(awkward_result, tmp_path):
    cells = (Cell(2000, "catch", 0.1), Cell(2001.5, "survey_q_1", 7.0))
    named = dataclasses.replace(awkward_result.contradiction, conflicting=cells, suspects=cells[1:])
    write_results(dataclasses.replace(awkward_result, contradiction=named), tmp_path / "r.json")
    assert read_results(tmp_path / "r.json").contradiction == named
