"""A whole exponent is an integer power wherever it comes from, and a range loses no real point."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import intervalobs as iob
from intervalobs import Interval
from intervalobs.expression import operators as ops
from intervalobs.expression.derivatives import jacobian
from intervalobs.expression.function import TracedFunction, trace
from tests import kernels

BASES = [-3.0, -1.0, -0.5, 0.0, 0.25, 2.0]
EXPONENTS = [-math.inf, -12.0, -3.0, -1.5, 0.0, 0.5, 1.0, 2.0, 2.5, 3.0, 2.0**60, math.inf]


def ranges(ends):
    pairs = itertools.combinations_with_replacement(ends, 2)
    return [(lo, hi) for lo, hi in pairs if lo < math.inf and hi > -math.inf]


def test_value_and_reverse_rules_keep_every_base_at_every_whole_exponent():
    for x, y in itertools.product(ranges(BASES), ranges(EXPONENTS)):
        value = kernels.derivatives(ops.REAL_POWER, x, y, 0)[0]
        for base, exponent in itertools.product({*x}, [-12, -3, -2, 0, 1, 2, 3, 11]):
            if y[0] <= exponent <= y[1] and (base or exponent >= 0):
                exact = Fraction(base) ** exponent
                assert value[0] <= exact <= value[1]
                result = (Interval(exact).lo, Interval(exact).hi)
                for second, point in ((False, base), (True, exponent)):
                    left = kernels.narrow(ops.REAL_POWER, x, y, 0, result, second)
                    assert left[0] <= point <= left[1]


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        ((-2, -2), (1.5, 2.5), (4, 4)),
        ((-2, -1), (2, 3), (-8, 4)),
        ((-2, -2), (-1.5, 5.5), (-32, 16)),
        ((0, 0), (-0.5, 0.5), (0, 1)),
        ((-2, -1), (2.25, 2.75), (math.inf, -math.inf)),
    ],
)
def test_a_range_of_exponents_is_tight(x, y, expected):
    power = Interval(*x) ** Interval(*y)
    assert (power.lo, power.hi) == expected


@pytest.mark.parametrize("exponent", [10**18 + 1, -(10**18) - 1, 2**53 + 1, 10**400 + 1])
def test_a_huge_exponent_keeps_its_parity(exponent):
    for kind in (int, Fraction, str):
        assert Interval(-1) ** kind(exponent) == Interval(-1)
        assert Interval(-1) ** kind(exponent + 1) == Interval(1)
    assert -1 in (Interval(-1) ** [exponent])[0]
    assert trace(lambda z: z[0] ** exponent, 1)([-1]) == Interval(-1)


@pytest.mark.parametrize("n", [-2, 0, 1, 2, 3])
def test_slopes_at_a_negative_base(n):
    _, by_base, by_exponent, curvature, *_ = kernels.derivatives(
        ops.REAL_POWER, (-2.0, -2.0), (float(n), float(n)), 0
    )
    assert by_base == (n * (-2.0) ** (n - 1),) * 2
    assert curvature == (n * (n - 1) * (-2.0) ** (n - 2),) * 2
    assert by_exponent == (-math.inf, math.inf)


@pytest.mark.parametrize(
    "three",
    [
        lambda: Interval(1) + Interval(2),
        lambda: iob.sqrt(9),
        lambda: iob.exp(0) + iob.sqrt(2**2),
        lambda: abs(iob.cos(0) - 4),
    ],
)
def test_a_constant_expression_is_an_integer_power(three):
    def cube(z):
        return z[0] ** three()

    traced = trace(cube, 1)
    assert traced.enclose([(-2, 1)]) == (Interval([-8], [1]), ops.SMOOTH)
    slope = TracedFunction(traced.inputs, jacobian(traced.outputs, traced.inputs)[0])
    assert slope([-2])[0] == Interval(12)
    assert iob.find_root(lambda z: cube(z) + 8, [-1.5]).refine(30)[0].contains(-2)
    # x' = -x³ from -1 gives x = -1/√(1 + 2t).
    flow = iob.enclose_flow(lambda z: [-cube(z)], [-1], [1.5])
    assert -0.5 - 1e-9 < flow.lower[-1, 0] <= -0.5 <= flow.upper[-1, 0] < -0.5 + 1e-9


def test_arb_takes_a_whole_exponent_from_the_point():
    assert iob.evaluate_arb(lambda z: z[0] ** z[1], [-2, "3"]) == -8
    square = iob.evaluate_arb(lambda z: z[0] ** z[1], [Interval(-1, 1), 2])
    assert Interval(0, 1) in Interval.from_arb(square) in Interval(-1.1, 1.1)


@pytest.mark.parametrize("side", [(3, 3), 3, "3", (2, 3), (1.5, 3.3), ("2.5", "3.5")])
def test_minimize_keeps_negative_bases(side):
    best = iob.minimize(lambda z: z[0] ** z[1], [(-2, 1), side])
    assert -8 in best.value
    assert best.value.width < 1e-6
    assert any([-2, 3] in cluster for cluster in best.clusters)


def test_a_slope_does_not_discard_an_isolated_whole_exponent():
    best = iob.minimize(lambda z: iob.minimum(z[0] ** z[1], -9) + z[1], [(-2, -1), (1.5, 2.5)])
    assert best.value == Interval(-7)


@pytest.mark.parametrize("given", [2, iob.Range(1.5, 2.5)])
def test_a_reading_of_a_square_keeps_both_roots(given):
    model = iob.DiscreteModel(
        lambda x, u: [x[0]], lambda x, u: [x[0] ** u], prior=[(-5, 5)], measurement_noise=0.01
    )
    result = iob.estimate(model, iob.Series(inputs=[2, given], outputs=[4, 4]))
    assert np.all((result.lower[1:] > -2.01) & (result.lower[1:] <= -2))
    assert np.all((result.upper[1:] >= 2) & (result.upper[1:] < 2.01))


def test_a_sampled_flow_takes_a_whole_exponent_from_the_effort():
    model = iob.ContinuousModel(
        lambda x, u: [-(x[0] ** u)],
        lambda x, u: [x[0]],
        domain=[(-2, 2)],
        effort=iob.Range(1, 3),
        measurement_noise=0.01,
    )
    times = np.arange(4) / 2
    truth = -1 / np.sqrt(1 + 2 * times)
    result = iob.estimate(model, iob.Series(times=times, inputs=[3] * 4, outputs=truth))
    assert -0.51 < result.lower[3, 0] <= -0.5 <= result.upper[3, 0] < -0.49
