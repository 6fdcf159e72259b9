"""The recurrences for Taylor coefficients."""

import numpy as np
import pytest
from flint import arb_series

import intervalobs as iob
from intervalobs.arithmetic.pairs import ENTIRE
from intervalobs.expression import operators as ops
from intervalobs.expression.function import trace
from intervalobs.expression.rules import OPERATOR_RULES
from intervalobs.flow import taylor
from tests import oracles
from tests.expression.test_operators import SMOOTH


def first_coefficient(op):
    field = taylor.prepare(trace(lambda z: [iob.exp(z[0])], 1), 2)
    node = field.rates[0]
    field.code[node, 0] = op
    field.series[:] = np.array([1.0, 2.0])
    return taylor._coefficient(field, node, 1)


# The first is rewritten, and the second is only in the steps of a stock.
WITHOUT_RECURRENCE = {ops.REAL_POWER, ops.SINHC, *taylor._BY_SLOPES}


@pytest.mark.parametrize("op", sorted(set(OPERATOR_RULES) - WITHOUT_RECURRENCE))
def test_every_other_operator_has_a_recurrence(op):
    assert first_coefficient(op) != ENTIRE


def test_nothing_is_claimed_of_an_unknown_operator():
    assert first_coefficient(99) == ENTIRE


@pytest.mark.parametrize("name", [name for name in SMOOTH if SMOOTH[name][0] in taylor._BY_SLOPES])
def test_series_by_slopes(name):
    """With t' = 1, the second state is the integral of the operator along a known curve."""
    op, _, rule = SMOOTH[name]
    start = 1.25 if op == ops.ARCCOSH else 0.5

    def field(z):
        operands = [z[0] * z[0], z[0] - 2][: ops.operand_count(op)]
        return [1, z[0].graph.apply(op, *operands)]

    expansion = taylor.prepare(trace(field, 2), 6)
    expansion.series[0, :2] = [(start, start), (0, 0)]
    assert taylor.expand(expansion, 6) == ops.SMOOTH
    with oracles.precise():
        t = arb_series([start, 1])
        for k, exact in enumerate(rule(t * t, t - 2).coeffs()[:6], 1):
            lo, hi = expansion.series[k, 1]
            assert oracles.holds(lo, hi, exact / k)
            assert hi - lo < 1e-11 * max(1, abs(lo))


def test_a_field_is_defined_where_only_its_slope_is_not():
    expansion = taylor.prepare(trace(iob.arccos, 1), 3)
    expansion.series[0, 0] = 0.5, 1.0
    assert taylor.expand(expansion, 3) == ops.DEFINED
