"""Constrained problems from the COCONUT, GLOBALLib and Hock-Schittkowski sets.

Each statement takes the variables and a module with `exp` and `log`, so that other solvers can
read it too. It returns the objective, the terms that are at most 0, and those that are 0.
"""

from collections.abc import Callable
from typing import NamedTuple

import intervalobs as iob


class Problem(NamedTuple):
    statement: Callable
    box: list
    minimum: float
    """The published figure, good to about six digits."""

    def solve(self, **options):
        parts = []

        def objective(z):
            parts[:] = self.statement(z, iob)
            return parts[0]

        return iob.minimize(
            objective,
            self.box,
            constraints=lambda _: parts[1],
            equalities=lambda _: parts[2],
            **options,
        )


PROBLEMS = {}


def problem(box, minimum):
    def register(statement):
        PROBLEMS[statement.__name__] = Problem(statement, box, minimum)

    return register


def dot(weights, z):
    return sum(weight * x for weight, x in zip(weights, z, strict=True))


@problem([(0, 2), (0, 3)], -16.73889)
def ex4_1_8(z, _):
    x, y = z
    return y**2 - 7 * y - 12 * x, [], [y - 2 + 2 * x**4]


@problem([(0, 100), (0, 200), *[(0, 500)] * 7], -400)
def ex5_2_2(z, _):
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = z
    return (
        -9 * x1 - 15 * x2 + 6 * x3 + 16 * x4 + 10 * x5 + 10 * x6,
        [x7 * x8 + 2 * x5 - 2.5 * x1, x7 * x9 + 2 * x6 - 1.5 * x2],
        [x8 + x9 - x3 - x4, x1 - x5 - x8, x2 - x6 - x9, x7 * (x8 + x9) - 3 * x3 - x4],
    )


@problem([(100, 1e4), (1e3, 1e4), (1e3, 1e4), *[(10, 1e3)] * 5], 7049.248)
def ex3_1_1(z, _):
    x1, x2, x3, x4, x5, x6, x7, x8 = z
    limits = [
        x4 + x6 - 400,
        x5 + x7 - x4 - 400,
        x8 - x5 - 100,
        100 * x1 - x1 * x6 + 833.33252 * x4 - 83333.333,
        x2 * x4 - x2 * x7 - 1250 * x4 + 1250 * x5,
        x3 * x5 - x3 * x8 - 2500 * x5 + 1.25e6,
    ]
    return x1 + x2 + x3, limits, []


ALKYL_BOX = [(0, 2), (0, 1.6), (0, 1.2), (0, 5), (0, 2), (0.85, 0.93), (0.9, 0.95), (3, 12)]
ALKYL_BOX += [(1.2, 4), (1.45, 1.62), *((x, 1 / x) for x in (0.99, 0.99, 0.9, 0.99))]


@problem(ALKYL_BOX, -1.765)
def alkyl(z, _):
    x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15 = z
    zeros = [
        1.22 * x5 - x2 - x6,
        0.98 * x4 - x7 * (0.01 * x5 * x10 + x4),
        x2 * x9 - 10 * x3 - x6,
        x5 * x12 - x2 * (1.12 + 0.13167 * x9 - 0.0067 * x9**2),
        x8 * x13 - 0.01 * (1.098 * x9 - 0.038 * x9**2) - 0.325 * x7 - 0.57425,
        x10 * x14 + 22.2 * x11 - 35.82,
        x11 * x15 - 3 * x8 + 1.33,
    ]
    return -6.3 * x5 * x8 + 5.04 * x2 + 0.35 * x3 + x4 + 3.36 * x6, [], zeros


@problem([(0, 10)] * 5, -317 / 45)
def linear(z, _):
    rows = [((1, 2, 3, 4, 5.5), 7.1), ((3, 1, 2, 1, 3), 5.3), ((1, 1, 4, 2, 0.5), 3.3)]
    return -dot((1, 2, 3, 4, 5), z), [dot(row, z) - most for row, most in rows], []


@problem([(0, 1)] * 5, -17)
def ex2_1_1(z, _):
    cost = dot((42, 44, 45, 47, 47.5), z) - 50 * sum(x * x for x in z)
    return cost, [dot((20, 12, 11, 7, 4), z) - 40], []


