"""Random formulas that run on traced values and, independently, on Arb balls."""

import itertools
import operator
from fractions import Fraction

from flint import arb

import intervalobs as iob
from tests import oracles


def _power(exponent):
    return lambda x: x**exponent, lambda x: x ** oracles.ball(exponent)


# Each operation on traced values, then on balls. Arb gives NaN where one is undefined.
SMOOTH = {
    "sin": (iob.sin, arb.sin),
    "cos": (iob.cos, arb.cos),
    "tanh": (iob.tanh, arb.tanh),
    "arctan": (iob.arctan, arb.atan),
    "arcsinh": (iob.arcsinh, arb.asinh),
    "sinh": (lambda x: iob.sinh(iob.sin(x)), lambda x: x.sin().sinh()),
    "sech": (lambda x: 1 / iob.cosh(x), arb.sech),
    "dip": (lambda x: iob.expm1(-x * x), lambda x: (-x * x).expm1()),
    "bump": (lambda x: iob.exp(-x * x), lambda x: (-x * x).exp()),
    "square": (lambda x: x**2, lambda x: x * x),
    "cube": (lambda x: x**3, lambda x: x * x * x),
    "negate": (operator.neg,) * 2,
    "add": (operator.add,) * 2,
    "subtract": (operator.sub,) * 2,
    "multiply": (operator.mul,) * 2,
}
KINKED = SMOOTH | {"abs": (abs, abs), "min": (iob.minimum, arb.min), "max": (iob.maximum, arb.max)}
PARTIAL = KINKED | {
    "sqrt": (iob.sqrt, arb.sqrt),
    "log": (iob.log, arb.log),
    "tan": (iob.tan, arb.tan),
    "arcsin": (iob.arcsin, arb.asin),
    "arccos": (iob.arccos, arb.acos),
    "arccosh": (iob.arccosh, arb.acosh),
    "arctanh": (iob.arctanh, arb.atanh),
    "log1p": (iob.log1p, arb.log1p),
    "log10": (iob.log10, lambda x: x.log() / arb(10).log()),
    "hypot": (iob.hypot, lambda x, y: (x * x + y * y).sqrt()),
    "arctan2": (iob.arctan2, lambda y, x: arb.atan2(y, x) if y != 0 or x != 0 else arb.nan()),
    "divide": (operator.truediv,) * 2,
    "root": _power(Fraction(3, 10)),
    "inverse square": _power(-2),
    "power": (lambda x, y: x ** iob.sin(y), lambda x, y: (y.sin() * x.log()).exp()),
}
FAMILIES = {"smooth": SMOOTH, "kinked": KINKED, "partly undefined": PARTIAL}
_BINARY = {"add", "subtract", "multiply", "divide", "min", "max", "power", "hypot", "arctan2"}


def random_formula(random, family, size, depth=3):
    """A tree: a variable's index, a constant, or an operation's name with its operands."""
    if depth == 0 or (depth < 3 and random.random() < 0.15):
        shift = random.choice([0, Fraction(random.randint(-20, 20), 10)])
        return ("add", random.randrange(size), Fraction(shift))
    name = random.choice([*FAMILIES[family], "add", "add", "multiply", "subtract"])
    operands = range(2 if name in _BINARY else 1)
    return (name, *(random_formula(random, family, size, depth - 1) for _ in operands))


def traced(formula, z):
    if not isinstance(formula, tuple):
        return z[formula] if isinstance(formula, int) else formula
    return PARTIAL[formula[0]][0](*(traced(part, z) for part in formula[1:]))


def exact(formula, point):
    """The value as a ball, or None where it is not surely defined."""
    if not isinstance(formula, tuple):
        return oracles.ball(point[formula] if isinstance(formula, int) else formula)
    operands = [exact(part, point) for part in formula[1:]]
    if any(operand is None for operand in operands):
        return None
    value = PARTIAL[formula[0]][1](*operands)
    return value if value.is_finite() else None


def random_box(random, size):
    starts = [random.randint(-12, 8) / 4 for _ in range(size)]
    return [(lo, lo + random.choice([0, 0.25, 1, 1, 2, 2, 4, 4.1])) for lo in starts]


def sample(random, box, count):
    """The corners, the face centres and some other points."""
    grid = itertools.product(*({lo, (lo + hi) / 2, hi} for lo, hi in box))
    return [*grid, *([min(random.uniform(*side), side[1]) for side in box] for _ in range(count))]
