"""Record what a plain Python function computes by running it on `Term`s."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from intervalobs.arithmetic.balls import Ball
from intervalobs.arithmetic.endpoints import is_number_like
from intervalobs.arithmetic.exact import to_fraction
from intervalobs.arithmetic.interval import PI, Interval
from intervalobs.arithmetic.numpy_rules import REWRITTEN
from intervalobs.errors import TracingError
from intervalobs.expression import operators as ops
from intervalobs.expression.arrays import NOT_A_FLOAT, apply_function, apply_ufunc, as_term_array
from intervalobs.expression.rules import OPERATOR_RULES, apply_rule

Node = tuple[int, int, int, int]
"""An operator, its two operands and its integer exponent."""

_EXACT_RULES: dict[int, Callable[[Fraction, Fraction], Fraction]] = {
    ops.ADD: operator.add,
    ops.SUBTRACT: operator.sub,
    ops.MULTIPLY: operator.mul,
    ops.DIVIDE: operator.truediv,
}
_LARGEST_EXPONENT = 2**31
# Each product can double a fraction's length, so longer ones are left as nodes.
_MOST_EXACT_BITS = 2**14
_CONSTANT_PRECISION = 2048


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


class Graph:
    """A growing list of nodes, each after its operands. Equal nodes are stored once."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.constants: dict[int, Fraction | Interval] = {}
        self.balls: dict[int, Ball] = {}
        """The value of each other node that is computed from exact constants and is defined."""
        self._known: dict[object, int] = {}

    def variable(self) -> Term:
        return self._leaf(ops.VARIABLE)

    def variables(self, count: int) -> Any:
        """New variables in a NumPy array, so that slices, sums and matrix products work."""
        terms = np.empty(count, dtype=object)
        terms[:] = [self.variable() for _ in range(count)]
        return terms

    def lift(self, value: Any) -> Term:
        """A term for a number, a scalar interval or a term of this graph."""
        if isinstance(value, Term):
            if value.graph is not self:
                raise TracingError(
                    "a traced value was kept from an earlier call; do not store them"
                )
            return value
        if isinstance(value, np.ndarray) and value.ndim == 0:
            return self.lift(value.item())
        if isinstance(value, Interval):
            if value.ndim:
                raise TracingError("expected one value but found an array; index it")
            if value.exact is None and value.lo != value.hi:
                term = self._leaf(ops.CONSTANT)
                self.constants[term.index] = value
                return term
            value = value.lo if value.exact is None else value.exact
        exact = to_fraction(value)
        key = exact.as_integer_ratio()
        if key not in self._known:
            self._known[key] = self._leaf(ops.CONSTANT).index
            self.constants[self._known[key]] = exact
        return Term(self, self._known[key])

    def apply(self, op: int, x: Term, y: Term | None = None, exponent: int = 0) -> Term:
        y = x if y is None else y
        if op in _EXACT_RULES:
            left, right = x.exact, y.exact
            if left is not None and right is not None:
                is_short = _bits(left) + _bits(right) <= _MOST_EXACT_BITS
                if is_short and (right or op != ops.DIVIDE):
                    return self.lift(_EXACT_RULES[op](left, right))
            neutral = 0 if op in (ops.ADD, ops.SUBTRACT) else 1
            if right is not None and right == neutral:
                return x
            if left is not None and left == neutral and op in (ops.ADD, ops.MULTIPLY):
                return y
            if op == ops.MULTIPLY and x.index == y.index:
                op, exponent = ops.INTEGER_POWER, 2
            elif op in (ops.ADD, ops.MULTIPLY) and x.index > y.index:
                x, y = y, x
        node = (op, x.index, y.index, exponent)
        if node not in self._known:
            self._known[node] = len(self.nodes)
            self.nodes.append(node)
            self._evaluate_if_constant(self._known[node])
        return Term(self, self._known[node])

    def _evaluate_if_constant(self, index: int) -> None:
        op, left, right, exponent = self.nodes[index]
        if all(i in self.balls or Term(self, i).exact is not None for i in (left, right)):
            x, y = (
                self.balls.get(i) or Ball(self.constants[i], _CONSTANT_PRECISION)
                for i in (left, right)
            )
            value = apply_rule(OPERATOR_RULES, op, x, y, exponent)
            # Arb gives NaN unless the operator is defined all over its operands.
            if value.arb.is_finite():
                self.balls[index] = value

    def ancestors(self, terms: Iterable[Term]) -> list[int]:
        """The nodes that these terms are computed from, themselves included, in order."""
        found = {term.index for term in terms}
        pending = list(found)
        while pending:
            for operand in self.nodes[pending.pop()][1:3]:
                if operand not in found:
                    found.add(operand)
                    pending.append(operand)
        return sorted(found)

    def _leaf(self, op: int) -> Term:
        index = len(self.nodes)
        self.nodes.append((op, index, index, 0))
        return Term(self, index)


def _broadcasting(operation: Callable[[Term, Term], Term]) -> Callable[[Term, Any], Term]:
    """A method whose other operand may be a term, a number, or an array of those."""

    def method(self: Term, other: Any) -> Any:
        if not isinstance(other, Term):
            if isinstance(other, list | tuple | range) or getattr(other, "ndim", 0) > 0:
                each = np.frompyfunc(lambda item: operation(self, self.graph.lift(item)), 1, 1)
                return as_term_array(each(np.asarray(other, object)))
            if not is_number_like(other) and not isinstance(other, np.ndarray):
                return NotImplemented
        return operation(self, self.graph.lift(other))

    return method


