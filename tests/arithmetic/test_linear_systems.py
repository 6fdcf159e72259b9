import itertools
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

import intervalobs as iob
from tests.strategies import examples


def exactly(matrix, right):
    """The solution in fractions, with the shape of `right`."""

    def rational(array):
        rows = np.array(array, dtype=object).reshape(len(array), -1)
        return fmpq_mat([[fmpq(*Fraction(x).as_integer_ratio()) for x in row] for row in rows])

    entries = rational(matrix).solve(rational(right)).entries()
    return np.reshape([Fraction(int(x.p), int(x.q)) for x in entries], np.shape(right))


def hull(matrix, right):
    """By Rohn's theorem, its ends are reached where A = mid - y·rad·z and b = mid + y·rad."""
    signs = list(map(np.array, itertools.product((-1, 1), repeat=len(right))))
    corners = [
        exactly(
            np.where(np.outer(y, z) > 0, matrix.lo, matrix.hi), np.where(y > 0, right.hi, right.lo)
        )
        for y, z in itertools.product(signs, repeat=2)
    ]
    return iob.Interval(np.min(corners, axis=0), np.max(corners, axis=0))


def assert_within_ulps(matrix, right, ulps):
    found = iob.solve_linear(matrix, right)
    assert found.shape == np.shape(right)
    assert exactly(matrix, right) in found
    assert np.all(found.width <= ulps * np.spacing(abs(found).hi))


@pytest.mark.parametrize("seed", range(examples(10)))
def test_a_point_system_is_solved_to_the_last_places_however_it_is_scaled(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 15)
    rows, columns = 10.0 ** rng.integers(-6 * (seed % 3) ** 2, 1, (2, size, 1))
    matrix = rows * rng.normal(size=(size, size)) * columns.T
    assert_within_ulps(matrix, rows * rng.normal(size=(size, 3)), 2)


@pytest.mark.parametrize("size", [4, 8, 10, 11, 12, 13, 18])
def test_hilbert_systems_are_solved_as_written(size):
    matrix = [[Fraction(1, i + j + 1) for j in range(size)] for i in range(size)]
    assert_within_ulps(matrix, ["0.1"] * size, 4)
    assert_within_ulps(np.array(matrix, dtype=float), np.ones(size), 4)


@pytest.mark.parametrize("seed", range(examples(12)))
def test_an_interval_system_is_enclosed_near_its_hull(seed):
    rng = np.random.default_rng(seed)
    size = 2 + seed % 2
    middle, radii = rng.normal(size=(size, size)), rng.random((size, size))
    radii *= rng.uniform(0, 0.5) / max(abs(np.linalg.eigvals(abs(np.linalg.inv(middle)) @ radii)))
    matrix = iob.Interval(middle - radii, middle + radii)
    right = rng.normal(size=size) + iob.Interval(-0.1, 0.1) * rng.random(size)
    found, exact = iob.solve_linear(matrix, right), hull(matrix, right)
    assert exact in found
    assert np.all(found.width <= (1.5 if np.any(found.contains(0)) else 1 + 1e-6) * exact.width)


def test_the_system_of_barth_and_nuding_is_enclosed():
    matrix = iob.Interval([[2, -2], [-1, 2]], [[4, 1], [2, 4]])
    found = iob.solve_linear(matrix, iob.Interval([-2, -2], [2, 2]))
    assert iob.Interval(-4, 4) in found in iob.Interval(-14.001, 14.001)


def test_a_point_matrix_gives_the_hull_for_a_wide_right_side():
    matrix, right = iob.Interval([[3, 1], [1, -2]]), iob.Interval([0, 1], [1, 5])
    found, exact = iob.solve_linear(matrix, right), hull(matrix, right)
    assert exact in found in exact + iob.Interval(-1e-14, 1e-14)


def test_numpy_solves_with_intervals_on_either_side():
    matrix, right = np.array([[3.0, 1], [1, -2]]), np.array([1.0, 1])
    for given in ((iob.Interval(matrix), right), (matrix, iob.Interval(right))):
        found = np.linalg.solve(*given)
        assert ["3/7", "-2/7"] in found
        assert found.width.max() < 1e-15


def test_a_solution_beyond_the_doubles_is_still_enclosed():
    assert Fraction(1e300) / Fraction(1e-300) in iob.solve_linear([[1e-300]], [1e300])
    assert Fraction(1e-300) / Fraction(1e300) in iob.solve_linear([[1e300]], [1e-300])


@pytest.mark.parametrize(
    ("matrix", "right", "message"),
    [
        ([[1, 2], [2, 4]], [1, 2], "not proved regular"),
        ([["0.1", "0.2"], ["0.3", "0.6"]], [1, 3], "not proved regular"),
        ([[1, 1], [1, "[0.9, 2]"]], [1, 2], "too wide"),
        ([[0]], [0], "not proved regular"),
        ([[1, 2]], [1], "square"),
        ([[1]], [1, 2], "with 1 rows"),
        ([[1]], 1, "with 1 rows"),
        ([[np.nan]], [1], "the matrix: a bound is NaN"),
        ([[1]], ["[0, inf]"], "unbounded"),
        ([], [], "empty"),
    ],
)
def test_what_cannot_be_solved_says_why(matrix, right, message):
    with pytest.raises(iob.InputError, match=message):
        iob.solve_linear(matrix, right)
