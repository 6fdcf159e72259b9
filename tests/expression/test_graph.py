from fractions import Fraction

import pytest
from flint import arb

import intervalobs as iob
from intervalobs.expression.function import trace
from intervalobs.expression.polynomials import as_polynomials
from tests.oracles import holds, precise


def grow(stock, rounds):
    for _ in range(rounds):
        stock = stock + stock * (1 - stock / 1000) * 3 / 10
    return stock


@pytest.mark.parametrize("rounds", [14, 300])
def test_rounds_on_known_constants_stay_short_and_tight(rounds):
    traced = trace(lambda z: z[0] + grow(z[0].graph.lift("0.7"), rounds), 1)
    assert len(traced.graph.nodes) < 10 * rounds
    assert max(c.denominator.bit_length() for c in traced.graph.constants.values()) < 20_000
    value = traced([0])
    with precise(2000):
        assert holds(value.lo, value.hi, grow(arb(7) / 10, rounds))
    assert value.width < 1e-15 * value.hi


def test_such_rounds_are_not_expanded_into_a_polynomial():
    assert as_polynomials(trace(lambda z: z[0] + grow(z[0].graph.lift("0.7"), 60), 1)) is None


@pytest.mark.parametrize(
    "undefined",
    [lambda: iob.log(-1), lambda: iob.sqrt(-1), lambda: 1 / iob.sin(0), lambda: iob.log(0)],
)
def test_an_undefined_constant_stays_undefined(undefined):
    for hide in (lambda c: 0 * c, lambda c: c**0, lambda c: iob.minimum(c, 1), iob.exp, iob.sin):
        assert trace(lambda z, hide=hide: z[0] + hide(undefined()), 1)([Fraction(1)]).is_empty
