"""Ages that share one free fishing mortality."""

import pytest

import intervalobs as iob


def stock(**changes):
    keys = {
        "fecundity": [1, 1],
        "mortality": "0.2",
        "recruitment": {"law": "constant", "alpha": 1000},
        "fishing_mortality": ("0.05", 2),
        "prior": [(1000, 1000), (0, 20000)],
        "same_fishing_from": 1,
    }
    return iob.AgeStructuredModel(**keys | changes)


def test_the_younger_age_tells_the_size_of_the_older():
    # With one F and one M, the numbers are in the ratio of the catches.
    series = iob.Series(columns={"catch_1": [300.0], "catch_2": [150.0]})
    tied = iob.estimate(stock(), series, corrected=True, tolerance=1e-6)
    lower, upper = tied["age_2"].to_pairs()[0]
    assert 499.99 < lower <= 500 <= upper < 500.01
    assert "the ages from 1 on share one fishing mortality" in tied.assumptions
    free = iob.estimate(stock(same_fishing_from=None), series, corrected=True)
    assert free["age_2"].to_pairs()[0, 1] > 3000


def test_a_simulated_stock_obeys_it():
    run = iob.simulate(stock(prior=[(1000, 1000)] * 2), steps=1, seed=1, by_age=True)
    catches = run.series[0].columns
    assert catches["catch_1"].value == catches["catch_2"].value > 0


def test_data_that_break_it_are_told_so():
    series = iob.Series(columns={"catch_1": [700.0], "catch_2": [100.0]})
    result = iob.estimate(stock(prior=[(1000, 1000)] * 2), series)
    assert "same_fishing_from" in result.contradiction.message


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"same_fishing_from": 3}, "give an age from 1 to 2"),
        ({"same_fishing_from": 1.5}, "give an age from 1 to 2"),
        ({"fishing_mortality": [(0, 1), (0, 2)]}, "their limits differ"),
        ({"fishing_mortality": None, "catchability": 1}, "needs fishing_mortality"),
    ],
)
def test_a_wrong_use_is_refused(changes, message):
    with pytest.raises(iob.InputError, match=message):
        stock(**changes)
