"""Each rewriting keeps the value that Arb finds for the formula as it was written."""

import pytest
from hypothesis import given, settings

import intervalobs as iob
from intervalobs.arithmetic.interval import as_box
from intervalobs.expression.function import TracedFunction, trace
from intervalobs.expression.monomials import Expander
from intervalobs.expression.poles import Tamer, tame_poles
from tests import oracles
from tests.search import random_problems as formulas
from tests.strategies import RANDOMS, examples


@pytest.mark.parametrize("family", formulas.FAMILIES)
@settings(max_examples=examples(25))
@given(random=RANDOMS)
def test_rebuilt_formula_keeps_its_value(family, random):
    formula, box = formulas.random_formula(random, family, 2), formulas.random_box(random, 2)
    function = trace(lambda z: formulas.traced(formula, z), 2)
    expanders = [Expander(function.graph, multiplies_out=flag) for flag in (False, True)]
    expanders.append(Tamer(function, as_box(box), closes_edges=True))
    terms = [expander.build(expander.expand(function.outputs)[0]) for expander in expanders]
    rebuilt = TracedFunction(function.inputs, terms)
    for point in formulas.sample(random, box, 3):
        with oracles.precise():
            value = formulas.exact(formula, point)
            if value is not None:
                assert not any(value < x.lo or value > x.hi for x in rebuilt(point))


@pytest.mark.parametrize(
    "function",
    [
        lambda z: z[0] * iob.log(z[0] * z[1] / 1000),
        lambda z: z[0] ** 2 * iob.log(z[1] / z[0] ** 3) ** 3,
        lambda z: (z[0] - 1) * iob.log((z[0] - 1) ** 2) ** 2,
        lambda z: (z[0] - 3) * iob.log(6 - 2 * z[0]),
        lambda z: z[1] / z[0] ** 2 - 3 / z[0] + iob.log(z[0]),
        lambda z: (1 - iob.cos(z[1] * z[0])) / z[0] ** 2,
        lambda z: (iob.exp(z[0] - 1) - 1) / (2 - 2 * z[0]),
        lambda z: z[0] ** (z[0] / 3),
    ],
)
def test_clamps_are_never_passed(function):
    traced = trace(function, 2)
    tamed = tame_poles(traced, as_box([(0, 3), (0.5, 2)]))
    assert tamed is not traced
    for x in (1e-30, 1e-5, 0.01, 0.3, 0.999, 1.01, 2, 2.99999):
        exact = iob.Interval.from_arb(iob.evaluate_arb(function, [x, 1.5], 200))
        assert not (tamed([x, 1.5])[0] & exact).is_empty
