"""However a box is written, a minimum is over exactly that box."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

import intervalobs as iob
from intervalobs import Interval
from intervalobs.models.continuous.domains import Box, as_domain
from tests.oracles import precise

TENTH, THREE_TENTHS = Fraction(1, 10), Fraction(3, 10)
BOXES = {
    "text": lambda: [("0.1", "0.3")],
    "brackets": lambda: ["[0.1, 0.3]"],
    "decimals": lambda: [[Decimal("0.1"), Decimal("0.3")]],
    "range": lambda: [iob.Range("0.1", "0.3")],
    "interval": lambda: [Interval("0.1", "0.3")],
    "interval from brackets": lambda: [Interval("[0.1, 0.3]")],
    "interval ends": lambda: [(Interval("0.1"), Interval(THREE_TENTHS))],
    "computed ends": lambda: [(Interval(1) / 10, Interval(3) / 10)],
    "vector": lambda: Interval(["0.1"], "0.3"),
    "vector of intervals": lambda: Interval([Interval(TENTH, THREE_TENTHS)]),
    "array of text": lambda: np.array([["0.1", "0.3"]]),
    "array of fractions": lambda: np.array([[TENTH, THREE_TENTHS]]),
    "iterator": lambda: zip(["0.1"], ["0.3"], strict=True),
}


@pytest.mark.parametrize("method", ["best-first", "paper"])
@pytest.mark.parametrize("name", BOXES)
def test_both_faces_are_exact(name, method):
    for sign, end in ((1, TENTH), (-1, THREE_TENTHS)):
        best = iob.minimize(lambda z, sign=sign: sign * z[0], BOXES[name](), method=method)
        assert best.value.lo <= sign * end <= best.value.hi
        assert best.value.width < (1e-5 if method == "paper" else 1e-15)
        assert end in best.clusters[0][0]


@pytest.mark.parametrize(
    "side", [iob.PI, Interval(iob.PI), 2 * iob.PI, -iob.PI, (iob.PI, iob.PI), Interval(1, iob.PI)]
)
def test_pi_is_the_real_number(side):
    assert 0 in iob.minimize(lambda z: iob.sin(z[0]), [side]).value in Interval(-1e-14, 1e-14)


@pytest.mark.parametrize(
    "side", ["0.1", TENTH, Interval("0.1"), 10**18 + 1, np.int64(10**18 + 1), Fraction(1, 3) ** 900]
)
def test_a_side_of_one_number(side):
    best = iob.minimize(lambda z: z[0] - Interval(side) + z[1] ** 2, [side, (-1, 1)])
    assert best.value == Interval(0)


def test_a_computed_number_is_not_taken_for_a_range():
    assert 0 in iob.minimize(lambda z: iob.sin(7 * z[0]), [iob.PI / 7]).value


def test_an_interval_between_intervals_is_their_hull():
    side = Interval(Interval(0.0, 1.0), Interval(4.0, 5.0))
    assert iob.minimize(lambda z: z[0] - z[1], [side, side]).value == Interval(-5)


def test_an_array_of_large_integers():
    box = np.array([[2**60 + 1, 2**61 + 1]])
    assert 0 in iob.minimize(lambda z: z[0] - (2**60 + 1), box).value


@pytest.mark.parametrize(
    "side",
    [
        ("-1e30", "1e30"),
        ("-1e30", "3e29"),
        ("-1e30", math.inf),
        (-math.inf, "1e30"),
        ("0.1", "1e30"),
    ],
)
def test_a_wide_side_keeps_its_precision(side):
    best = iob.minimize(lambda z: (z[0] - 1) ** 2, [side], tolerance=1e-12)
    assert best.status == "converged"
    assert 0 in best.value
    assert 1 in best.clusters[0][0] in Interval(0.9999, 1.0001)


def test_the_published_method_measures_widths_in_the_users_units():
    text, doubles = (
        iob.minimize(lambda z: (z[0] - 1) ** 2, [side], tolerance=1e-3, method="paper")
        for side in (("-0.1", "1000.1"), (-0.1, 1000.1))
    )
    assert text.boxes_examined == doubles.boxes_examined
    assert text.clusters[0].width < 5e-3


def test_a_result_is_pickled_with_its_exact_sides():
    best = iob.minimize(lambda z: (z[0] - iob.sqrt(2)) ** 2 + z[1], [("0.1", 2), (iob.PI, 4)])
    x, y = pickle.loads(pickle.dumps(best)).refine(60)
    with precise():
        assert abs(x - arb(2).sqrt()) < 1e-59
        assert abs(y - arb.pi()) < 1e-59


@pytest.mark.parametrize("name", BOXES)
def test_a_lipschitz_constant_is_over_the_exact_box(name):
    def function(z):
        return [(z[0] - THREE_TENTHS) ** 2 * 5]

    assert 2 in iob.lipschitz(function, BOXES[name]()).value
    if name != "computed ends":
        assert as_domain(BOXES[name]()) == Box((TENTH,), (THREE_TENTHS,))
