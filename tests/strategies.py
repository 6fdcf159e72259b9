"""Hypothesis strategies for doubles and intervals, and the number of examples to try."""

import os

import pytest
from hypothesis import strategies as st

import intervalobs as iob

DOUBLES = st.one_of(st.floats(allow_nan=False, allow_infinity=False), st.floats(-10, 10))
RANDOMS = st.randoms(use_true_random=True)


def intervals(ends=DOUBLES):
    pairs = st.one_of(st.tuples(ends, ends), ends.map(lambda x: (x, x)))
    return pairs.map(lambda pair: iob.Interval(*sorted(pair)))


def examples(count):
    """The long profile sets INTERVALOBS_TEST_SCALE, which multiplies every count."""
    return count * int(os.environ.get("INTERVALOBS_TEST_SCALE", "1"))


long_run = pytest.mark.skipif(examples(1) == 1, reason="runs if INTERVALOBS_TEST_SCALE is above 1")
