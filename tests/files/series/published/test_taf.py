import numpy as np
import pytest

import intervalobs as iob

TABLES = {
    "catage.csv": "Year,0,1,2+\n2001,0,14,16\n2002,23,15,18\n",
    "wstock.csv": "Year,0,1,2+\n2001,1,2,3\n2002,1,4,5\n2003,1,6,7\n",
    "maturity.csv": "Year,0,1,2+\n2001,0,0.5,1\n",
    "survey_uk.csv": "Year,1,2\n2002,5,NA\n2003,6,7\n",
    "natage.csv": "Year,0,1,2+\n2001,1,1,1\n",
}


@pytest.fixture
def folder(tmp_path):
    for name, text in TABLES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_a_folder_of_tables_is_a_series(folder):
    notes = []
    series = iob.read_series(folder, notify=notes.append).by_true_age()
    np.testing.assert_equal(series.column("catch_0"), [np.nan, 23])
    np.testing.assert_equal(series.column("fecundity_1"), [1, 2])
    np.testing.assert_equal(series.column("survey_uk_1"), [np.nan, 5])
    closing = series.closing.columns
    assert (closing["survey_uk_2"].value, closing["fecundity_1"].value) == (7, 3)
    assert any("did not use natage.csv" in note for note in notes)


def test_the_catch_table_alone_is_a_series(folder):
    series = iob.read_series(folder / "catage.csv", notify=print).by_true_age()
    assert sorted(series.column_names) == ["catch_0", "catch_1", "catch_2"]