@problem([(0, 1)] * 10, -0.375)
def ex2_1_9(z, _):
    pairs = [(i, i + step) for step in (1, 2) for i in range(10 - step)]
    pairs += [(0, 8), (0, 9), (1, 9), (0, 4), (3, 6)]
    return -sum(z[i] * z[j] for i, j in pairs), [], [sum(z) - 1]


@problem([(78, 102), (33, 45), *[(27, 45)] * 3], -30665.539)
def himmel11(z, _):
    x1, x2, x3, x4, x5 = z
    a = 85.334407 + 0.0056858 * x2 * x5 + 0.0006262 * x1 * x4 - 0.0022053 * x3 * x5
    b = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
    c = 9.300961 + 0.0047026 * x3 * x5 + 0.0012547 * x1 * x3 + 0.0019085 * x3 * x4
    cost = 5.3578547 * x3**2 + 0.8356891 * x1 * x5 + 37.293239 * x1 - 40792.141
    return cost, [-a, a - 92, 90 - b, b - 110, 20 - c, c - 25], []


@problem([(0, 3), (0, 4)], -5.508013)
def ex4_1_9(z, _):
    x, y = z
    first = y - 2 * x**4 + 8 * x**3 - 8 * x**2 - 2
    return -x - y, [first, y - 4 * x**4 + 32 * x**3 - 88 * x**2 + 96 * x - 36], []


@problem([*[(0, 1)] * 3, (0, 100), (0, 200), (0, 100), (0, 200)], -450)
def ex5_2_4(z, _):
    x1, x2, x3, x4, x5, x6, x7 = z
    price, sulphur = 6 * x1 + 16 * x2 + 15 * x3, 3 * x1 + x2 + x3
    limits = [x3 * x4 + x3 * x5 - 50, x4 + x6 - 100, x5 + x7 - 200]
    limits += [(sulphur - 2.5) * x4 - 0.5 * x6, (sulphur - 1.5) * x5 + 0.5 * x7]
    return (price - 9) * x4 + (price - 15) * x5 + x6 - 5 * x7, limits, [x1 + x2 + x3 - 1]


@problem([(1e-6, 1), (1e-6, 1), (0, 1), (0, 1)], -0.03246374)
def ex6_1_2(z, math):
    x, y, u, v = z
    energy = x * (0.06391 + math.log(x)) + y * (math.log(y) - 0.02875)
    energy += 0.925356626778358 * x * v + 0.746014540096753 * y * u
    first, second = u * (x + 0.159040857374844 * y) - x, v * (0.307941026821595 * x + y) - y
    return energy, [], [first, second, x + y - 1]


@problem([*[(0, 1)] * 4, *[(1e-5, 16)] * 2], -0.3888114)
def ex7_2_2(z, _):
    x1, x2, x3, x4, x5, x6 = z
    zeros = [
        x1 + 0.09755988 * x1 * x5 - 1,
        x2 - x1 + 0.0965842812 * x2 * x6,
        x3 + x1 + 0.0391908 * x3 * x5 - 1,
        x4 - x1 + x2 - x3 + 0.03527172 * x4 * x6,
    ]
    return -x4, [x5**0.5 + x6**0.5 - 4], zeros


@problem([(0.1, 10)] * 8, 3.918010)
def ex7_2_4(z, _):
    x1, x2, x3, x4, x5, x6, x7, x8 = z
    limits = [
        0.0588 * x5 * x7 + 0.1 * x1 - 1,
        0.0588 * x6 * x8 + 0.1 * x1 + 0.1 * x2 - 1,
        4 * x3 / x5 + 2 / (x3**0.71 * x5) + 0.0588 * x7 / x3**1.3 - 1,
        4 * x4 / x6 + 2 / (x4**0.71 * x6) + 0.0588 * x4**1.3 * x8 - 1,
    ]
    return 0.4 * x1**0.67 / x7**0.67 + 0.4 * x2**0.67 / x8**0.67 + 10 - x1 - x2, limits, []


