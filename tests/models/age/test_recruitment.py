import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import minimize_scalar

import intervalobs as iob
from tests import oracles
from tests.histories import LAWS, often_extreme, random_law
from tests.strategies import RANDOMS, examples


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=examples(20))
@given(random=RANDOMS)
def test_range_is_exact(law, random):
    parameters = random_law(random, law)
    lo, hi = sorted(10 ** random.uniform(0, 5) for _ in range(2))
    found = iob.Recruitment(**parameters)(iob.Interval(lo, hi))
    with oracles.precise():
        grid = np.geomspace(lo, hi, 40).clip(lo, hi)
        top = int(np.argmax([float(oracles.recruits(s=s, **parameters)) for s in grid]))
        peak = minimize_scalar(
            lambda s: -float(oracles.recruits(s=s, **parameters)),
            bounds=(grid[max(top - 1, 0)], grid[min(top + 1, 39)]),
            method="bounded",
        ).x
        values = [oracles.recruits(s=s, **parameters) for s in (lo, hi, peak, *grid)]
        assert all(oracles.holds(found.lo, found.hi, value) for value in values)
    assert found.lo == pytest.approx(min(map(float, values)), rel=1e-15, abs=1e-300)
    assert found.hi == pytest.approx(max(map(float, values)), rel=1e-10, abs=1e-300)


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=examples(15))
@given(random=RANDOMS)
def test_range_holds_every_value_of_unknown_parameters(law, random):
    parameters = random_law(random, law)
    ranges = {key: (x / 2, x * 2) for key, x in parameters.items() if key != "law"}
    lo, hi = sorted(10 ** random.uniform(-2, 4) for _ in range(2))
    found = iob.Recruitment(law, **ranges)(iob.Interval(lo, hi))
    with oracles.precise():
        for _ in range(20):
            chosen = {
                key: often_extreme(random, *map(Fraction, pair)) for key, pair in ranges.items()
            }
            value = oracles.recruits(law, often_extreme(random, lo, hi), **chosen)
            assert oracles.holds(found.lo, found.hi, value)


@pytest.mark.parametrize(
    ("law", "parameters", "bounds"),
    [
        ("beverton-holt", {"beta": 0.5}, (0, 6)),
        ("beverton-holt", {"beta": 0}, (0, math.inf)),
        ("ricker", {"beta": 0.5}, (0, 6 / math.e)),
        ("power", {"beta": 0.5}, (0, math.inf)),
        ("power", {"beta": 1}, (3, 3)),
        ("power", {"beta": 2}, (0, math.inf)),
        ("shepherd", {"beta": 0.25, "c": 0.5}, (0, math.inf)),
        ("shepherd", {"beta": 0.25, "c": 1}, (0, 12)),
        ("shepherd", {"beta": 0.25, "c": 2}, (0, 3)),
        ("saila-lorda", {"beta": 0.5, "gamma": 2}, (0, 48 / math.e**2)),
        ("deriso-schnute", {"beta": 0.5, "gamma": 1}, (0, 1.5)),
    ],
)
def test_range_over_every_stock_size(law, parameters, bounds):
    found = iob.Recruitment(law, alpha=3, **parameters)(iob.Interval(0, math.inf))
    assert (found.lo, found.hi) == pytest.approx(bounds, rel=1e-15, abs=0)


def test_deriso_schnute_has_no_recruits_beyond_its_root():
    law = iob.Recruitment("deriso-schnute", 1, 0.5, gamma=0.5)
    assert law(iob.Interval(2, 100)) == iob.Interval(0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"law": "rickers"}, "did you mean 'ricker'"),
        ({"law": ["ricker"]}, "unknown law"),
        ({"law": "shepherd"}, "c is missing"),
        ({"gamma": 1}, "not part of"),
        ({"beta": -1}, "beta.*negative"),
        ({"alpha": math.nan}, "alpha.*NaN"),
        ({"alpha": (2, 1)}, "above max"),
        ({"alpha": {0: 1}}, "min and max"),
        ({"alpha": (False, True)}, "not a number"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(iob.InputError, match=message):
        iob.Recruitment(**{"law": "ricker", "alpha": 1, "beta": 1, **arguments})
