"""Each operator as a Python call, for replaying a graph on other kinds of number."""

import operator
from collections.abc import Callable
from typing import Any

from intervalobs.expression import operators as ops

Rules = dict[int, Callable[..., Any]]

OPERATOR_RULES: Rules = {
    ops.ADD: operator.add,
    ops.SUBTRACT: operator.sub,
    ops.MULTIPLY: operator.mul,
    ops.DIVIDE: operator.truediv,
    ops.REAL_POWER: operator.pow,
    ops.INTEGER_POWER: operator.pow,
    ops.COPY: lambda x: x,
    ops.NEGATE: operator.neg,
    ops.ABS: abs,
    ops.MINIMUM: lambda x, y: x.minimum(y),
    ops.MAXIMUM: lambda x, y: x.maximum(y),
    ops.ARCTAN2: lambda x, y: x.arctan2(y),
    ops.SQRT: operator.methodcaller("sqrt"),
    ops.EXP: operator.methodcaller("exp"),
    ops.LOG: operator.methodcaller("log"),
    ops.SIN: operator.methodcaller("sin"),
    ops.COS: operator.methodcaller("cos"),
    ops.TANH: operator.methodcaller("tanh"),
    ops.SINHC: operator.methodcaller("sinhc"),
    ops.SIGN: operator.methodcaller("sign"),
    ops.WRAP: operator.methodcaller("wrap"),
    ops.TAN: operator.methodcaller("tan"),
    ops.ARCTAN: operator.methodcaller("arctan"),
    ops.SINH: operator.methodcaller("sinh"),
    ops.ARCSINH: operator.methodcaller("arcsinh"),
    ops.COSH: operator.methodcaller("cosh"),
    ops.EXPM1: operator.methodcaller("expm1"),
    ops.LOG1P: operator.methodcaller("log1p"),
    ops.ARCTANH: operator.methodcaller("arctanh"),
    ops.ARCCOSH: operator.methodcaller("arccosh"),
    ops.ARCSIN: operator.methodcaller("arcsin"),
    ops.ARCCOS: operator.methodcaller("arccos"),
}


def apply_rule(rules: Rules, op: int, x: Any, y: Any, exponent: int) -> Any:
    if op == ops.INTEGER_POWER:
        return rules[op](x, exponent)
    return rules[op](x, y) if op < ops.COPY else rules[op](x)
