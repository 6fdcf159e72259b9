"""Poles, edges of a domain and unbounded sides. Each minimum was found by calculus."""

import math

import pytest

import intervalobs as iob
from intervalobs import exp, log, sin, sqrt

LINE, HALF, UNIT, E = (-math.inf, math.inf), (0, math.inf), (0, 1), math.e


def entropy(z):
    return sum(x * log(x) for x in z)


def far_well(z):
    return z[0] ** 2 - z[0] ** 3 / 1e3 + z[0] ** 4 / 4.5e6


FAR = 1687.5 + math.sqrt(1687.5**2 - 2.25e6)

# The function, the box, the minimum, and a minimiser if there is one.
CASES = {
    "x log x": (entropy, [(0, 2)], -1 / E, [1 / E]),
    "three shares": (lambda z: entropy([*z, 1 - sum(z)]), [UNIT] * 2, -math.log(3), [1 / 3] * 2),
    "divergence": (lambda z: z[0] * log(z[0] / z[1]) + z[1] ** 2, [UNIT] * 2, -1 / 4 / E**2, None),
    "log in a sum": (lambda z: z[0] * (log(z[0]) - 1), [HALF], -1, [1]),
    "log1p": (lambda z: (1 - z[0]) * iob.log1p(-z[0]), [UNIT], -1 / E, [1 - 1 / E]),
    "root and log": (lambda z: sqrt(z[0]) * log(z[0]), [UNIT], -2 / E, [E**-2]),
    "powers of a log": (lambda z: log(z[0]) ** 2 + log(z[0]), [UNIT], -0.25, [E**-0.5]),
    "x^x": (lambda z: z[0] ** z[0], [(0, 2)], E ** (-1 / E), [1 / E]),
    "two poles": (lambda z: z[0] ** -12 - 2 / z[0] ** 6, [HALF], -1, [1]),
    "pole and log": (lambda z: 1 / z[0] + log(z[0]), [(0, 5)], 1, [1]),
    "removable": (lambda z: -sin(z[0] - 1) / (2 * z[0] - 2), [(-9, 9)], -0.5, None),
    "x + 1/x": (lambda z: z[0] + 1 / z[0], [HALF], 2, [1]),
    "quartic": (lambda z: z[0] ** 4 - z[0] ** 2, [LINE], -0.25, [-(0.5**0.5)]),
    "far well": (far_well, [LINE], far_well([FAR]), [FAR]),
    "two variables": (lambda z: z[0] ** 4 + z[1] ** 4 - 4 * z[0] * z[1], [LINE] * 2, -2, [-1, -1]),
    "two degrees": (lambda z: z[0] ** 4 + z[1] ** 2 - 2 * z[0] * z[1], [LINE] * 2, -0.25, None),
    "exp": (lambda z: exp(z[0]) - z[0], [LINE], 1, [0]),
    "decay": (lambda z: -z[0] * exp(-z[0]), [HALF], -1 / E, [1]),
    "bell": (lambda z: z[0] * exp(-(z @ z)), [LINE] * 2, -((2 * E) ** -0.5), [-(0.5**0.5), 0]),
    "log over x": (lambda z: -log(z[0]) / z[0], [HALF], -1 / E, [E]),
    "never reached": (lambda z: -z[0] / (1 + z[0]), [HALF], -1, None),
}


@pytest.mark.parametrize("name", CASES)
def test_finite_minimum_is_enclosed(name):
    function, box, minimum, minimiser = CASES[name]
    best = iob.minimize(function, box, budget=20_000)
    rounding = 1e-13 * max(1, abs(minimum))
    assert best.status == "converged"
    assert best.value.lo - rounding <= minimum <= best.value.hi + rounding
    if minimiser is not None:
        assert min(abs(cluster - minimiser).lo.max() for cluster in best.clusters) < 1e-9


def test_entropy_of_many_shares():
    best = iob.minimize(entropy, [UNIT] * 8, equalities=lambda z: sum(z) - 1, budget=20)
    assert best.status == "converged"
    assert best.value.lo - 1e-13 <= -math.log(8) <= best.value.hi + 1e-13


def test_free_variables_under_equalities():
    """Problem 39 of Hock and Schittkowski."""
    best = iob.minimize(
        lambda z: -z[0],
        [LINE] * 4,
        equalities=lambda z: [z[1] - z[0] ** 3 - z[2] ** 2, z[0] ** 2 - z[1] - z[3] ** 2],
    )
    assert best.status == "converged"
    assert -1 in best.value


@pytest.mark.parametrize(
    ("function", "box"),
    [
        (lambda z: z[0] ** 2 - z[0] ** 3 / 1e40, [LINE]),
        (lambda z: z[0] ** 2 - log(z[1]) / 1e30, [UNIT, (1, math.inf)]),
        (lambda z: z[0] ** 20 - exp(z[0] / 1e9), [HALF]),
        (lambda z: 1 / z[0] - 1e-30 / z[0] ** 2, [UNIT]),
        (lambda z: z[0] * log(z[1]), [UNIT] * 2),
        (lambda z: -(sin(z[0]) + 1e-30) / z[0], [UNIT]),
    ],
)
def test_function_that_falls_late_gets_no_floor(function, box):
    assert iob.minimize(function, box, budget=300).value.lo == -math.inf


@pytest.mark.parametrize(
    ("function", "side", "least"),
    [
        (lambda x: iob.cosh(x) - iob.sinh(2) / 4 * x**2, LINE, E**-2),
        (lambda x: iob.sinh(x) - iob.cosh(4) / 48 * x**3, HALF, -(E**4 + 7 * E**-4) / 6),
        (lambda x: iob.cosh(4) / 48 * x**3 - iob.sinh(x), (-math.inf, 0), -(E**4 + 7 * E**-4) / 6),
        (lambda x: iob.expm1(x) - exp(3) / 6 * x**2, HALF, -1 - E**3 / 2),
        (lambda x: sqrt(x) - iob.log1p(x) * 5 / 4, (1, math.inf), 2 - math.log(5) * 5 / 4),
        (lambda x: iob.hypot(x, 1) - 2 * iob.arcsinh(x), LINE, math.sqrt(5) - 2 * math.asinh(2)),
        (lambda x: iob.hypot(x, 1) + 2 * iob.arcsinh(x), LINE, math.sqrt(5) - 2 * math.asinh(2)),
        (lambda x: sqrt(x**2 - 1) - 2 * iob.arccosh(x), HALF, math.sqrt(3) - 2 * math.acosh(2)),
    ],
)
def test_the_relatives_of_exp_and_log_are_bounded_at_infinity(function, side, least):
    best = iob.minimize(lambda z: function(z[0]), [side], 1e-4, budget=20_000)
    assert best.status == "converged"
    assert best.value.lo - 1e-13 <= least <= best.value.hi + 1e-13
