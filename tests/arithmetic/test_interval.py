"""Making, printing, comparing and converting intervals."""

import math
import operator
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

import intervalobs as iob
from intervalobs import Interval
from intervalobs.arithmetic.interval import as_box
from tests import oracles
from tests.strategies import intervals

INF = math.inf


@pytest.mark.parametrize("tenth", ["0.1", "1/10", Decimal("0.1"), Fraction(1, 10)])
def test_a_decimal_is_enclosed(tenth):
    x = Interval(tenth)
    assert (x.lo.hex(), x.hi.hex()) == ("0x1.9999999999999p-4", "0x1.999999999999ap-4")


def test_a_float_is_that_double():
    assert (Interval(0.1).lo, Interval(0.1).hi) == (0.1, 0.1)


def test_decimals_between_two_doubles():
    assert Interval("1.0000000000000001", "1.0000000000000002") == Interval(1, 1 + 2**-52)


@given(st.fractions(), st.integers(-400, 400))
def test_a_fraction_gets_the_nearest_doubles(mantissa, exponent):
    value = mantissa * Fraction(10) ** exponent
    x = Interval(value)
    assert (x.lo, x.hi) == (oracles.round_down(value), oracles.round_up(value))


@pytest.mark.parametrize("wrap", [lambda n: [n], lambda n: [n, 0.5], lambda n: np.array([n])])
def test_large_integers_are_not_rounded(wrap):
    assert Interval(wrap(2**53 + 1))[0] == Interval(2**53, 2**53 + 2)


@given(intervals(), st.integers(1, 17))
def test_printing_and_parsing_never_shrinks(x, digits):
    text = format(x, f".{digits}")
    lo, hi = (Fraction(end) for end in text[1:-1].split(","))
    assert lo <= x.lo <= x.hi <= hi
    assert Fraction(x.lo) - lo <= abs(lo) * Fraction(10) ** (1 - digits)
    assert x in Interval(text)


@pytest.mark.parametrize("x", [Interval("0.1"), Interval.empty(), Interval.entire()], ids=str)
def test_special_intervals_survive_printing(x):
    assert x in Interval(str(x))
    assert Interval(str(x)).is_empty == x.is_empty


@pytest.mark.parametrize("spec", [".3f", ">20", ".0"])
def test_a_format_that_is_not_offered_says_what_is(spec):
    with pytest.raises(iob.InputError, match="significant digits"):
        format(Interval(1, 2), spec)


@pytest.mark.parametrize(
    ("bounds", "cause"),
    [
        ((INF, INF), "same infinity"),
        ((math.nan, 2), "NaN"),
        ((2, 1), "above upper"),
        (("1.00000000000000002", "1.00000000000000001"), "above upper"),
        (([1, 2], [3, 4, 5]), "shapes"),
        (([[1], [2, 3]],), "lengths"),
        (("one",), "not a number"),
        ((None,), "not a number"),
        ((1j,), "not a number"),
        (("1e99999999",), "out of range"),
    ],
)
def test_bad_bounds_name_their_cause(bounds, cause):
    with pytest.raises(iob.InputError, match=cause):
        Interval(*bounds)


def test_mid_and_rad_cover_a_lopsided_interval():
    x = Interval(-(2.0**-60), 1)
    assert Fraction(x.mid) - Fraction(x.rad) <= x.lo
    assert Fraction(x.mid) + Fraction(x.rad) >= x.hi


@pytest.mark.parametrize("bounds", [(-INF, INF), (0, INF), (-INF, 0), (-1e308, 1.7e308)])
def test_halves_cover(bounds):
    left, right = Interval(*bounds).bisect()
    assert (left.lo, right.hi) == bounds
    assert left.lo < left.hi == right.lo < right.hi


def test_a_box_is_cut_across_its_widest_side():
    left, right = as_box([(0, 1), (0, 4)]).bisect()
    assert left.to_pairs().tolist() == [[0, 1], [0, 2]]
    assert right.to_pairs().tolist() == [[0, 1], [2, 4]]


@pytest.mark.parametrize("kind", [list, np.array])
def test_a_box_of_pairs_is_read_by_rows(kind):
    box = as_box(kind([[3, 4], [4, 6]]))
    assert (box.lo.tolist(), box.hi.tolist()) == ([3, 4], [4, 6])
    box = as_box(kind([[1, 2], [5, 6]]))
    assert (box.lo.tolist(), box.hi.tolist()) == ([1, 5], [2, 6])


def test_decidable_comparisons():
    assert Interval(1, 2) < Interval(3, 4)
    assert Interval(1, 2) <= 2
    assert not Interval(1, 2) > 2
    assert Interval(1, 2) != 3
    assert (Interval([1, 5], [2, 6]) < 3).tolist() == [True, False]