def _binary(op: int, *, reflected: bool = False) -> Callable[[Term, Any], Term]:
    if reflected:
        return _broadcasting(lambda x, y: x.graph.apply(op, y, x))
    return _broadcasting(lambda x, y: x.graph.apply(op, x, y))


def _unary(op: int) -> Callable[[Term], Term]:
    return lambda self: self.graph.apply(op, self)


def _cannot_branch(*_: object) -> NoReturn:
    raise TracingError(
        "cannot branch on or compare a traced value, since it stands for a whole range; replace "
        "`if`, np.where, `min` and `max` by iob.minimum(a, b), iob.maximum(a, b) or abs(a)"
    )


def _cannot_convert(*_: object) -> NoReturn:
    raise TracingError(NOT_A_FLOAT)


def _cannot_round(*_: object) -> NoReturn:
    raise TracingError(
        "rounding, % and // cannot be traced; leave an angle as it is, and if it is read "
        "modulo 2π, name its output in the model's angles="
    )


class Term:
    """A value in a graph. Arithmetic on it adds nodes."""

    __slots__ = ("graph", "index")

    def __init__(self, graph: Graph, index: int) -> None:
        self.graph, self.index = graph, index

    @property
    def exact(self) -> Fraction | None:
        """The value, if this is a rational constant."""
        constant = self.graph.constants.get(self.index)
        return constant if type(constant) is Fraction else None

    __add__ = __radd__ = _binary(ops.ADD)
    __mul__ = __rmul__ = _binary(ops.MULTIPLY)
    __sub__ = _binary(ops.SUBTRACT)
    __rsub__ = _binary(ops.SUBTRACT, reflected=True)
    __truediv__ = _binary(ops.DIVIDE)
    __rtruediv__ = _binary(ops.DIVIDE, reflected=True)
    minimum = _binary(ops.MINIMUM)
    maximum = _binary(ops.MAXIMUM)
    arctan2 = _binary(ops.ARCTAN2)
    __abs__ = _unary(ops.ABS)
    sign = _unary(ops.SIGN)
    sinhc = _unary(ops.SINHC)
    sqrt = _unary(ops.SQRT)
    exp = _unary(ops.EXP)
    log = _unary(ops.LOG)
    sin = _unary(ops.SIN)
    cos = _unary(ops.COS)
    tanh = _unary(ops.TANH)
    tan = _unary(ops.TAN)
    arctan = _unary(ops.ARCTAN)
    sinh = _unary(ops.SINH)
    arcsinh = _unary(ops.ARCSINH)
    cosh = _unary(ops.COSH)
    expm1 = _unary(ops.EXPM1)
    log1p = _unary(ops.LOG1P)
    arctanh = _unary(ops.ARCTANH)
    arccosh = _unary(ops.ARCCOSH)
    arcsin = _unary(ops.ARCSIN)
    arccos = _unary(ops.ARCCOS)
    wrap = _unary(ops.WRAP)
    __bool__ = __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = _cannot_branch
    __float__ = __int__ = __index__ = _cannot_convert
    __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = __divmod__ = _cannot_round
    __round__ = __floor__ = __ceil__ = __trunc__ = _cannot_round

    def __neg__(self) -> Term:
        exact = self.exact
        return self.graph.apply(ops.NEGATE, self) if exact is None else self.graph.lift(-exact)

    def __pos__(self) -> Term:
        return self

    def _power(self, power: Term) -> Term:
        ball = self.graph.balls.get(power.index)
        exact = power.exact if ball is None or ball.whole is None else Fraction(ball.whole)
        if exact is None or exact.denominator != 1:
            return self.sqrt() if exact == 0.5 else self.graph.apply(ops.REAL_POWER, self, power)
        if exact in (0, 1):
            # Not plain 1, which would be defined where the base is not.
            return self if exact else self * 0 + 1
        if abs(exact) < _LARGEST_EXPONENT:
            return self.graph.apply(ops.INTEGER_POWER, self, exponent=int(exact))
        even = self.graph.apply(ops.REAL_POWER, abs(self), self.graph.lift(exact - exact % 2))
        return even * self if exact % 2 else even

    __pow__ = _broadcasting(_power)
    __rpow__ = _broadcasting(lambda exponent, base: base._power(exponent))
    hypot = _broadcasting(lambda x, y: (x**2 + y**2).sqrt())

    def log2(self) -> Term:
        return self.log() / self.graph.lift(2).log()

    def log10(self) -> Term:
        return self.log() / self.graph.lift(10).log()

    def exp2(self) -> Term:
        return self.graph.lift(2)._power(self)

    def clip(self, min: Any = None, max: Any = None) -> Any:
        return REWRITTEN[np.clip](self, min, max)

    def deg2rad(self) -> Term:
        return self * (self.graph.lift(PI) / 180)

    def rad2deg(self) -> Term:
        return self * (180 / self.graph.lift(PI))

    # On a plain array of objects, a ufunc calls the method of its own name.
    radians, degrees, fabs, conjugate = deg2rad, rad2deg, __abs__, __pos__

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, options, self.graph.lift)

    def __array_function__(self, function: Any, _types: Any, args: Any, keywords: Any) -> Any:
        return apply_function(function, args, keywords)

    def __repr__(self) -> str:
        return f"<traced value {self.index}>"
