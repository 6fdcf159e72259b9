"""A small seeded share of the `coverage` and `gaussian_band` benchmarks."""

import pytest

from benchmarks.random_systems import Stock
from benchmarks.solvers import probability
from benchmarks.suites.coverage import CASES, SIGNIFICANCE


@pytest.mark.parametrize("name", CASES)
def test_coverage_is_not_significantly_below_the_confidence(name):
    assert probability.count_coverage(CASES[name], 0.95, 15).p_value(0.95) >= SIGNIFICANCE


def test_a_slab_that_is_too_narrow_fails_that_test():
    with probability.narrowed_slab(0.25):
        found = probability.count_coverage(CASES["Beverton-Holt"], 0.95, 15)
    assert found.p_value(0.95) < SIGNIFICANCE


def test_the_bounds_are_not_much_wider_than_the_gaussian_band():
    stock = Stock(3, 8, 0.15, 0.05)
    (ours,) = probability.our_bands(stock, 1).answer
    assert probability.our_bands(stock, 1, every_time=True).answer == [ours]
    (usual,) = probability.gaussian_bands(stock, 1).answer
    assert 1 < (ours.upper - ours.lower) / (usual.upper - usual.lower) < 1.5
