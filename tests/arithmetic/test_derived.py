"""The functions that derive from exp, log and the arctangent, against Arb."""

import math

import numpy as np
import pytest
from flint import arb

import intervalobs as iob
from tests import oracles
from tests.oracles import ulps

NAMES = [
    *("tan", "arcsin", "arccos", "arctan", "sinh", "cosh", "arcsinh", "arccosh", "arctanh"),
    *("expm1", "log1p", "log2", "log10"),
]


def exact(name, x):
    if name in ("log2", "log10"):
        return arb(x).log() / arb(int(name[3:])).log()
    return getattr(arb(x), name.replace("arc", "a"))()


def hard_points(random, count):
    """Of every size, and beside each place where a routine changes its method or its row."""
    joins = np.array([2.0**-30, 2.0**30, 40, 1, 1 / 128, math.log(2) / 128, 1 / 32, 0.5**0.5])
    tiny = 2.0 ** random.uniform(-53, 0, count)
    points = [
        *random.uniform(0, 1, count),
        *random.uniform(0, 45, count),
        *2.0 ** random.uniform(-40, 40, count),
        *2.0 ** random.uniform(-1074, 1023, count // 4),
        *(1 + tiny),
        *(1 - tiny),
        *np.outer(joins, [1 - 2.0**-53, 1, 1 + 2.0**-52]).flat,
        *(random.integers(1, 1000, count // 4) * math.pi / 2),
        *(0.0, 5e-324, 709.7, 710.4, 1.7976931348623157e308),
    ]
    return [sign * float(x) for x in points for sign in (1, -1)]


@pytest.mark.parametrize("name", NAMES)
def test_points_are_enclosed_within_a_few_ulps(name):
    largest = {"tan": 2.0**45, "sinh": 710.45, "cosh": 710.45, "expm1": 709.75}.get(name, math.inf)
    points = [x for x in hard_points(np.random.default_rng(0), 200) if abs(x) <= largest]
    found = getattr(iob, name)(iob.Interval(np.array(points))).to_pairs().tolist()
    with oracles.precise(1200):
        for x, (lo, hi) in zip(points, found, strict=True):
            value = exact(name, x)
            if value.is_finite():
                assert oracles.holds(lo, hi, value), x
                assert ulps(lo, hi) <= {"tan": 10, "log2": 6, "log10": 6}.get(name, 2), x
            else:
                assert lo > hi, x


@pytest.mark.parametrize(
    ("name", "rule", "width"),
    [("arctan2", arb.atan2, 2), ("hypot", lambda a, b: (a * a + b * b).sqrt(), 4)],
)
def test_functions_of_two_at_every_scale(name, rule, width):
    random = np.random.default_rng(1)
    scale = random.choice([-1040, -700, -400, 0, 0, 0, 500, 980], 1500)
    powers = scale + random.choice([0, 0, 0, 3, 30, -30], (2, 1500))
    y, x = np.ldexp(random.uniform(-2, 2, powers.shape), powers)
    y[:200] = random.permutation(y)[:200]
    found = getattr(iob, name)(iob.Interval(y), iob.Interval(x)).to_pairs().tolist()
    with oracles.precise(5000):
        for a, b, (lo, hi) in zip(y, x, found, strict=True):
            assert oracles.holds(lo, hi, rule(arb(a), arb(b))), (a, b)
            assert ulps(lo, hi) <= width, (a, b)


@pytest.mark.parametrize("name", NAMES)
def test_every_kind_of_number_gives_the_same_value(name):
    function, x = getattr(iob, name), 1.5 if name == "arccosh" else 0.5
    expected = pytest.approx(float(exact(name, x)), rel=1e-14)
    assert function(x) == expected
    assert function(str(x)).mid == expected
    assert getattr(np, name)(iob.Interval([x, x])).mid[1] == expected
    assert float(function(arb(x))) == expected
    assert float(iob.evaluate_arb(lambda z: getattr(np, name)(z), [x])[0]) == expected


@pytest.mark.parametrize("name", ["arctan2", "hypot"])
def test_functions_of_two_take_every_kind_of_number(name):
    function, expected = getattr(iob, name), pytest.approx(getattr(np, name)(3, -4), rel=1e-14)
    assert function(3, -4) == function([3], -4)[0] == expected
    assert function("3", -4).mid == function([3], iob.Interval(-4)).mid[0] == expected
    assert float(function(3, arb(-4))) == expected
    traced = iob.evaluate_arb(
        lambda z: [function(*z), function(3, z[1]), function(3, -4), *function(z[:1], [-4])],
        [3, -4],
    )
    assert [float(ball) for ball in traced] == [expected] * 4


def test_arb_gives_no_angle_at_the_origin():
    assert not iob.evaluate_arb(lambda z: iob.arctan2(*z), [0, 0]).is_finite()
