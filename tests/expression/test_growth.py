"""A growth holds the value of its function at every distance, near or far."""

from fractions import Fraction

import pytest
from flint import arb

from intervalobs.expression.function import TracedFunction, trace
from intervalobs.expression.graph import Graph
from intervalobs.expression.growth import FarField, Growth
from tests.oracles import precise


@pytest.mark.parametrize("degree", [Fraction(1, 8), Fraction(1), Fraction(3)])
@pytest.mark.parametrize("name", ["expm1", "log1p", "cosh", "sinh", "arcsinh", "arccosh"])
def test_the_factor_of_a_relative_of_exp_or_log_holds_its_value(name, degree):
    graph = Graph()
    t, u = graph.variables(2)
    function = trace(lambda z: getattr(z[0], name)(), 1)
    for factor in (-3, -0.01, 0, 1e-6, 0.5, 1, 13):
        for near in (1, 0.5, 2**-8, 2**-40):

            def enclose(term, point=(near, factor)):
                return TracedFunction([t, u], [term]).enclose(point)[0][0]

            (growth,) = FarField(t, enclose).replay(function, [Growth(degree, u)])
            found = enclose(growth.factor)
            with precise():
                s = 1 / arb(near)
                value = getattr(factor * s ** arb(float(degree)), name.replace("arc", "a"))()
                value /= s ** arb(float(growth.degree))
                assert not value.is_finite() or not (value < found.lo or value > found.hi)
