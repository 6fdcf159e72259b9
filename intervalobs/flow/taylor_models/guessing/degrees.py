"""Which degree to start with, and whether to raise it or to bisect."""

import math

from intervalobs.flow.taylor_models.basis import pair_count
from intervalobs.flow.taylor_models.guessing.shapes import Shape
from intervalobs.flow.taylor_models.programme import Programme

_HIGHEST_DEGREE = 12
# Pairs of monomials in all the products of a field. The Python around a step costs as the first.
_FEW_PAIRS = 10_000
_MANY_PAIRS = 600_000
_LEAST_RISE_IN_COST = 2.5
# A set that was lost is far from where the terms decay steadily, so a degree gains less there.
_TRUST_IF_LOST = 0.6


def _cost(programme: Programme, sides: int, degree: int) -> int:
    return programme.product_count * pair_count(sides, len(programme.rates), degree)


def first_degree(programme: Programme, sides: int) -> int:
    if not programme.product_count and not programme.calls:
        return 1
    costs = [_cost(programme, sides, degree) for degree in range(2, _HIGHEST_DEGREE + 1)]
    return 1 + sum(cost <= _FEW_PAIRS for cost in costs)


def better_degree(programme: Programme, degree: int, shape: Shape, *, is_lost: bool) -> int | None:
    """A higher degree, if that should gain more for its cost than a bisection."""
    sides = len(shape.shares)
    trust = _TRUST_IF_LOST if is_lost else 1.0
    cost = _FEW_PAIRS + _cost(programme, sides, degree)
    for higher in range(degree + 1, _HIGHEST_DEGREE + 1):
        pairs = _cost(programme, sides, higher)
        rise = (_FEW_PAIRS + pairs) / cost
        if not 0 < pairs <= _MANY_PAIRS:
            break
        if rise >= _LEAST_RISE_IN_COST or higher == _HIGHEST_DEGREE:
            # Both are the bits by which the first terms left out shrink, as the cost doubles.
            by_degree = (degree - higher) * math.log2(shape.decay + 1e-9) / math.log2(rise)
            by_bisection = (degree + 1) * shape.shares.max()
            return higher if trust * by_degree > by_bisection else None
    return None
