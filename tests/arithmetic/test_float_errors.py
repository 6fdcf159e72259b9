from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from intervalobs.arithmetic.float_errors import magnitude_sums, sum_up


@given(st.lists(st.floats(-1e300, 1e300), min_size=1, max_size=30))
def test_sums_are_never_too_small(values):
    assert Fraction(float(sum_up(*values))) >= sum(map(Fraction, values))
    exact = sum(abs(Fraction(value)) for value in values)
    assert (
        exact <= Fraction(float(magnitude_sums(np.array(values)))) <= exact * (1 + 1e-13) + 1e-300
    )


def test_terms_that_each_round_away_are_counted():
    values = np.array([[1.0, 1.0]] + [[2.0**-53] * 2] * 200)
    # Down a column, NumPy adds one term at a time.
    assert np.all(magnitude_sums(values.T) >= 1 + 100 * 2.0**-52)
