"""Each operation against exact fractions, Arb and pyinterval."""

import math
import operator
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import assume, given
from hypothesis import strategies as st

import intervalobs as iob
from intervalobs.arithmetic.linear_algebra import is_positive_definite
from tests import kernels, oracles
from tests.oracles import round_down, round_up, ulps
from tests.strategies import DOUBLES, intervals

BASIC = [operator.add, operator.sub, operator.mul, operator.truediv]
MODERATE = st.floats(-50, 50).filter(lambda x: x == 0 or abs(x) > 1e-20)
POSITIVE = st.floats(min_value=0, exclude_min=True, allow_infinity=False)


def ends(x):
    return Fraction(x.lo), Fraction(x.hi)


def assert_encloses(found, values, slack):
    """The exact values are inside, and the outermost are within `slack` doubles of the bounds."""
    assert all(oracles.holds(found.lo, found.hi, value) for value in values)
    exact = [oracles.centre(value) if isinstance(value, arb) else value for value in values]
    assert ulps(found.lo, round_down(min(exact))) <= slack
    assert ulps(found.hi, round_up(max(exact))) <= slack


@pytest.mark.parametrize("operation", BASIC)
@given(x=intervals(), y=intervals())
def test_basic_operations_are_tightest(operation, x, y):
    assume(operation is not operator.truediv or 0 not in y)
    assert_encloses(operation(x, y), [operation(a, b) for a in ends(x) for b in ends(y)], 0)


@pytest.mark.parametrize("operation", BASIC)
def test_vectorised_loops_are_tightest_at_every_scale(operation):
    random = np.random.default_rng(0)
    scales = random.choice([-1070, -1020, -540, -30, 0, 0, 0, 30, 510, 1020], (2, 2000))
    x, y = np.ldexp(
        random.uniform(1, 2, scales.shape) * random.choice([-1, 1], scales.shape), scales
    )
    found = operation(iob.Interval(x), iob.Interval(y))
    exact = [operation(Fraction(a), Fraction(b)) for a, b in zip(x, y, strict=True)]
    assert found.lo.tolist() == [round_down(value) for value in exact]
    assert found.hi.tolist() == [round_up(value) for value in exact]


@given(POSITIVE)
def test_sqrt_is_tightest(x):
    root = iob.sqrt(iob.Interval(x))
    lo, hi = ends(root)
    assert lo**2 <= x <= hi**2
    assert ulps(root.lo, root.hi) == (0 if x in (lo**2, hi**2) else 1)


@given(intervals(MODERATE), st.integers(-9, 9))
def test_integer_power(x, exponent):
    assume(exponent >= 0 or 0 not in x)
    points = [*ends(x), *[Fraction(0)] * (0 in x)]
    assert_encloses(x**exponent, [point**exponent for point in points], 24)


@given(intervals(st.floats(1e-3, 1e3)), intervals(st.floats(-4, 4)))
def test_real_power(x, y):
    with oracles.precise():
        assert_encloses(x**y, [arb(a) ** arb(b) for a in (x.lo, x.hi) for b in (y.lo, y.hi)], 200)


@given(intervals(st.floats(-800, 800)))
def test_exp(x):
    with oracles.precise():
        assert_encloses(iob.exp(x), [arb(x.lo).exp(), arb(x.hi).exp()], 3)


@given(intervals(POSITIVE))
def test_log(x):
    with oracles.precise():
        assert_encloses(iob.log(x), [arb(x.lo).log(), arb(x.hi).log()], 3)


@pytest.mark.parametrize(("name", "first_peak"), [("sin", 0.5), ("cos", 0)])
@given(start=st.one_of(st.floats(-10, 10), st.floats(-1e13, 1e13)), width=st.floats(0, 7))
def test_sine_and_cosine(name, first_peak, start, width):
    x = iob.Interval(start, start + width)
    with oracles.precise(1300):
        values = [getattr(arb(end), name)() for end in (x.lo, x.hi)]
        first, last = (oracles.centre(arb(end) / arb.pi() - first_peak) for end in (x.lo, x.hi))
        values += [arb(1 - 2 * (k % 2)) for k in range(math.ceil(first), math.floor(last) + 1)]
        assert_encloses(getattr(iob, name)(x), values, 4)


def hard_points(name, random, count):
    """Ordinary points, and those beside which the argument reduction cancels."""
    tiny = random.choice([-1, 1], count) * 2.0 ** random.uniform(-60, 0, count)
    steps = random.integers(-1000, 1000, count)
    if name == "exp":
        return [*random.uniform(-745, 709, count), *tiny, *(steps * math.log(2) / 128)]
    if name == "tanh":
        joins = [x * (1 + k * 2.0**-53) for x in (2.0**-27, 1, 20) for k in (-1, 0, 2)]
        sizes = 2.0 ** random.uniform(-30, 5, count)
        return [*random.uniform(-2, 2, count), *sizes, *tiny, *joins, 0.0, 5e-324, -1e-310, 100.0]
    if name == "log":
        return [*2.0 ** random.uniform(-1074, 1023, count), *(1 + tiny), *(abs(steps) + 0.5) / 64]
    return [*random.uniform(-7, 7, count), *(tiny * 2.0**45), *(steps**3 * math.pi / 2)]


@pytest.mark.parametrize("name", ["exp", "log", "sin", "cos", "tanh"])
def test_elementary_functions_are_at_most_four_ulps_wide(name):
    points = hard_points(name, np.random.default_rng(0), 1500)
    found = getattr(iob, name)(iob.Interval(np.array(points))).to_pairs().tolist()
    with oracles.precise():
        for x, (lo, hi) in zip(points, found, strict=True):
            assert oracles.holds(lo, hi, getattr(arb(x), name)()), x
            assert ulps(lo, hi) <= 4, x


