"""Folders and tables in the conventions of stock assessors, each with a known answer."""

import warnings

import numpy as np
import pytest

from intervalobs import (
    AgeStructuredModel,
    InputWarning,
    estimate,
    load_model,
    read_series,
    write_series,
)

SPAWNING_INDEX = [("catchability = [0, 0.1, 0.2]", 'kind = "spawning"\ncatchability = 0.1')]


def first_age(age):
    return [("plus_group", f"first_age = {age}\nplus_group")]


@pytest.fixture
def case(reference_data, tmp_path):
    def case(name, edits=()):
        folder = reference_data / "assessor-inputs" / name
        text = (folder / "model.toml").read_text()
        for old, new in edits:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "model.toml").write_text(text)
        source = folder / "stock" if (folder / "stock").exists() else folder / "series.csv"
        return load_model(tmp_path / "model.toml"), source

    return case


@pytest.mark.parametrize(
    ("name", "edits", "quantity", "truth", "note"),
    [
        ("zero-catch-cell", (), "spawning", 2452, "1 cell of the catch at age as missing"),
        ("ssb-index", SPAWNING_INDEX, "age_3", 922.9, ""),
        ("recruit-age", first_age(3), "spawning", 481.9, ""),
        ("two-fleets", (), "spawning", 2452, "sum of cn_A.dat, cn_B.dat"),
        ("spawning-time", (), "spawning", 1817, "spawning_fishing"),
        ("age-zero-table", (), "age_3", 922.9, "add first_age = 0"),
        ("age-zero-table", first_age(0), "age_2", 922.9, ""),
        ("assessment-year", (), "spawning", 1717, "2001 to 2007"),
        ("spare-row", (), "spawning", 2452, "nm.dat: left out line 12"),
        ("comment-line-2", (), "spawning", 2452, ""),
        ("more-ages-than-model", (), "spawning", 2452, "3 to 4 of catch join the plus group"),
    ],
)
def test_the_truth_is_held_however_the_series_is_read(case, name, edits, quantity, truth, note):
    model, source = case(name, edits)
    notes = []
    series = read_series(source, model=model, notify=notes.append)
    assert note in "\n".join(notes)
    with warnings.catch_warnings(action="error", category=InputWarning):
        result = estimate(model, series, horizon=3)
    lower, upper = result.bounds[-1, result.quantities.index(quantity)]
    assert result.times[-1] == 2007
    assert truth / 5 < lower <= truth <= upper < 5 * truth
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        unmatched = estimate(model, read_series(source), horizon=3)
    assert np.array_equal(unmatched.bounds, result.bounds)


@pytest.mark.parametrize(("name", "key"), [("ssb-index", "kind"), ("recruit-age", "first_age = 3")])
def test_an_undeclared_convention_is_warned_of(case, name, key):
    model, source = case(name)
    with pytest.warns(InputWarning, match=key):
        estimate(model, read_series(source, notify=[].append), horizon=1)


def test_a_plus_group_heading_is_the_oldest_age(reference_data):
    series = read_series(reference_data / "assessor-inputs/plus-group-heading/series.csv")
    assert series.column("catch_3").tolist() == [165.3, 186.1]


@pytest.mark.parametrize(
    ("folder", "first", "count"),
    [
        ("north-sea-cod/lowestoft", 1, 6),
        ("north-sea-herring/lowestoft", 0, 9),
        ("more-folders/arctic-haddock", 3, 11),
        ("more-folders/herring-fleets", 0, 10),
    ],
)
def test_published_folders_are_read_whole(reference_data, tmp_path, folder, first, count):
    notes = []
    series = read_series(reference_data / "stocks" / folder, notify=notes.append)
    assert not [note for note in notes if "left out" in note or "did not use" in note]
    assert series.description.first_age == first
    write_series(series, tmp_path / "series.csv")
    copy = read_series(tmp_path / "series.csv")
    assert (copy.rows, copy.closing, copy.title) == (series.rows, series.closing, series.title)
    assert copy.description.timings == series.description.timings
    model = AgeStructuredModel(
        [1] * (count - 2),
        mortality=1,
        recruitment={"law": "constant", "alpha": 1},
        fishing_mortality=(0, 1),
        plus_group=True,
        first_age=first,
    )
    with pytest.warns(InputWarning):
        _, matched = model.aligned_with(series)
    oldest = sum(series.column(f"catch_{place}") for place in range(count - 2, count + 1))
    assert matched.column(f"catch_{first + count - 3}") == pytest.approx(oldest, nan_ok=True)
