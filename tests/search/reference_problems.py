"""Standard global optimisation problems, with exact constants and minima known to 20 digits."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import intervalobs as iob


class Problem(NamedTuple):
    function: Callable
    box: list
    minimum: str
    minimisers: list
    """Some or all of them, to about nine digits."""
    count: int = 1
    """The number of global minimisers."""


def _table(text):
    return [[Fraction(item) for item in row.split()] for row in text.split(";")]


def six_hump_camel(z):
    x, y = z
    return (4 - Fraction("2.1") * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def goldstein_price(z):
    x, y = z
    first = 19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2
    second = 18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2
    return (1 + (x + y + 1) ** 2 * first) * (30 + (2 * x - 3 * y) ** 2 * second)


def shubert(z):
    return math.prod(sum(i * iob.cos((i + 1) * t + i) for i in range(1, 6)) for t in z)


def shekel(terms):
    (depths,) = _table("0.1 0.2 0.2 0.4 0.4 0.6 0.3 0.7 0.5 0.5")
    centres = _table(
        "4 4 4 4; 1 1 1 1; 8 8 8 8; 6 6 6 6; 3 7 3 7;"
        "2 9 2 9; 5 5 3 3; 8 1 8 1; 6 2 6 2; 7 3.6 7 3.6"
    )
    return lambda z: (
        -sum(
            1 / (depths[i] + sum((x - a) ** 2 for x, a in zip(z, centres[i], strict=True)))
            for i in range(terms)
        )
    )


def hartmann(rates, centres):
    terms = list(zip(*_table("1 1.2 3 3.2"), _table(rates), _table(centres), strict=True))
    return lambda z: (
        -sum(
            c * iob.exp(-sum(a[j] * (x - p[j]) ** 2 for j, x in enumerate(z))) for c, a, p in terms
        )
    )


def michalewicz(z):
    return -sum(iob.sin(x) * iob.sin(i * x**2 / iob.PI) ** 20 for i, x in enumerate(z, 1))


def eggholder(z):
    x, y = z
    first, second = iob.sqrt(abs(y + 47 + x / 2)), iob.sqrt(abs(x - y - 47))
    return -(y + 47) * iob.sin(first) - x * iob.sin(second)


def rosenbrock(z):
    return 100 * (z[1] - z[0] ** 2) ** 2 + (1 - z[0]) ** 2


def levy(z):
    v, w = (1 + (x - 1) / 4 for x in z)
    ripple = 1 + 10 * iob.sin(iob.PI * w) ** 2
    return iob.sin(iob.PI * v) ** 2 + (v - 1) ** 2 * ripple + (w - 1) ** 2


def griewank(z):
    waves = math.prod(iob.cos(x / iob.sqrt(i)) for i, x in enumerate(z, 1))
    return sum(x**2 for x in z) / 4000 - waves + 1


_MICHALEWICZ = (2.20290552, math.pi / 2, 1.284991571, 1.92305847, 1.720469773)

PROBLEMS = {
    "six-hump camel": Problem(
        six_hump_camel,
        [(-3, 3), (-2, 2)],
        "-1.03162845348987735042",
        [(0.0898420131, -0.712656403), (-0.0898420131, 0.712656403)],
        2,
    ),
    "goldstein-price": Problem(goldstein_price, [(-2, 2)] * 2, "3", [(0, -1)]),
    "shubert": Problem(
        shubert, [(-10, 10)] * 2, "-186.730908831023825859", [(-0.8003211005, -7.708313735)], 18
    ),
    "shekel 5": Problem(
        shekel(5), [(0, 10)] * 4, "-10.1531996790582274574", [(4.000037153, 4.000133277) * 2]
    ),
    "shekel 10": Problem(
        shekel(10),
        [(0, 10)] * 4,
        "-10.536409816692043114",
        [(4.000746532, 4.000592934, 3.999663398, 3.999509801)],
    ),
    "hartmann 3": Problem(
        hartmann(
            "3 10 30; 0.1 10 35; 3 10 30; 0.1 10 35",
            "0.3689 0.117 0.2673; 0.4699 0.4387 0.747; 0.1091 0.8732 0.5547; 0.03815 0.5743 0.8828",
        ),
        [(0, 1)] * 3,
        "-3.86278214782075525542",
        [(0.1146143386, 0.55564885, 0.8525469535)],
    ),
    "hartmann 6": Problem(
        hartmann(
            "10 3 17 3.5 1.7 8; 0.05 10 17 0.1 8 14; 3 3.5 1.7 10 17 8; 17 8 0.05 10 0.1 14",
            "0.1312 0.1696 0.5569 0.0124 0.8283 0.5886; 0.2329 0.4135 0.8307 0.3736 0.1004 0.9991;"
            "0.2348 0.1451 0.3522 0.2883 0.3047 0.665; 0.4047 0.8828 0.8732 0.5743 0.1091 0.0381",
        ),
        [(0, 1)] * 6,
        "-3.32236801141551480008",
        [(0.201689511, 0.1500106918, 0.4768739742, 0.2753324305, 0.3116516166, 0.6573005341)],
    ),
    "michalewicz 2": Problem(
        michalewicz, [(0, iob.PI)] * 2, "-1.80130341009855253271", [_MICHALEWICZ[:2]]
    ),
    "michalewicz 5": Problem(
        michalewicz, [(0, iob.PI)] * 5, "-4.68765817908814625214", [_MICHALEWICZ]
    ),
    "eggholder": Problem(
        eggholder, [(-512, 512)] * 2, "-959.640662720850802833", [(512, 404.2318051)]
    ),
    "rosenbrock": Problem(rosenbrock, [("-2.048", "2.048")] * 2, "0", [(1, 1)]),
    "levy": Problem(levy, [(-10, 10)] * 2, "0", [(1, 1)]),
    "griewank 5": Problem(griewank, [(-100, 100)] * 5, "0", [(0,) * 5]),
}
