from fractions import Fraction

import pytest
from flint import arb

import intervalobs as iob
from tests.oracles import precise


def agrees(ball, value, digits):
    return ball.overlaps(value) and ball.rad() < arb(10) ** -digits * abs(value)


def test_a_root_is_enclosed_and_refined():
    root = iob.find_root(lambda z: [z[0] ** 2 - 2, iob.sin(z[1]) * z[0]], [1, 3])
    assert root.box.width.max() < 1e-15
    with precise(4000):
        x, y = root.refine(1000)
        assert agrees(x, arb(2).sqrt(), 1000)
        assert agrees(y, arb.pi(), 1000)


@pytest.mark.parametrize("function", [lambda z: z**2 + 1, lambda z: z**2, lambda z: iob.log(z - 5)])
def test_no_simple_root_is_not_proved(function):
    assert iob.find_root(function, [0.7]) is None


def test_a_unique_minimiser_is_refined_on_and_off_the_faces():
    best = iob.minimize(lambda z: iob.exp(z[0]) - iob.PI * z[0] + z[1], [(0, 2), ("0.1", 2)])
    with precise():
        x, y = best.refine(80)
        assert agrees(x, arb.pi().log(), 80)
        assert agrees(y, arb(1) / 10, 80)


def test_what_cannot_be_refined_says_why():
    with pytest.raises(iob.InputError, match="unique"):
        iob.minimize(lambda z: (z[0] ** 2 - 1) ** 2, [(-2, 2)]).refine(30)
    with pytest.raises(iob.InputError, match="known only as an interval"):
        iob.find_root(lambda z: z - iob.Interval(1, 1.001), [1]).refine(30)


@pytest.mark.parametrize("side", [("0.1", 1), ("0.1", float("inf")), (Fraction(1, 10), "0.3")])
def test_a_minimum_on_a_decimal_face_is_the_exact_one(side):
    best = iob.minimize(lambda z: z[0], [side])
    assert "0.1" in best.value
    assert "0.1" in best.clusters[0][0]
    assert best.value.width < 1e-16


def test_evaluation_in_arb_keeps_constants_exact():
    value = iob.evaluate_arb(lambda z: z[0] * iob.sqrt(2) + Fraction(1, 3), ["0.1"], digits=70)
    with precise():
        assert agrees(value, arb(2).sqrt() / 10 + arb(1) / 3, 70)


def test_arb_rescues_a_cancellation_that_doubles_cannot():
    def small(z):
        return (iob.exp(z[0]) - 1 - z[0]) / z[0] ** 2

    assert small(iob.Interval([1e-20])).width > 1
    assert iob.Interval.from_arb(iob.evaluate_arb(small, [1e-20], 80)) in iob.Interval(
        0.5, 0.5 + 1e-15
    )
