"""Extend a function beyond its domain, so that asking for its value excludes no point."""

from collections.abc import Sequence
from fractions import Fraction

from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term
from intervalobs.expression.rules import OPERATOR_RULES, Rules

# In doubles this is the interval from 0 to the least positive one, and every bound holds for all
# of that. So a value inside the domain, however small, is still enclosed.
_EDGE = Fraction(1, 10**400)


def _extended_power(base: Term, exponent: Term) -> Term:
    # A negative base has a value at a whole exponent, so only a known fraction is extended.
    is_fraction = exponent.exact is not None and exponent.exact.denominator > 1
    return (base.maximum(_EDGE) if is_fraction else base) ** exponent


_EXTENDED_RULES: Rules = {
    **OPERATOR_RULES,
    ops.SQRT: lambda x: x.maximum(_EDGE).sqrt(),
    ops.LOG: lambda x: x.maximum(_EDGE).log(),
    ops.LOG1P: lambda x: x.maximum(_EDGE - 1).log1p(),
    ops.ARCSIN: lambda x: x.maximum(-1).minimum(1).arcsin(),
    ops.ARCCOS: lambda x: x.maximum(-1).minimum(1).arccos(),
    ops.ARCCOSH: lambda x: x.maximum(1).arccosh(),
    ops.ARCTANH: lambda x: x.maximum(_EDGE - 1).minimum(1 - _EDGE).arctanh(),
    ops.ARCTAN2: lambda y, x: y.arctan2(x + _EDGE),
    ops.REAL_POWER: _extended_power,
}


def replay_extended(function: TracedFunction, leaves: Sequence[Term]) -> list[Term]:
    """The outputs, where a function outside its domain takes its value at the nearest edge."""
    return function.replay(leaves, leaves[0].graph.lift, _EXTENDED_RULES)
