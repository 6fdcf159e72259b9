"""The recurrences for Taylor coefficients."""

import numpy as np
import pytest

import intervalobs as iob
from intervalobs.arithmetic.pairs import ENTIRE
from intervalobs.expression import operators as ops
from intervalobs.expression.function import trace
from intervalobs.expression.rules import OPERATOR_RULES
from intervalobs.flow import taylor


def first_coefficient(op):
    field = taylor.prepare(trace(lambda z: [iob.exp(z[0])], 1), 2)
    node = field.rates[0]
    field.code[node, 0] = op
    field.series[:] = np.array([1.0, 2.0])
    return taylor._coefficient(field, node, 1)


@pytest.mark.parametrize("op", sorted(set(OPERATOR_RULES) - {ops.REAL_POWER}))
def test_every_operator_that_is_not_rewritten_has_a_recurrence(op):
    assert first_coefficient(op) != ENTIRE


def test_nothing_is_claimed_of_an_unknown_operator():
    assert first_coefficient(99) == ENTIRE