@pytest.mark.parametrize("x", [Interval(1, 3), Interval.empty(), Interval([1, 1], [1, 3])], ids=str)
@pytest.mark.parametrize(
    "compare", [operator.lt, operator.le, operator.gt, operator.ge, operator.eq]
)
def test_undecidable_comparisons_raise(x, compare):
    with pytest.raises(iob.UndecidableError):
        compare(x, 2)


@pytest.mark.parametrize("convert", [bool, float, math.exp])
def test_no_silent_conversion(convert):
    with pytest.raises(iob.UndecidableError):
        convert(Interval(1, 2))


@pytest.mark.parametrize(
    "operation", [np.add, np.subtract, np.multiply, np.divide, np.power, np.minimum]
)
def test_broadcasting_agrees_with_scalars(operation):
    x, y = Interval([[1], ["0.3"]], [[2], [7]]), np.array([-2, 0.5, 1.7])
    table = operation(x, y)
    assert table.shape == (2, 3)
    assert all(table[i, j] == operation(x[i, 0], y[j]) for i, j in np.ndindex(2, 3))


def test_matrix_products_and_sums_agree_with_numpy_on_integers():
    a, b = np.arange(6).reshape(2, 3), np.arange(12).reshape(3, 4) - 5
    for found, exact in [
        (Interval(a) @ b, a @ b),
        (a @ Interval(b), a @ b),
        (Interval(a[1]) @ b, a[1] @ b),
        (Interval(b).T @ a[1], b.T @ a[1]),
        (np.sum(Interval(b), axis=0), b.sum(axis=0)),
        (Interval(b).max(axis=1), b.max(axis=1)),
    ]:
        assert found.lo.tolist() == found.hi.tolist() == exact.tolist()


def test_an_interval_cannot_be_altered():
    source = np.array([1.0, 2.0])
    x = Interval(source)
    source[0] = 5
    with pytest.raises(ValueError, match="read-only"):
        x.lo[0] = 5
    assert x.lo.tolist() == [1, 2]


@pytest.mark.parametrize("bits", [10, 53, 200])
@given(x=intervals())
def test_to_arb_and_back_never_shrinks(bits, x):
    with oracles.precise(bits):
        ball = x.to_arb()
        back = Interval.from_arb(ball)
    middle, radius = oracles.centre(ball), oracles.centre(ball.rad())
    assert middle - radius <= x.lo <= x.hi <= middle + radius
    assert back.lo == oracles.round_down(middle - radius)
    assert back.hi == oracles.round_up(middle + radius)


def test_arb_balls_beyond_the_doubles():
    huge = arb(2) ** 10**12
    assert Interval.from_arb(huge) == Interval(math.nextafter(INF, 0), INF)
    assert Interval.from_arb(-1 / huge) == Interval(-5e-324, 0)
    assert Interval.from_arb(arb("nan")) == Interval.entire()
    assert Interval.from_arb(Interval(0, INF).to_arb()) == Interval.entire()
    with pytest.raises(iob.InputError, match="no empty ball"):
        Interval.empty().to_arb()


def test_pi_is_enclosed():
    with oracles.precise():
        assert oracles.holds(iob.PI.lo, iob.PI.hi, arb.pi())


def test_pyinterval_conversions():
    interval = pytest.importorskip("interval").interval
    for x in (Interval("0.1"), Interval(0, INF), Interval.empty()):
        assert Interval.from_pyinterval(x.to_pyinterval()) == x
    assert Interval(1, 2).to_pyinterval() == interval([1, 2])
    assert Interval.from_pyinterval(interval([5, 6], [1, 2])) == Interval(1, 6)


def test_a_fraction_too_long_to_print_is_enclosed():
    tiny = Fraction(1, 3) ** 10000
    assert Interval(tiny) == Interval(0, 5e-324)
    assert Interval(-1 / tiny, tiny) == Interval(-INF, 5e-324)
    with pytest.raises(iob.InputError, match="swap them"):
        Interval(2 * tiny, tiny)


@pytest.mark.parametrize("number", [1, -0.0, 0.1, Fraction(1, 4), 2**80])
def test_a_point_hashes_like_the_number_that_it_equals(number):
    assert Interval(number) in {number}


def test_a_large_matrix_product_needs_little_memory():
    matrix = Interval(np.random.default_rng(0).normal(size=(200, 200))) / 3
    rows = [row @ matrix for row in matrix[:3]]
    tracemalloc.start()
    product = matrix @ matrix
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * 16 * 200**2
    assert np.all(product[:3] == Interval(rows))
