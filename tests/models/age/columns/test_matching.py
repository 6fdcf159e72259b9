import numpy as np
import pytest

from intervalobs import (
    AgeStructuredModel,
    InputError,
    InputWarning,
    Range,
    Series,
    read_series,
    write_series,
)

SURVEY = {"catchability": 1, "deviation": (0.5, 2)}


def stock(ages=2, **keys):
    keys = {"plus_group": True, "fishing_mortality": (0, 1)} | keys
    law = {"law": "beverton-holt", "alpha": 1, "beta": 1}
    return AgeStructuredModel([1] * ages, mortality=1, recruitment=law, **keys)


@pytest.fixture
def read(tmp_path):
    def read(text, model=None):
        (tmp_path / "series.csv").write_text(text)
        notes = []
        series = read_series(tmp_path / "series.csv", model=model, notify=notes.append)
        return series, "\n".join(notes)

    return read


def values(series):
    return [{name: reading.value for name, reading in row.columns.items()} for row in series]


def test_older_ages_join_the_plus_group_unless_one_is_missing(read):
    text = "year,catch_2,catch_3,survey_a_2,survey_a_3+\n1,5,6,1,2\n2,5,0,-4,2\n"
    series, notes = read(text, stock(surveys={"a": SURVEY}, first_age=1))
    assert values(series) == [{"catch_2": 11, "survey_a_2": 3}, {}]
    assert series[0].columns["catch_2"].rounding == 1
    assert "1 cell of 0 as missing, starting with catch_3 in 2" in notes


def test_an_age_with_no_reading_at_all_still_counts_in_the_sum(read):
    series, _ = read("year,catch_1,catch_2,catch_3\n1,4,5,\n2,4,5,6\n")
    with pytest.warns(InputWarning, match="missing in the 1 years"):
        assert values(stock().aligned_with(series[:1])[1]) == [{"catch_1": 4}]


def test_older_biology_is_weighted_by_the_catch(read):
    text = "year,catch_1,catch_2,catch_3,weight_1,weight_2,weight_3\n1,9,3,1,1,2,6\n2,9,,4,1,2,10\n"
    series, notes = read(text, stock())
    assert series.column("weight_2").tolist() == [(3 * 2 + 6) / 4, (3 * 2 + 5 * 10) / 8]
    assert "weighted by the catch" in notes


@pytest.mark.parametrize("first", [0, 3])
def test_a_first_age_is_followed_or_asked_for(read, first):
    text = f"year,catch_{first},catch_{first + 1}\n1,4,5\n"
    series, notes = read(text, stock())
    assert values(series) == [{"catch_1": 4, "catch_2": 5}]
    assert f"add first_age = {first}" in notes
    assert "ignore" not in notes
    declared = stock(first_age=first)
    expected = [{f"catch_{first}": 4, f"catch_{first + 1}": 5}]
    for given in (series, read(text)[0], Series(catch_at_age=[[4, 5]])):
        assert values(declared.aligned_with(given)[1]) == expected


@pytest.mark.parametrize(
    ("headings", "keys", "message"),
    [
        ("catch_0,catch_1,catch_2", {}, "3 ages 0 to 2.*first_age = 0"),
        ("catch,catch_1,catch_2", {"first_age": 0}, "name them by true age"),
        ("catch_1,catch_2,catch_3", {"plus_group": False}, "set plus_group = true"),
        ("catch_1,catch_2,catch_3plus", {"ages": 4}, "ends at age 3"),
        ("catch_1,catch_2+,catch_3", {}, "headed as a plus group"),
    ],
)
def test_ages_that_are_in_doubt_are_refused(read, headings, keys, message):
    with pytest.raises(InputError, match=message):
        read(f"year,{headings}\n1,4,5,6\n", stock(**keys))


def test_columns_that_are_left_out_are_named(read):
    text = "year,catch_0,catch_1,catch_2,survey_a_1+,Discards,Remark\n1,3,4,5,6,7,good\n"
    series, notes = read(text, stock(first_age=1, surveys={"a": SURVEY}))
    assert values(series) == [{"catch_1": 4, "catch_2": 5}]
    for part in ("age 0 of catch", "age 1 of survey_a", "column 'Discards';"):
        assert part in notes


def test_a_timing_comes_from_the_series_unless_the_model_has_one(read):
    series, _ = read("year,survey_a_1,timing_a\n1,4,0.25±0.1\n")
    for keys, timing in (({}, "0.25"), ({"timing": "0.3"}, "0.3")):
        model, _ = stock(surveys={"a": SURVEY | keys}).aligned_with(series)
        assert model.surveys["a"].timing == Range(timing)


def test_the_assessment_year_of_a_table_survives_writing_and_slicing(read, tmp_path):
    series, _ = read("year,effort,catch,survey_a_1\n1,1,5,2\n2,1,5,3\n3,,,4\n")
    assert series.times.tolist() == [1, 2]
    assert series.closing.columns["survey_a_1"].value == 4
    write_series(series, tmp_path / "copy.csv")
    assert read_series(tmp_path / "copy.csv").closing == series[1:].closing == series.closing
    assert series[:1].closing is None
    assert np.array_equal(series.column("survey_a_1"), [2, 3])


@pytest.mark.parametrize(
    ("survey", "expected"),
    [("1,2", None), ("1,2,3", None), ("2,3+", 2), ("2+", 1), ("2,3,4", 3)],
)
@pytest.mark.parametrize("stem", ["catch", "weight"])
def test_a_survey_measures_the_plus_group_only_if_it_covers_it(read, stem, survey, expected):
    names = [f"{stem}_{age}" for age in range(1, 5)] + [f"survey_a_{a}" for a in survey.split(",")]
    text = f"year,catch,{','.join(names)}\n1,1{',1' * len(names)}\n"
    series, notes = read(text, stock(first_age=1, surveys={"a": SURVEY}))
    assert values(series)[0].get("survey_a_2") == expected
    assert ("only a part of the model's plus group" in notes) == (expected is None)


def test_readings_with_no_catchability_are_left_out(read):
    model = stock(surveys={"a": SURVEY | {"catchability": [1, 0]}})
    series, notes = read("year,survey_a_1,survey_a_2\n1,4,5\n", model)
    assert values(series) == [{"survey_a_1": 4}]
    assert "age 2 of survey_a: surveys.a.catchability is 0" in notes


def test_biology_that_starts_too_old_names_first_age(read):
    series, _ = read("year,catch_2,weight_2\n1,4,5\n")
    with pytest.raises(InputError, match=r"starts at age 2.*first_age"):
        stock(first_age=1).aligned_with(series)
