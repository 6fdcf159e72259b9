"""Bound the objective outside a finite core of an unbounded box, where boxes see only ∞ - ∞.

Give each unbounded variable a weight w, and let s be the largest |x|^(1/w) on an unbounded side.
Then one variable is ±s^w and each other is u·s^w with |u| <= 1. So the points with s >= R lie in
one *chart* for each unbounded side, and a chart is a finite box in u and t = 1/s.
"""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph, Term
from intervalobs.expression.growth import FarField, Growth
from intervalobs.search.optimiser.programme import Programme
from intervalobs.search.optimiser.search import Search
from intervalobs.search.optimiser.tree import Tree

# R is 2 to these powers, times the largest finite end of an unbounded variable.
_DOUBLINGS = (2, 6, 12, 24, 48)
_MOST_DOUBLINGS = 1000
_BOXES_FOR_A_CHART, _LEAVES_FOR_A_CHART = 1000, 30


class Outside(NamedTuple):
    core: Interval
    floor: float
    """No feasible point outside the core has a lower value."""

    def boxes(self, domain: Interval) -> list[Floats]:
        """Boxes that cover the rest of the domain."""
        boxes, core = [], self.core.to_pairs()
        for i, side in np.argwhere(np.isinf(domain.to_pairs())):
            boxes.append(domain.to_pairs())
            boxes[-1][i, 1 - side] = core[i, side]
        return boxes


def bound_outside(programme: Programme, best: float, allowed: float) -> Outside | None:
    """Prove the rest higher than `best`, or within the tolerance of it, or at least bounded."""
    sides = programme.domain.to_pairs()
    is_open = np.isinf(sides[:, 0]) | np.isinf(sides[:, 1])
    ends = np.abs(sides[is_open])
    first = math.frexp(ends[np.isfinite(ends)].max(initial=0.5))[1]
    floors = math.nextafter(best, math.inf), best - 0.9 * allowed, best - 1 - abs(best)
    choices = floors, _DOUBLINGS, _weights(programme.function, is_open), (False, True)
    for floor, more, weights, by_powers in itertools.product(*choices):
        doublings = first + more
        if not math.isfinite(floor) or doublings * max(weights) > _MOST_DOUBLINGS:
            continue
        charts = (
            _chart(programme, weights, doublings, (i, side), floor, by_powers=by_powers)
            for i, side in np.argwhere(np.isinf(sides))
        )
        if all(_is_never_negative(chart) for chart in charts):
            reach = np.array([2.0 ** math.ceil(doublings * weight) for weight in weights])
            core = np.where(np.isinf(sides), np.sign(sides) * reach[:, None], sides)
            return Outside(Interval(core[:, 0], core[:, 1]), floor)
    return None


def _weights(function: TracedFunction, is_open: np.ndarray) -> list[list[Fraction]]:
    """Weights that make the objective, or the whole programme, grow alike in all variables."""
    graph = Graph()
    field, variables = FarField(graph.variable()), graph.variables(len(is_open))
    degrees = np.full((len(is_open), len(function.outputs)), Fraction(1))
    for i in np.flatnonzero(is_open).tolist():
        point = [Growth(Fraction(i == j), x) for j, x in enumerate(variables)]
        degrees[i] = [max(value.degree, Fraction(1)) for value in field.replay(function, point)]
    found: list[list[Fraction]] = []
    for own in (degrees[:, 0], degrees.max(axis=1), np.full(len(is_open), Fraction(1))):
        weights = [own.max() / own[i] if is_open[i] else Fraction(0) for i in range(len(own))]
        if weights not in found:
            found.append(weights)
    return found


def _chart(
    programme: Programme,
    weights: list[Fraction],
    doublings: int,
    end: tuple[int, int],
    floor: float,
    *,
    by_powers: bool,
) -> Programme:
    """Its outputs have the signs of f - floor and of the constraints. t replaces one variable."""
    graph, sides, (leader, side) = Graph(), programme.domain.to_pairs(), end
    variables = graph.variables(len(sides))
    point = [Growth(weight, x) for weight, x in zip(weights, variables, strict=True)]
    point[leader] = Growth(weights[leader], graph.lift(1 if side else -1))
    for i, weight in enumerate(weights):
        if weight:
            # R is beyond each finite end, so |u| <= 1 on a bounded side too.
            sides[i] = -1.0 if sides[i, 0] < 0 else 0.0, 1.0 if sides[i, 1] > 0 else 0.0
    sides[leader] = 0.0, 2.0**-doublings
    box = Interval(sides[:, 0], sides[:, 1])

    def enclose(term: Term) -> Interval:
        return TracedFunction(variables, [term]).enclose(box)[0][0]

    objective, *others = programme.function.outputs
    excess = TracedFunction(programme.function.inputs, [objective - floor, *others])
    values = FarField(variables[leader], enclose if by_powers else None).replay(excess, point)
    function = TracedFunction(variables, [value.factor for value in values])
    return Programme(function, programme.equalities, box)


def _is_never_negative(chart: Programme) -> bool:
    search = Search(chart.as_inequalities, chart.domain, 0.0, 0.0)
    search.look_for_negative(_BOXES_FOR_A_CHART)
    if search.value.lo >= 0:
        return True
    if search.value.hi < 0 or len(chart.function.outputs) == 1:
        return False
    tree = Tree(chart)
    while tree.bound < 0 and tree.is_open and tree.examined < _LEAVES_FOR_A_CHART:
        tree.visit(0.0, 0.0)
    return tree.bound >= 0
