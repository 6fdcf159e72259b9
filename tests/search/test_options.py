from fractions import Fraction

import pytest

import intervalobs as iob
from tests.histories import paper_stock

SERIES = iob.Series(effort=[1, 1, 1], catch=[None] * 3)
CALLS = {
    "budget": lambda model, n: iob.estimate(model, SERIES, budget=n),
    "horizon": lambda model, n: iob.estimate(model, SERIES, n),
    "outliers": lambda model, n: iob.estimate(model, SERIES, 2**62, outliers=n),
    "years": lambda model, n: iob.forecast(model, SERIES, 1, n),
    "steps": lambda model, n: iob.simulate(model, None, 1, steps=n),
}


@pytest.fixture
def model():
    return iob.AgeStructuredModel(**paper_stock())


@pytest.mark.parametrize("digits", [19, 30, 5000])
@pytest.mark.parametrize("name", CALLS)
def test_a_huge_count_is_refused(model, name, digits):
    with pytest.raises(iob.InputError, match=f"{name} is .* give a smaller one"):
        CALLS[name](model, 10**digits)


@pytest.mark.parametrize("power", [400, -400, 5000])
def test_a_tolerance_beyond_the_doubles_is_refused(model, power):
    with pytest.raises(iob.InputError, match="tolerance is"):
        iob.estimate(model, SERIES, tolerance=Fraction(10) ** power)


def test_a_seed_may_be_of_any_size(model):
    assert len(iob.simulate(model, None, 1, steps=2, seed=2**128).series) == 2
