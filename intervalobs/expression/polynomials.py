"""Exact polynomials from traced functions, and their sign on the unit cube."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly_ctx

from intervalobs.arithmetic.interval import Interval
from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.rules import OPERATOR_RULES, Rules

_MOST_TERMS = 20_000
_MOST_COEFFICIENTS = 20_000
_MOST_BITS = 2**17
_WORK = 400_000


class _NotPolynomialError(Exception):
    pass


def _refuse(*_: object) -> Any:
    raise _NotPolynomialError


def _bits(x: Any) -> int:
    return max((int(c.height_bits()) for c in x.coeffs()), default=0)


def _multiply(x: Any, y: Any) -> Any:
    is_small = len(x) * len(y) <= _MOST_TERMS and _bits(x) + _bits(y) <= _MOST_BITS
    return x * y if is_small else _refuse()


def _divide(x: Any, y: Any) -> Any:
    is_small = _bits(x) + _bits(y) <= _MOST_BITS
    return x / y if is_small and y.is_constant() and not y.is_zero() else _refuse()


def _power(x: Any, k: int) -> Any:
    if not 0 <= k <= 30 or math.comb(len(x) + k, k) > _MOST_TERMS or k * _bits(x) > _MOST_BITS:
        return _refuse()
    return x**k


_REFUSALS: Rules = dict.fromkeys(OPERATOR_RULES, _refuse)
_RULES: Rules = {
    **_REFUSALS,
    **{op: OPERATOR_RULES[op] for op in (ops.ADD, ops.SUBTRACT, ops.NEGATE)},
    ops.MULTIPLY: _multiply,
    ops.DIVIDE: _divide,
    ops.INTEGER_POWER: _power,
}


def as_polynomials(function: TracedFunction) -> list[Any] | None:
    """The outputs as python-flint polynomials; None unless all are small and exact."""
    ring = fmpq_mpoly_ctx.get(("z", len(function.inputs)), "lex")

    def lift(constant: Fraction | Interval) -> Any:
        return (
            ring.constant(fmpq(*constant.as_integer_ratio()))
            if isinstance(constant, Fraction)
            else _refuse()
        )

    try:
        return function.replay(ring.gens(), lift, _RULES)
    except _NotPolynomialError:
        return None


def find_positive_point(polynomial: Any) -> tuple[bool, list[Fraction] | None]:
    """Decide exactly whether a polynomial is ever above 0 on the unit cube.

    Returns whether that was decided, and if so such a point, or None if there is none. A
    polynomial lies between its Bernstein coefficients, and equals those at the corners.
    """
    size = polynomial.context().nvars()
    terms = {powers: Fraction(int(c.p), int(c.q)) for powers, c in polynomial.to_dict().items()}
    point = [Fraction(0)] * size
    constant = terms.pop((0,) * size, Fraction(0))
    for i in range(size):
        # A variable with only one term, and that its own, is simply set to its better end.
        own = [powers for powers in terms if powers[i]]
        if len(own) == 1 and sum(own[0]) == own[0][i]:
            gain = max(terms.pop(own[0]), Fraction(0))
            constant, point[i] = constant + gain, Fraction(gain > 0)
    terms[(0,) * size] = constant
    axes = [i for i in range(size) if any(powers[i] for powers in terms)] or [0]
    shape = [int(max(powers[i] for powers in terms)) + 1 for i in axes]
    if math.prod(shape) > _MOST_COEFFICIENTS:
        return False, None
    coefficients = np.full(shape, Fraction(0), dtype=object)
    for powers, value in terms.items():
        coefficients[tuple(int(powers[i]) for i in axes)] = value
    is_decided, place = _search(_to_bernstein(coefficients))
    for i, value, length in zip(axes, place or (), shape, strict=False):
        point[i] = value if length > 1 else point[i]
    return is_decided, None if place is None else point


def _along(matrix: list[list[Fraction]], coefficients: Any, axis: int) -> Any:
    return np.moveaxis(
        np.tensordot(np.array(matrix, dtype=object), coefficients, (1, axis)), 0, axis
    )


def _to_bernstein(coefficients: Any) -> Any:
    for axis, length in enumerate(coefficients.shape):
        matrix = [
            [Fraction(math.comb(k, j), math.comb(length - 1, j)) for j in range(length)]
            for k in range(length)
        ]
        coefficients = _along(matrix, coefficients, axis)
    return coefficients


def _search(bernstein: Any) -> tuple[bool, list[Fraction] | None]:
    shape = bernstein.shape
    pending = [(bernstein, [(Fraction(0), Fraction(1))] * len(shape))]
    for _ in range(min(300, _WORK // (bernstein.size * max(shape)) + 1)):
        if not pending:
            break
        coefficients, box = pending.pop(max(range(len(pending)), key=lambda k: pending[k][0].max()))
        corners = coefficients[np.ix_(*[[0, -1]] * len(shape))]
        if corners.max() > 0:
            ends = np.unravel_index(np.argmax(corners), corners.shape)
            return True, [side[end] for side, end in zip(box, ends, strict=True)]
        if coefficients.max() > 0:
            axis = max(range(len(shape)), key=lambda i: (box[i][1] - box[i][0]) * (shape[i] > 2))
            (lo, hi), length = box[axis], shape[axis]
            # De Casteljau's weights for the lower half; the upper is its mirror image.
            lower = [
                [Fraction(math.comb(k, j), 2**k) for j in range(length)] for k in range(length)
            ]
            for matrix, side in (
                (lower, (lo, (lo + hi) / 2)),
                ([row[::-1] for row in lower[::-1]], ((lo + hi) / 2, hi)),
            ):
                half = _along(matrix, coefficients, axis)
                if half.max() > 0:
                    pending.append((half, [*box[:axis], side, *box[axis + 1 :]]))
    return not pending, None