@given(intervals(), intervals())
def test_exact_operations(x, y):
    assert_encloses(abs(x), [*map(abs, ends(x)), *[0] * (0 in x)], 0)
    assert_encloses(-x, [-end for end in ends(x)], 0)
    assert_encloses(iob.minimum(x, y), [min(a, b) for a in ends(x) for b in ends(y)], 0)
    assert_encloses(iob.maximum(x, y), [max(a, b) for a in ends(x) for b in ends(y)], 0)
    assert_encloses(x | y, [*ends(x), *ends(y)], 0)
    assert all((end in x & y) == (end in x and end in y) for end in (*ends(x), *ends(y)))


@given(st.lists(st.tuples(MODERATE, MODERATE), min_size=1, max_size=12))
def test_sum_and_dot_product(terms):
    x, y = iob.Interval(terms).T
    for found, parts in [
        (x.sum(), [Fraction(a) for a, _ in terms]),
        (x @ y, [Fraction(a) * Fraction(b) for a, b in terms]),
    ]:
        assert found.lo <= sum(parts) <= found.hi
        assert found.width <= 2.0**-51 * len(terms) * sum(map(abs, parts))


@pytest.mark.parametrize("operation", BASIC)
@given(x=intervals(MODERATE), y=intervals(MODERATE))
def test_basic_operations_agree_with_pyinterval(operation, x, y):
    interval = pytest.importorskip("interval").interval
    assume(operation is not operator.truediv or 0 not in y)
    (theirs,) = operation(interval([x.lo, x.hi]), interval([y.lo, y.hi]))
    ours = operation(x, y)
    # pyinterval divides by multiplying with the reciprocal, which rounds twice.
    slack = 3 if operation is operator.truediv else 0
    assert theirs.inf <= ours.lo <= ours.hi <= theirs.sup
    assert max(ulps(theirs.inf, ours.lo), ulps(theirs.sup, ours.hi)) <= slack


@pytest.mark.parametrize("name", ["exp", "log", "sqrt", "sin", "cos"])
@given(x=intervals(st.floats(1e-3, 50)))
def test_elementary_functions_agree_with_pyinterval(name, x):
    pyinterval, imath = pytest.importorskip("interval"), pytest.importorskip("interval.imath")
    (theirs,) = getattr(imath, name)(pyinterval.interval([x.lo, x.hi]))
    ours = getattr(iob, name)(x)
    assert max(ulps(theirs.inf, ours.lo), ulps(theirs.sup, ours.hi)) <= 4


@given(intervals(DOUBLES))
def test_mid_and_rad_cover(x):
    assert x.lo <= x.mid <= x.hi
    assert Fraction(x.mid) - Fraction(x.rad) <= x.lo
    assert Fraction(x.mid) + Fraction(x.rad) >= x.hi


def test_sqrt_of_negative_zero_is_not_negative():
    assert iob.sqrt(-iob.Interval(-4, 0)) == iob.Interval(0, 2)


def test_a_huge_whole_power_takes_a_negative_base():
    assert iob.Interval(-1) ** 1e30 == iob.Interval(1)
    assert (iob.Interval(-1) ** np.array([3, 1e30])).lo.tolist() == [-1, 1]


def test_exp_where_mpmath_misses():
    found = iob.exp(iob.Interval(float.fromhex("0x1.bab020c49ba5ep+1")))
    assert found.hi >= float.fromhex("0x1.fc4effb3f5c2ap+4")
    assert ulps(found.lo, found.hi) <= 4


def test_unbounded_and_wide_operands():
    interval, inf = iob.Interval, math.inf
    assert (interval(3, 8) + (interval(1, 3) & interval(6, 7))).is_empty
    assert interval(0, 0) * interval(1, inf) == interval(0, 0)
    assert interval(0, 1) * interval(1, inf) == interval(0, inf)
    assert interval([-inf, -4, -1], [inf, -2, 1]) ** 2 in interval([0, 4, 0], [inf, 16, 1])
    assert interval([0, 4, 0], [inf, 16, 1]) in interval([-inf, -4, -1], [inf, -2, 1]) ** 2
    assert iob.sqrt(interval(0, 4)) == interval(0, 2)
    assert interval(1, 100) * interval(1, 100) == interval(1, 10000)
    with oracles.precise():
        assert_encloses(iob.log(interval(1, 1e12)), [arb(0), arb(1e12).log()], 2)


def test_solving_zero_times_x_keeps_all_of_x():
    assert kernels.solve_product((0.0, 0.0), (0.0, 0.0), (0.0, 27.0)) == (0, 27)


def test_solving_a_cube():
    found = iob.Interval(*kernels.solve_integer_power(3, (-27.0, 27.0), (-5.0, 5.0)))
    assert_encloses(found, [-3, 3], 4)


@pytest.mark.parametrize(
    ("corner", "is_proved"), [((-0.4, 0.4), True), (0.999999, True), (1, False), ((0, 1.01), False)]
)
def test_positive_definite(corner, is_proved):
    corner = iob.Interval(*np.atleast_1d(corner))
    assert is_positive_definite(iob.Interval([[1, corner], [corner, 1]])) == is_proved


def test_tanh_of_extreme_arguments_is_the_tightest():
    assert iob.tanh(iob.Interval(1e308, math.inf)) == iob.Interval(math.nextafter(1, 0), 1)
    assert iob.tanh(iob.Interval(1e-300)) == iob.Interval(math.nextafter(1e-300, 0), 1e-300)
    assert np.tanh(iob.Interval.entire()) == iob.Interval(-1, 1)
    assert iob.tanh(iob.Interval(0)) == iob.Interval(0)
