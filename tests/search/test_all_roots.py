import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

import intervalobs as iob
from tests.oracles import precise
from tests.strategies import examples


def product(x, zeros):
    result = 1
    for zero in zeros:
        result = result * (x - zero)
    return result


def holders(found, point):
    """How many proved boxes hold this exact point."""
    return sum(list(point) in root.box for root in found.roots)


def broyden_banded(z):
    def band(i):
        return sum(z[j] * (1 + z[j]) for j in range(max(i - 5, 0), min(i + 2, len(z))) if j != i)

    return [x * (2 + 5 * x**2) + 1 - band(i) for i, x in enumerate(z)]


def brown(z):
    return [*(z[:-1] + sum(z) - len(z) - 1), product(0, -z) - 1]


def himmelblau_gradient(z):
    x, y = z
    first, second = x**2 + y - 11, x + y**2 - 7
    return [2 * x * first + second, first + 2 * y * second]


@pytest.mark.parametrize(
    ("function", "box", "count"),
    [
        (himmelblau_gradient, [(-5, 5)] * 2, 9),
        (broyden_banded, [(-100, 100)] * 20, 1),
        (brown, [(-2, 2)] * 3, 2),
        (lambda z: iob.sin(1 / z[0]), [(0.001, 1)], 318),
        (lambda z: z @ z + 1 - z, [(-9, 9)] * 2, 0),
        (lambda z: abs(z - 1) - 2, [(-9, 9)], 2),
        (lambda z: [1e-20 * z[0] - z[1], z[0] ** 2 - 1e12], [(-1e8, 1e8)] * 2, 2),
        (lambda z: z * (iob.sqrt(2) - z - z[::-1] / 3), [(0, 5)] * 2, 4),
        (iob.sin, [(0, 7)] * 2, 9),
        # Poles, and parts where the function is undefined.
        (lambda z: 1 / z, [(-1, 1)], 0),
        (lambda z: 1 / (z - 1) + 1 / (z + 1), [(-3, 3)], 1),
        (lambda z: iob.sin(z) / iob.cos(z) - z, [(1, 20)], 5),
        (lambda z: iob.tan(z) - z, [(1, 20)], 5),
        (lambda z: [iob.arctan2(z[1], z[0]), z @ z - 1], [(-2, 2)] * 2, 1),
        (lambda z: iob.log(z) + z, [(-5, 5)], 1),
        (lambda z: z + 1 + 0 * iob.sqrt(z), [(-5, 5)], 0),
        (lambda z: [iob.sqrt(1 - z @ z) - 0.5, z[0] - z[1]], [(-2, 2)] * 2, 2),
    ],
)
def test_known_numbers_of_roots_are_proved(function, box, count):
    found = iob.find_roots(function, box)
    assert (len(found.roots), found.undecided, found.on_edge) == (count, (), ())
    assert found.is_complete
    assert found.status == "converged"
    for root in found.roots:
        assert np.all(root.box.width <= 2e-14 * abs(root.box).hi + 1e-15)


@pytest.mark.parametrize("seed", range(examples(10)))
def test_roots_on_planes_of_bisection_and_on_edges_count_once(seed):
    rng = random.Random(seed)
    zeros = [[Fraction(k, 2) for k in rng.sample(range(-6, 7), 3)] for _ in range(2)]

    def mixed(z):
        first, second = product(z[0] + z[1], zeros[0]), product(z[0] - z[1], zeros[1])
        return [first + second / 3, second]

    found = iob.find_roots(mixed, [(-2, 2)] * 2)
    points = [((a + b) / 2, (a - b) / 2) for a, b in itertools.product(*zeros)]
    inside = [point for point in points if max(map(abs, point)) <= 2]
    assert found.is_complete
    assert [holders(found, point) for point in inside] == [1] * len(inside)
    assert len(found.roots) == len(inside)


def test_a_root_is_tight_and_can_be_refined():
    roots = iob.find_roots(lambda z: iob.sin(z[0]), [(0, 7)]).roots
    assert [root.box.width[0] <= 1e-15 for root in roots] == [True] * 3
    with precise():
        assert abs(roots[2].refine(60)[0] - 2 * arb.pi()) < arb(10) ** -59


def test_a_root_that_may_be_outside_is_marked():
    assert iob.find_roots(iob.sin, [(0, 1)]).on_edge == ()
    just_outside = iob.find_roots(lambda z: z - Fraction(1, 10) + Fraction(1, 10**30), [("0.1", 1)])
    assert just_outside.on_edge == just_outside.roots
    (root,) = iob.find_roots(iob.sin, [(1, iob.PI)]).on_edge
    assert iob.PI in root.box


@pytest.mark.parametrize(
    ("function", "width"),
    [
        (lambda z: (z - 1) ** 2 * (z + 2), 1e-9),
        (lambda z: z**3 - 3 * z + 2, 1e-6),
        (lambda z: (z**3 - 3 * z**2 + 3 * z - 1) * (z + 2), 1e-3),
        (lambda z: abs(z - 1) * (z + 2), 1e-9),
    ],
)
def test_a_multiple_root_is_undecided_and_the_others_are_proved(function, width):
    found = iob.find_roots(function, [(-3, 3)])
    assert (len(found.roots), holders(found, [-2]), found.status) == (1, 1, "converged")
    assert not found.is_complete
    assert any(1 in box for box in found.undecided)
    assert all(box in iob.Interval(1 - width, 1 + width) for box in found.undecided)


@pytest.mark.parametrize("budget", [0, 1, 5, 15])
def test_a_spent_budget_loses_no_root(budget):
    zeros = [Fraction(k, 3) for k in range(-9, 10)]
    found = iob.find_roots(lambda z: product(z[0], zeros), [(-4, 4)], budget=budget)
    assert found.status == "budget"
    boxes = [*found.undecided, *(root.box for root in found.roots)]
    assert all(any(zero in box for box in boxes) for zero in zeros)


def test_a_curve_of_roots_leaves_work_for_an_isolated_one():
    found = iob.find_roots(lambda z: (z @ z - 1) * (z - 3), [(-4, 4)] * 2, budget=2000)
    assert (len(found.roots), holders(found, [3, 3]), found.status) == (1, 1, "budget")
    assert any(["0.6", "0.8"] in box for box in found.undecided)


def test_an_interval_constant_has_one_root_for_each_of_its_values():
    found = iob.find_roots(lambda z: z**2 - iob.Interval(4, "4.0401"), [(0, 9)])
    assert found.is_complete
    assert iob.Interval(2, "2.01") in found.roots[0].box in iob.Interval(1.9999, 2.0101)


def test_bad_problems_are_refused():
    with pytest.raises(iob.InputError, match="returns 1 values for 2 unknowns"):
        iob.find_roots(sum, [(0, 1)] * 2)
    with pytest.raises(iob.InputError, match="finite ends"):
        iob.find_roots(sum, [(0, np.inf)])


def test_a_box_may_be_zipped_from_its_corners():
    found = iob.find_roots(lambda z: [z[0] ** 2 - 4, z[1] - 1], zip([0, 0], [3, 3], strict=True))
    assert found.is_complete
    assert [[2, 1] in root.box for root in found.roots] == [True]
