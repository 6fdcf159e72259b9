"""Each operator's value, reverse rule and derivatives, against Arb."""

import math
import operator

import pytest
from flint import arb, arb_series
from hypothesis import given, settings

from intervalobs.arithmetic.pairs import EMPTY, ENTIRE
from intervalobs.expression import operators as ops
from intervalobs.expression.derivatives import differentiate
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph
from intervalobs.expression.rules import OPERATOR_RULES
from tests import kernels, oracles
from tests.strategies import RANDOMS, examples


def _power(exponent):
    def rule(x, _):
        product = math.prod([x] * abs(exponent))
        return product if exponent > 0 else 1 / product

    return ops.INTEGER_POWER, exponent, rule


def _angle(y, x):
    if isinstance(y, arb) and y == 0 and x < 0:
        return arb.pi()
    return 2 * (y / ((x * x + y * y).sqrt() + x)).atan()


def _inside(op, x):
    """Move a point with 0.2 <= |x| <= 3 well inside the operator's domain."""
    if op in (ops.ARCSIN, ops.ARCCOS, ops.ARCTANH, ops.LOG1P):
        return x / 4
    if op in (ops.SQRT, ops.LOG, ops.REAL_POWER):
        return abs(x)
    return abs(x) + 1 if op == ops.ARCCOSH else x


SMOOTH = {
    "add": (ops.ADD, 0, operator.add),
    "subtract": (ops.SUBTRACT, 0, operator.sub),
    "multiply": (ops.MULTIPLY, 0, operator.mul),
    "divide": (ops.DIVIDE, 0, operator.truediv),
    "real power": (ops.REAL_POWER, 0, lambda x, y: (y * x.log()).exp()),
    "copy": (ops.COPY, 0, lambda x, _: x),
    "negate": (ops.NEGATE, 0, lambda x, _: -x),
    "sqrt": (ops.SQRT, 0, lambda x, _: x.sqrt()),
    "exp": (ops.EXP, 0, lambda x, _: x.exp()),
    "log": (ops.LOG, 0, lambda x, _: x.log()),
    "sin": (ops.SIN, 0, lambda x, _: x.sin()),
    "cos": (ops.COS, 0, lambda x, _: x.cos()),
    "tanh": (ops.TANH, 0, lambda x, _: 1 - 2 / ((2 * x).exp() + 1)),
    "sinhc": (ops.SINHC, 0, lambda x, _: (x.exp() - (-x).exp()) / (2 * x)),
    "tan": (ops.TAN, 0, lambda x, _: x.tan()),
    "arcsin": (ops.ARCSIN, 0, lambda x, _: x.asin()),
    "arccos": (ops.ARCCOS, 0, lambda x, _: x.acos()),
    "arctan": (ops.ARCTAN, 0, lambda x, _: x.atan()),
    "arctan2": (ops.ARCTAN2, 0, _angle),
    "sinh": (ops.SINH, 0, lambda x, _: (x.exp() - (-x).exp()) / 2),
    "cosh": (ops.COSH, 0, lambda x, _: (x.exp() + (-x).exp()) / 2),
    "arcsinh": (ops.ARCSINH, 0, lambda x, _: (x + (x * x + 1).sqrt()).log()),
    "arccosh": (ops.ARCCOSH, 0, lambda x, _: (x + (x * x - 1).sqrt()).log()),
    "arctanh": (ops.ARCTANH, 0, lambda x, _: ((1 + x) / (1 - x)).log() / 2),
    "expm1": (ops.EXPM1, 0, lambda x, _: x.exp() - 1),
    "log1p": (ops.LOG1P, 0, lambda x, _: (1 + x).log()),
    "wrap": (ops.WRAP, 0, lambda x, _: 2 * (x / 2).tan().atan()),
    **{f"power {n}": _power(n) for n in (-3, -2, -1, 2, 3, 4)},
}
RULES = SMOOTH | {
    "abs": (ops.ABS, 0, lambda x, _: abs(x)),
    "minimum": (ops.MINIMUM, 0, arb.min),
    "maximum": (ops.MAXIMUM, 0, arb.max),
}


def around(random, x):
    reaches = [0, 0, 1e-9, 0.3, abs(x), 5, math.inf]
    return x - random.choice(reaches), x + random.choice(reaches)


