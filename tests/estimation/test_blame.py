import pytest

import intervalobs as iob
from intervalobs.estimation.blame import blame_readings
from intervalobs.estimation.result import Cell

YEARS = range(2000, 2008)
# At equilibrium with M = 0.2, F = 0.3 and 1,000 recruits, by Baranov's equation.
NUMBERS = [1000, 606.5, 935.0]
CATCH = [236.1, 143.2, 220.7]


def stock():
    tight = (0.95, 1.05)
    return iob.AgeStructuredModel(
        [0, 1, 2],
        0.3,
        0.2,
        {"law": "beverton-holt", "alpha": 1.404, "beta": 0.001},
        plus_group=True,
        prior={"upper": [2000] * 3},
        deviations={"catch_at_age": tight, "recruitment": tight},
        surveys={"q": {"catchability": [1, 1, 1], "deviation": tight}},
    )


def contradiction(column, year, value):
    columns = {f"catch_{age}": [c] * 8 for age, c in enumerate(CATCH, 1)}
    columns |= {f"survey_q_{age}": [n] * 8 for age, n in enumerate(NUMBERS, 1)}
    columns[column][year - 2000] = value
    series = iob.Series(1, times=YEARS, columns=columns)
    return iob.estimate(stock(), series, horizon=3, budget=0).contradiction


def test_the_stock_is_consistent_as_it_is():
    assert contradiction("catch_1", 2000, CATCH[0]) is None


@pytest.mark.parametrize(
    ("column", "value"), [("catch_3", 441.4), ("catch_3", 0), ("survey_q_2", 6), ("catch_2", 1e9)]
)
def test_the_spoilt_cell_is_named_and_no_absurd_error_is_asked_for(column, value):
    found = contradiction(column, 2004, value)
    assert found.suspects == (Cell(2004, column, value),)
    assert Cell(2004, column, value) in found.conflicting
    assert len(found.conflicting) <= 2
    assert f"{column} in 2004 (reported {value:.12g})" in found.message
    assert "e+" not in found.message
    if column.startswith("survey"):
        assert found.catch_error is None
        assert "catch" not in found.message.replace("catch_", "")


def spread_exceeds_one(rows):
    values = [row.outputs[0].value for row in rows if row.outputs[0] is not None]
    return bool(values) and max(values) - min(values) > 1


def test_the_proved_set_is_least_and_only_a_lone_cause_is_suspected():
    blame = blame_readings(iob.Series(1, [5, 5, None, 5, 5, 9]).rows, spread_exceeds_one, 60)
    assert blame.conflicting == (Cell(4, "catch", 5), Cell(5, "catch", 9))
    assert blame.suspects == (Cell(5, "catch", 9),)
    assert blame_readings(iob.Series(1, [5, 5, 9, 9]).rows, spread_exceeds_one, 60).suspects == ()


@pytest.mark.parametrize("most_tests", range(6))
def test_a_search_cut_short_still_names_readings_that_conflict(most_tests):
    rows = iob.Series(1, [5, 9, 5, 5, 5, 5]).rows
    blame = blame_readings(rows, spread_exceeds_one, most_tests)
    assert {cell.reported for cell in blame.conflicting} == {5, 9}


def test_no_reading_is_blamed_for_assumptions_that_conflict_alone():
    assert blame_readings(iob.Series(1, [5, 9]).rows, lambda _: True, 60) == ((), ())
