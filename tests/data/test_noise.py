from fractions import Fraction
from itertools import product

import pytest

import intervalobs as iob
from intervalobs.data.noise import NO_NOISE, Noise
from intervalobs.data.series import as_reading


@pytest.mark.parametrize("text", ["-7.5", "-0.1", "0.2", "12.0"])
def test_the_true_value_spans_the_solutions_at_the_corners(text):
    noise = Noise(iob.Range("0.8", "1.25"), iob.Range("-0.5", 1))
    lower, upper = noise.true_value(as_reading(text, "y", signed=True), non_negative=False)
    corners = product(map(Fraction, ["0.8", "1.25"]), map(Fraction, ["-0.5", "1"]))
    solutions = [(Fraction(text) - offset) / factor for factor, offset in corners]
    assert lower <= min(solutions) < lower + 1e-10
    assert upper - 1e-10 < max(solutions) <= upper


def test_a_factor_from_zero_bounds_only_a_value_that_cannot_be_negative():
    noise = Noise(iob.Range(0, 2))
    reading = as_reading(10, "y")
    assert noise.true_value(reading, non_negative=True) == pytest.approx((5, float("inf")))
    assert noise.true_value(reading, non_negative=False) == (-float("inf"), float("inf"))


def test_the_last_digit_counts_only_when_no_noise_is_declared():
    reading = as_reading("10", "y")
    assert NO_NOISE.true_value(reading, non_negative=True) == (9.5, 10.5)
    assert Noise(iob.Range(1)).true_value(reading, non_negative=True) == pytest.approx((10, 10))