@pytest.mark.parametrize("name", RULES)
@settings(max_examples=examples(5))
@given(random=RANDOMS)
def test_reverse_rule_keeps_every_solution(name, random):
    op, exponent, rule = RULES[name]
    for _ in range(60):
        x, y = (random.choice([0.0, 1.0, -1.0, *[random.uniform(-4, 4)] * 3]) for _ in range(2))
        with oracles.precise():
            value = rule(arb(x), arb(y))
        if value.is_finite():
            exact = oracles.centre(value)
            lo, hi = (
                around(random, oracles.round_down(exact)),
                around(random, oracles.round_up(exact)),
            )
            sides = around(random, x), around(random, y)
            for second in (False, True)[: 2 if op < ops.COPY else 1]:
                left = kernels.narrow(op, *sides, exponent, (lo[0], hi[1]), second)
                assert left[0] <= (y if second else x) <= left[1]


@pytest.mark.parametrize("name", sorted(set(RULES) - {"sin", "cos", "sinhc"}))
def test_reverse_rule_finds_a_lone_solution(name):
    op, exponent, rule = RULES[name]
    y = 0.5 if op == ops.MAXIMUM else 2.5
    x = 0.75 if op in (ops.ARCSIN, ops.ARCCOS, ops.ARCTANH) else 1.5
    with oracles.precise():
        value = float(rule(arb(x), arb(y)))
    result = math.nextafter(value, -math.inf), math.nextafter(value, math.inf)
    left = kernels.narrow(op, (0.1, 4.0), (y, y), exponent, result, False)
    assert left == pytest.approx((x, x), rel=1e-14)


def exact_derivatives(rule, x, y):
    """From Taylor series along the x axis, the y axis and the diagonal."""
    along_x, along_y, diagonal = (
        [*rule(arb_series([x, dx]), arb_series([y, dy])).coeffs(), arb(0), arb(0), arb(0)]
        for dx, dy in [(1, 0), (0, 1), (1, 1)]
    )
    mixed = diagonal[2] - along_x[2] - along_y[2]
    return along_x[0], along_x[1], along_y[1], 2 * along_x[2], mixed, 2 * along_y[2]


@pytest.mark.parametrize("name", SMOOTH)
@settings(max_examples=examples(15))
@given(random=RANDOMS)
def test_derivatives_are_enclosed_and_tight_at_a_point(name, random):
    op, exponent, rule = SMOOTH[name]
    x, y = (random.uniform(0.2, 3) * random.choice([-1, 1]) for _ in range(2))
    x = _inside(op, x)
    at_point = kernels.derivatives(op, (x, x), (y, y), exponent)
    on_box = kernels.derivatives(op, (x - 0.1, x + 0.1), (y - 0.1, y), exponent)
    with oracles.precise():
        for exact, thin, wide in zip(exact_derivatives(rule, x, y), at_point, on_box, strict=True):
            assert oracles.holds(*thin, exact)
            assert oracles.holds(*wide, exact)
            assert thin == pytest.approx([float(exact)] * 2, rel=1e-13, abs=1e-13)


@pytest.mark.parametrize(
    ("op", "x", "y", "slopes"),
    [
        (ops.ABS, (0.0, 1.0), (0.0, 1.0), ((-1, 1), (0, 0))),
        (ops.ABS, (-2.0, -1.0), (-2.0, -1.0), ((-1, -1), (0, 0))),
        (ops.MINIMUM, (0.0, 1.0), (1.0, 2.0), ((0, 1), (0, 1))),
        (ops.MINIMUM, (0.0, 1.0), (1.5, 2.0), ((1, 1), (0, 0))),
        (ops.MAXIMUM, (0.0, 1.0), (1.5, 2.0), ((0, 0), (1, 1))),
        (ops.MAXIMUM, (3.0, 4.0), (1.5, 2.0), ((1, 1), (0, 0))),
    ],
)
def test_slopes_take_in_both_sides_of_a_kink(op, x, y, slopes):
    assert kernels.derivatives(op, x, y, 0)[1:3] == slopes


@pytest.mark.parametrize("value", [0.0, 1e-20, -1e-9, 1e-4, 0.01, -0.5, 1 - 2.0**-53])
def test_tanh_is_reversed_near_zero_and_near_one(value):
    lo, hi = kernels.narrow(ops.TANH, ENTIRE, ENTIRE, 0, (value, value), False)
    with oracles.precise():
        assert oracles.holds(lo, hi, arb(value).atanh())
    assert hi - lo <= 1e-12 * abs(value)


