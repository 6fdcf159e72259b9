"""An end such as PI is one number that doubles only enclose. No verdict rests on its rounding."""

from fractions import Fraction

import pytest

import intervalobs as iob

ROOT_2, THIRD = iob.sqrt(iob.Interval(2)), iob.Interval(1) / 3


@pytest.mark.parametrize(
    ("rate", "end", "wrong"),
    [
        (lambda x: iob.sin(x) * 10**16 + 1, iob.PI, "proved"),
        (lambda x: 2 - x**2 + Fraction(1, 10**17), ROOT_2, "proved"),
        (lambda x: 1 - x, iob.Interval(0.5, 2), "proved"),
        (lambda x: -iob.sin(x), iob.PI, "refuted"),
        (lambda x: x * (3 * x - 1), THIRD, "refuted"),
    ],
)
def test_rounding_decides_no_invariance(rate, end, wrong):
    assert iob.check_invariance(lambda x: [rate(x[0])], [(0, end)], budget=200).verdict != wrong


def test_clear_cases_are_still_decided():
    assert iob.check_invariance(lambda x: [1 - x[0]], [(0, iob.PI)]).verdict == "proved"
    assert iob.check_invariance(lambda x: [4 - x[0]], [(0, iob.PI)]).verdict == "refuted"
    shrinking = iob.check_invariance(lambda x: [1 - x[0], 1 - x[1]], iob.Triangle(iob.PI))
    assert shrinking.verdict == "proved"


def test_a_triangle_with_such_a_total_is_not_refuted_by_rounding():
    def field(x):
        return [x[0] * (3 * (x[0] + x[1]) - 1), 0]

    assert iob.check_invariance(field, iob.Triangle(THIRD), budget=200).verdict != "refuted"


def test_a_lipschitz_constant_holds_its_true_value():
    value = iob.lipschitz(lambda z: [(z[0] - 3) ** 2 / 2], [(3, iob.PI)]).value
    assert Fraction("0.14159265358979323846264") in value
    assert value.width < 1e-6
    assert 0 in iob.lipschitz(lambda z: [iob.cos(z[0])], [iob.PI], budget=50).value
    vague = iob.lipschitz(lambda z: [z[0] ** 2 / 2], [(0, iob.Interval(1, 2))], budget=50)
    assert iob.Interval(1, 2) in vague.value
