"""NumPy's idioms mean on traced values and on intervals what they mean on floats."""

import math

import numpy as np
import pytest

import intervalobs as iob
from intervalobs.expression.function import trace

POINT = np.array([0.5, -1.25, 2.0])
MATRIX = np.array([[1.0, 2, 3], [0, -1, 4]])


def filled(z):
    rates = np.zeros_like(z)
    rates[0] = z[1] * z[2]
    rates[1:] += z[:2]
    rates *= 2
    return rates


IDIOMS = [
    lambda z: z[0] ** np.arange(3),
    lambda z: np.arange(1, 4) ** z[0],
    lambda z: [z[0] ** [1, 2], np.array([1, 2]) * z[0], np.ones(2) / z[0]],
    lambda z: [z ** np.arange(3), 2**z, np.power(z, 2), np.square(z), np.exp2(z)],
    lambda z: [np.maximum(z, 0), np.minimum(1, z), np.maximum(2 * z - 1, z[0]), np.fmax(z, 1)],
    lambda z: np.maximum(MATRIX @ z, 8),
    lambda z: np.maximum(z[0] * np.arange(3), 0.75),
    lambda z: np.maximum(iob.sin(z), 0),
    lambda z: np.minimum(np.concatenate([z, [1.0], z[:1]]), 0.75),
    lambda z: [np.prod(z), np.sum(z), np.mean(z), z.mean(), np.dot(z, z), np.dot(z, [1, 2, 3])],
    lambda z: [np.sum(MATRIX * z, axis=1), np.prod(MATRIX * z, axis=1), np.mean(MATRIX * z, 1)],
    lambda z: [np.max(z), np.min(z), z.max(), np.max(MATRIX * z), np.clip(z[0], 1, 2)],
    lambda z: [np.clip(z, 0, 1), np.clip(z, 0, np.inf), np.clip(z, None, z[0]), np.abs(z)],
    lambda z: [np.linalg.norm(z, order) for order in (None, 1, 2, np.inf)],
    lambda z: [np.linalg.norm([z[0], z[1] - 1]), *np.linalg.norm(MATRIX * z, axis=1)],
    lambda z: [np.cumsum(z), np.cumprod(z), np.roll(z, 1), np.flip(z), np.cross(z, MATRIX[0])],
    lambda z: [np.diff(z), np.dot(MATRIX, z), z @ MATRIX.T],
    lambda z: np.stack([z, 2 * z]).T @ np.array([1, 2]),
    lambda z: np.hstack([z[0], z, np.append(z, 1)]),
    lambda z: [np.outer(z, z), np.vstack([z, z, z]), np.subtract.outer(z, z)],
    lambda z: [np.polyval([1, 2, 3], z[0]), np.polyval(z, 2.0), *np.polyval([2, 1], z)],
    lambda z: [np.deg2rad(z), np.degrees(z), np.radians(np.array([*z]))],
    lambda z: [np.arctan2(z, 1), np.arctan2([1, 2, 3], z), np.hypot(z, z[0])],
    lambda z: np.array([[np.cos(z[0]), -1], [0, np.tan(z[0])]]) @ z[1:],
    lambda z: np.where([True, False, True], z, 0),
    filled,
]


@pytest.mark.parametrize("idiom", IDIOMS)
def test_traced_values_and_intervals_agree_with_floats(idiom):
    expected = np.ravel(idiom(POINT))
    for found in (trace(idiom, 3)(POINT), iob.Interval(idiom(iob.Interval(POINT)))):
        assert found.lo.ravel() == pytest.approx(expected, rel=1e-13)
        assert found.hi.ravel() == pytest.approx(expected, rel=1e-13)


def test_intervals_give_intervals_that_are_tight():
    box = iob.Interval([-3, -4], [3, 1])
    assert np.linalg.norm(box) == iob.Interval(0, 5)
    assert np.prod(box) == iob.Interval(-12, 12)
    assert np.clip(box, 0, 2).hi.tolist() == [2, 1]


def test_arranged_intervals_are_an_array_that_can_be_assigned_to():
    box = iob.Interval([-3, -4], [3, 1])
    joined = np.concatenate([box, np.cumsum(box)])
    joined[0] = iob.Interval(5)
    assert iob.Interval(joined).lo.tolist() == [5, -4, -3, -7]


def added_to_floats(z):
    total = np.zeros(3)
    total += z
    return total


UNSUPPORTED = [
    lambda z: math.sin(z[0]),
    lambda z: math.floor(z[0]),
    lambda z: float(z[0]),
    lambda z: round(z[0]),
    lambda z: np.where(z > 0, z, 0),
    lambda z: 1 if z[0] > 0 else 0,
    lambda z: z % 2,
    lambda z: 2 // z[0],
    np.floor,
    np.sign,
    np.sort,
    np.round,
    np.isfinite,
    lambda z: np.interp(z[0], [0, 1], [0, 1]),
    added_to_floats,
]
ONLY_WHEN_TRACED = [
    lambda z: np.linalg.solve(np.eye(3), z),
    lambda z: np.linalg.inv(np.array([[z[0], 0], [0, 1]])),
    lambda z: np.sin(np.array([z[0], 1.0])),
    lambda z: np.maximum(np.array([z[0], 1.0]), 0),
    lambda z: z.astype(float),
    lambda z: z[0].shape,
    lambda z: z[0][0],
]


@pytest.mark.parametrize("idiom", UNSUPPORTED + ONLY_WHEN_TRACED)
def test_what_cannot_be_traced_gets_our_message(idiom):
    with pytest.raises(iob.TracingError, match=r"iob\.|angles="):
        trace(idiom, 3)


@pytest.mark.parametrize("idiom", UNSUPPORTED)
def test_what_intervals_cannot_do_gets_our_message(idiom):
    with pytest.raises(iob.UndecidableError):
        idiom(iob.Interval(-np.ones(3), np.ones(3)))


@pytest.mark.parametrize(
    "function",
    [
        lambda z: z.prod(),
        lambda z: (z[:, None] * MATRIX.T).prod(axis=0),
        lambda z: z.cumsum(),
        lambda z: z.cumprod(),
        lambda z: z.var(ddof=1),
        lambda z: z.std(),
        lambda z: z.clip(0, 1),
        lambda z: z[2].clip(max=1),
        lambda z: np.exp2([z[0], z[1]]),
        lambda z: np.fabs([z[0], z[1]]),
    ],
)
def test_a_method_of_an_array_works_when_traced_and_on_a_box(function):
    expected = np.ravel(function(POINT))
    for found in (trace(function, 3)(POINT), iob.Interval(function(iob.Interval(POINT)))):
        assert np.ravel(found.mid) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    "function",
    [
        lambda z: [z[0], z[1:]],
        lambda z: [z[0], [z[1], z[2]]],
        lambda z: [z, np.outer(z, z)],
    ],
)
def test_results_of_different_shapes_are_named_as_such(function):
    with pytest.raises(iob.TracingError, match="different shapes"):
        trace(function, 3)


def test_a_function_of_scipy_is_not_called_numpys():
    from scipy.special import erf

    with pytest.raises(iob.TracingError, match=r"^erf cannot"):
        trace(erf, 3)
