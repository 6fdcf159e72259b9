"""Entry points to functions that only compiled code may call."""

from intervalobs.arithmetic import pairs, reverse
from intervalobs.compilation.decorators import kernel
from intervalobs.expression import operators


@kernel
def real_power(x, y):
    return pairs.real_power(x, y)


@kernel
def solve_product(factor, result, x):
    return reverse.solve_product(factor, result, x)


@kernel
def solve_absolute(result, x):
    return reverse.solve_absolute(result, x)


@kernel
def solve_integer_power(exponent, result, x):
    return reverse.solve_integer_power(exponent, result, x)


@kernel
def narrow(op, x, y, exponent, result, second):
    return operators.narrow(op, x, y, exponent, result, second)


@kernel
def derivatives(op, x, y, exponent):
    """The value, both slopes and the three curvatures."""
    value = operators.value(op, x, y, exponent)
    slopes = operators.slopes(op, x, y, exponent, value)
    return (value, *slopes, *operators.curvatures(op, x, y, exponent, value))
