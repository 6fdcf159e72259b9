"""Write a function far from the origin as a power of the distance s, times a factor in t = 1/s.

A factor has its function's sign, and unlike the function it is often bounded as t goes to 0.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from intervalobs.arithmetic.interval import Interval
from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Term

_EXP_DEGREE = 12  # Even, for the sake of cosh and sinh.
_LOG_DEGREE = Fraction(1, 4)
_HIGHEST_DEGREE = 10_000
# Scaling all operands by s > 0 scales the result by s.
_HOMOGENEOUS = (ops.ADD, ops.MINIMUM, ops.MAXIMUM, ops.NEGATE, ops.ABS)


_Parts = dict[Fraction, Term]
"""A sum of growths: the factor of each degree."""


class Growth(NamedTuple):
    """The value s^degree·factor."""

    degree: Fraction
    factor: Term


class FarField:
    """Arithmetic on growths, for 0 < t <= 1.

    Given `enclose`, which bounds a factor, exp and log are compared with powers of s. A factor
    then holds interval constants, and at each point it is right for some values of those.
    """

    def __init__(self, t: Term, enclose: Callable[[Term], Interval] | None = None) -> None:
        self._t, self._graph, self._enclose = t, t.graph, enclose

    def replay(self, function: TracedFunction, point: Sequence[Growth]) -> list[Growth]:
        known: dict[int, _Parts] = {
            term.index: {x.degree: x.factor} for term, x in zip(function.inputs, point, strict=True)
        }
        for index in function.graph.ancestors(function.outputs):
            op, x, y, exponent = function.graph.nodes[index]
            if op == ops.CONSTANT:
                known[index] = {Fraction(0): self._graph.lift(function.graph.constants[index])}
            elif op in (ops.ADD, ops.SUBTRACT):
                parts = known[index] = dict(known[x])
                for degree, factor in known[y].items():
                    parts[degree] = parts.get(degree, 0) + (factor if op == ops.ADD else -factor)
            elif op != ops.VARIABLE:
                result = self._apply(op, self._total(known[x]), self._total(known[y]), exponent)
                degree = result.degree if abs(result.degree) <= _HIGHEST_DEGREE else Fraction(0)
                known[index] = {degree: self._factor(result, degree)}
        return [self._total(known[term.index]) for term in function.outputs]

    def _total(self, parts: _Parts) -> Growth:
        """Horner's rule, so that where the leading part vanishes the next decides the sign."""
        total, *others = (Growth(degree, parts[degree]) for degree in sorted(parts))
        for part in others:
            total = self._apply(ops.ADD, total, part)
        return total

    def _factor(self, x: Growth, degree: Fraction) -> Term:
        """The factor of the same value at another degree."""
        return x.factor if degree == x.degree else x.factor * self._t ** (degree - x.degree)

    def _apply(self, op: int, x: Growth, y: Growth, exponent: int = 0) -> Growth:
        apply, zero = self._graph.apply, Fraction(0)
        if op in _HOMOGENEOUS:
            degree = max(x.degree, y.degree)
            return Growth(degree, apply(op, self._factor(x, degree), self._factor(y, degree)))
        if op in (ops.MULTIPLY, ops.DIVIDE):
            degree = x.degree + y.degree if op == ops.MULTIPLY else x.degree - y.degree
            return Growth(degree, apply(op, x.factor, y.factor))
        powers = {ops.INTEGER_POWER: Fraction(exponent), ops.SQRT: Fraction(1, 2)}
        power = y.factor.exact if op == ops.REAL_POWER and not y.degree else powers.get(op)
        if power is not None:
            return Growth(x.degree * power, apply(op, x.factor, y.factor, exponent))
        if op == ops.LOG and x.degree:
            return self._log(x)
        if x.degree > 0 and self._enclose is not None:
            if op == ops.EXP:
                return self._exp(x, float(self._enclose(x.factor).hi))
            if (found := self._like_exp_or_log(op, x)) is not None:
                return found
        return Growth(zero, apply(op, self._factor(x, zero), self._factor(y, zero), exponent))

    def _like_exp_or_log(self, op: int, x: Growth) -> Growth | None:
        """The other functions that grow as exp or log does, for an operand of positive degree."""
        lift = self._graph.lift
        one = Growth(Fraction(0), lift(1))
        if op == ops.EXPM1:
            return self._apply(ops.ADD, self._apply(ops.EXP, x, x), Growth(one.degree, lift(-1)))
        if op == ops.LOG1P:
            return self._log(self._apply(ops.ADD, x, one))
        if op in (ops.COSH, ops.SINH):
            # The series of cosh z and of sinh(z)/z have only even powers, so each term is a floor.
            order = _EXP_DEGREE + (op == ops.SINH)
            even = x.factor**_EXP_DEGREE / math.factorial(order) + lift(Interval(0, math.inf))
            return Growth(x.degree * order, even if op == ops.COSH else x.factor * even)
        if op in (ops.ARCSINH, ops.ARCCOSH):
            # For z >= 0, each is between 0 and log(1 + 2z) <= (2z)^δ/δ, if δ <= 1. arcsinh is odd.
            share = min(Fraction(1), _LOG_DEGREE / x.degree)
            most = (2 * x.factor.maximum(0)) ** share
            if op == ops.ARCSINH:
                most = most - (2 * (-x.factor).maximum(0)) ** share
            return Growth(x.degree * share, lift(Interval(0, 1)) * most / share)
        return None

    def _log(self, x: Growth) -> Growth:
        if self._enclose is None:
            return Growth(Fraction(0), x.factor.log() - x.degree * self._t.log())
        # 0 <= log s <= s^δ/δ.
        distance = self._graph.lift(Interval(0, 1)) * (x.degree / _LOG_DEGREE)
        return Growth(_LOG_DEGREE, x.factor.log() * self._t**_LOG_DEGREE + distance)

    def _exp(self, x: Growth, highest: float) -> Growth:
        """For z > 0, e^z is above z^k/k!, and so e^-z is below k!/z^k."""
        degree, scale = x.degree * _EXP_DEGREE, math.factorial(_EXP_DEGREE)
        if -math.inf < highest < 0:
            most = scale / Fraction(highest) ** _EXP_DEGREE
            return Growth(-degree, self._graph.lift(Interval(0, 1)) * most)
        least = x.factor.maximum(0) ** _EXP_DEGREE / scale
        return Growth(degree, least + self._graph.lift(Interval(0, math.inf)))