def test_tanh_never_reaches_one():
    assert kernels.narrow(ops.TANH, ENTIRE, ENTIRE, 0, (1.0, 2.0), False) == EMPTY
    assert kernels.narrow(ops.TANH, ENTIRE, ENTIRE, 0, (0.0, 1.0), False) == (0, math.inf)


@pytest.mark.parametrize("x", [0.0, 20.0, -300.0])
def test_the_slope_of_tanh_stays_tight_where_it_is_flat(x):
    lo, hi = kernels.derivatives(ops.TANH, (x, x), (x, x), 0)[1]
    with oracles.precise():
        assert oracles.holds(lo, hi, 1 / arb(x).cosh() ** 2)
    assert hi - lo <= 1e-14 * lo


def test_nothing_is_claimed_of_an_unknown_operator():
    unknown, x = 99, (1.0, 2.0)
    assert list(kernels.derivatives(unknown, x, x, 0)) == [ENTIRE] * 6
    assert kernels.narrow(unknown, x, x, 0, (5.0, 6.0), False) == x
    assert ops.regularity(unknown, x, x, 0) == ops.PARTIAL


@pytest.mark.parametrize("op", OPERATOR_RULES)
def test_no_rule_has_forgotten_an_operator(op):
    x, y = (1.25, 1.5) if op == ops.ARCCOSH else (0.5, 0.75), (2.0, 2.25)
    assert ENTIRE not in kernels.derivatives(op, x, y, 3)
    assert ops.regularity(op, x, y, 3) == ops.SMOOTH


@pytest.mark.parametrize(
    ("op", "x", "y", "regularity"),
    [
        (ops.TAN, (-1.5, math.pi / 2), None, ops.SMOOTH),
        (ops.TAN, (1.5, math.nextafter(math.pi / 2, 2)), None, ops.PARTIAL),
        (ops.TAN, (1.6, 4.7), None, ops.SMOOTH),
        (ops.TAN, (-4.8, -4.7), None, ops.PARTIAL),
        (ops.ARCSIN, (0.0, 1.0), None, ops.DEFINED),
        (ops.ARCCOS, (-1.1, 0.0), None, ops.PARTIAL),
        (ops.ARCCOSH, (1.0, math.inf), None, ops.DEFINED),
        (ops.ARCTANH, (0.0, 1.0), None, ops.PARTIAL),
        (ops.LOG1P, (-1.0, 0.0), None, ops.PARTIAL),
        (ops.ARCTAN, ENTIRE, None, ops.SMOOTH),
        (ops.WRAP, (3.2, 9.4), None, ops.SMOOTH),
        (ops.WRAP, (9.4, 9.5), None, ops.DEFINED),
        (ops.ARCTAN2, (-1.0, 1.0), (0.5, 1.0), ops.SMOOTH),
        (ops.ARCTAN2, (0.5, 1.0), (-1.0, 1.0), ops.SMOOTH),
        (ops.ARCTAN2, (0.0, 1.0), (-2.0, -1.0), ops.DEFINED),
        (ops.ARCTAN2, (-1.0, 0.0), (-2.0, -1.0), ops.DEFINED),
        (ops.ARCTAN2, (0.0, 1.0), (0.0, 1.0), ops.PARTIAL),
    ],
)
def test_regularity_at_poles_jumps_and_edges(op, x, y, regularity):
    assert ops.regularity(op, x, y or x, 0) == regularity


@pytest.mark.parametrize("name", sorted(set(SMOOTH) - {"copy", "sinhc"}))
def test_derivatives_as_terms(name):
    op, exponent, rule = SMOOTH[name]
    graph, point = Graph(), [_inside(op, 2.5), -0.75]
    inputs = graph.variables(2)
    value = graph.apply(op, *inputs[: ops.operand_count(op)], exponent=exponent)
    slopes = [differentiate([value], [term], [1])[0] for term in inputs]
    expected = [float(x) for x in exact_derivatives(rule, *point)[:3]]
    assert TracedFunction(inputs, [value, *slopes]).at(point) == pytest.approx(expected)