@problem([(-5, 5), (-5, 5), (-1e3, 1e3)], 0)
def ex14_1_1(z, _):
    x, y, slack = z
    first = 2 * y**2 + 4 * x * y - 42 * x + 4 * x**3 - 14
    second = 2 * x**2 + 4 * x * y - 26 * y + 4 * y**3 - 22
    return slack, [first - slack, -first - slack, second - slack, -second - slack], []


@problem([(0, 3)] * 3, 1 / 9)
def hs35(z, _):
    x, y, w = z
    cost = 9 - 8 * x - 6 * y - 4 * w + 2 * x**2 + 2 * y**2 + w**2 + 2 * x * y + 2 * x * w
    return cost, [x + y + 2 * w - 3], []


@problem([(1, 5)] * 4, 17.0140173)
def hs71(z, _):
    x1, x2, x3, x4 = z
    return x1 * x4 * (x1 + x2 + x3) + x3, [25 - x1 * x2 * x3 * x4], [dot(z, z) - 40]


@problem([(-2.3, 2.3)] * 2 + [(-3.2, 3.2)] * 3, -2.91970041)
def hs78(z, _):
    x1, x2, x3, x4, x5 = z
    return x1 * x2 * x3 * x4 * x5, [], [dot(z, z) - 10, x2 * x3 - 5 * x4 * x5, x1**3 + x2**3 + 1]


@problem([(-10, 10)] * 7, 680.6300573)
def hs100(z, _):
    x1, x2, x3, x4, x5, x6, x7 = z
    cost = (x1 - 10) ** 2 + 5 * (x2 - 12) ** 2 + x3**4 + 3 * (x4 - 11) ** 2 + 10 * x5**6
    limits = [
        2 * x1**2 + 3 * x2**4 + x3 + 4 * x4**2 + 5 * x5 - 127,
        7 * x1 + 3 * x2 + 10 * x3**2 + x4 - x5 - 282,
        23 * x1 + x2**2 + 6 * x6**2 - 8 * x7 - 196,
        4 * x1**2 + x2**2 - 3 * x1 * x2 + 2 * x3**2 + 5 * x6 - 11 * x7,
    ]
    return cost + 7 * x6**2 + x7**4 - 4 * x6 * x7 - 10 * x6 - 8 * x7, limits, []


@problem([(1e-6, 2)] * 10, -47.76109)
def hs112(z, math):
    costs = (6.089, 17.164, 34.054, 5.914, 24.721, 14.986, 24.1, 10.708, 26.662, 22.179)
    rows = [(1, 2, 2, 0, 0, 1, 0, 0, 0, 1), (0, 0, 0, 1, 2, 1, 1, 0, 0, 0)]
    rows.append((0, 0, 1, 0, 0, 0, 1, 1, 2, 1))
    energy = sum(x * (math.log(x / sum(z)) - cost) for x, cost in zip(z, costs, strict=True))
    return energy, [], [dot(row, z) - total for row, total in zip(rows, (2, 1, 1), strict=True)]


@problem([(-10, 10)] * 10, 24.3062091)
def hs113(z, _):
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = z
    squares = zip((1, 4, 1, 2, 5, 7, 2, 1), (10, 5, 3, 1, 0, 11, 10, 7), z[2:], strict=True)
    cost = x1**2 + x2**2 + x1 * x2 - 14 * x1 - 16 * x2 + 45
    limits = [
        4 * x1 + 5 * x2 - 3 * x7 + 9 * x8 - 105,
        10 * x1 - 8 * x2 - 17 * x7 + 2 * x8,
        -8 * x1 + 2 * x2 + 5 * x9 - 2 * x10 - 12,
        3 * (x1 - 2) ** 2 + 4 * (x2 - 3) ** 2 + 2 * x3**2 - 7 * x4 - 120,
        5 * x1**2 + 8 * x2 + (x3 - 6) ** 2 - 2 * x4 - 40,
        0.5 * (x1 - 8) ** 2 + 2 * (x2 - 4) ** 2 + 3 * x5**2 - x6 - 30,
        x1**2 + 2 * (x2 - 2) ** 2 - 2 * x1 * x2 + 14 * x5 - 6 * x6,
        -3 * x1 + 6 * x2 + 12 * (x9 - 8) ** 2 - 7 * x10,
    ]
    return cost + sum(weight * (x - centre) ** 2 for weight, centre, x in squares), limits, []
