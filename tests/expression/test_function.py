import math
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings

import intervalobs as iob
from intervalobs.expression import operators as ops
from intervalobs.expression.function import trace
from tests import oracles
from tests.search import random_problems as formulas
from tests.strategies import RANDOMS, examples


@pytest.mark.parametrize("family", formulas.FAMILIES)
@settings(max_examples=examples(60))
@given(random=RANDOMS)
def test_values_and_secants_are_enclosed(family, random):
    formula, box = formulas.random_formula(random, family, 2), formulas.random_box(random, 2)
    function = trace(lambda z: formulas.traced(formula, z), 2)
    values, slopes = function(box), function.jacobian(box)[0]
    with oracles.precise():
        for point in formulas.sample(random, box, 5):
            value = formulas.exact(formula, point)
            if value is None:
                continue
            assert oracles.meets(values.lo, values.hi, value)
            for i in range(2):
                other = [box[j][0] if j == i else point[j] for j in range(2)]
                start = formulas.exact(formula, other)
                if start is not None and other[i] != point[i]:
                    secant = (value - start) / (arb(point[i]) - other[i])
                    assert oracles.meets(slopes[i].lo, slopes[i].hi, secant)


def test_jacobian_at_a_point_is_tight():
    function = trace(lambda z: [z[0] * iob.sin(z[1]), iob.exp(z[0]) / z[1]], 2)
    jacobian = function.jacobian([2, 3])
    exact = [[math.sin(3), 2 * math.cos(3)], [math.exp(2) / 3, -math.exp(2) / 9]]
    np.testing.assert_allclose([jacobian.lo, jacobian.hi], [exact, exact], rtol=1e-14)


@pytest.mark.parametrize(
    ("function", "side", "regularity"),
    [
        (iob.sqrt, (-1, 1), ops.PARTIAL),
        (iob.sqrt, (0, 1), ops.DEFINED),
        (iob.sqrt, (1e-300, 1), ops.SMOOTH),
        (iob.log, (0, 1), ops.PARTIAL),
        (abs, (0, 1), ops.LIPSCHITZ),
        (lambda x: 1 / x, (0, 1), ops.PARTIAL),
        (lambda x: x**-2, (0, 1), ops.PARTIAL),
        (lambda x: x**1.5, (0, 1), ops.DEFINED),
        (lambda x: x**-1.5, (0, 1), ops.PARTIAL),
        (lambda x: 0 * iob.log(x), (-1, 1), ops.PARTIAL),
        (lambda x: iob.log(x) ** 0, (-1, 1), ops.PARTIAL),
        (lambda x: x + iob.sqrt(-1), (0, 1), ops.PARTIAL),
    ],
)
def test_regularity(function, side, regularity):
    assert trace(lambda z: function(z[0]), 1).enclose([side])[1] == regularity


@pytest.mark.parametrize("exponent", [0, 3, 2**31 + 1, -(2**40), 2**53])
def test_a_whole_power_takes_a_negative_base(exponent):
    assert trace(lambda z: z[0] ** exponent, 1)([-1]) == iob.Interval(1 - 2 * (exponent % 2))


def test_constants_are_the_real_numbers():
    assert Fraction(1, 10) in trace(lambda z: z[0] + Fraction(1, 10), 1)([0])
    root = trace(lambda z: z[0] * iob.sqrt(2), 1)([1])
    assert Fraction(root.lo) ** 2 < 2 < Fraction(root.hi) ** 2


def test_a_value_times_itself_is_a_square():
    assert trace(lambda z: z[0] * z[0], 1)([(-1, 2)]) == iob.Interval(0, 4)


def test_numpy_idioms_are_traced():
    def function(z):
        return [
            np.array([2, 3]) @ z,
            np.sum(z**2),
            np.sqrt(z)[1],
            *iob.maximum(z, 2),
            iob.Interval(1, 2) * z[1],
        ]

    found = trace(function, 2)([1, 4])
    assert found.to_pairs().tolist() == [[14, 14], [17, 17], [2, 2], [2, 2], [4, 4], [4, 8]]


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (lambda z: z[0] if z[0] > 0 else 0, "iob.minimum"),
        (max, "iob.maximum"),
        (lambda z: math.exp(z[0]), "iob.exp"),
        (lambda z: np.cbrt(z[0]), "cbrt.*iob.tanh"),
        (lambda z: np.cbrt(z), "cannot be traced"),
        (lambda z: z[0] % 2, "cannot be traced"),
        (lambda z: None, "returned None"),
    ],
)
def test_what_cannot_be_traced_says_what_to_write(function, advice):
    with pytest.raises(iob.TracingError, match=advice):
        trace(function, 2)


def test_a_function_with_too_few_arguments_is_told_so():
    with pytest.raises(iob.TracingError, match="called with, here 3"):
        iob.DiscreteModel(lambda x, u: x, lambda x, u: x, [(0, 1)], parameters={"a": 1})
