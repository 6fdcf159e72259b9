"""Enclose a flow by each method in turn, from the cheapest, until the bounds are tight."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph, Term
from intervalobs.flow.integrator import Integrator
from intervalobs.flow.path import Path
from intervalobs.flow.splitting import Splitter
from intervalobs.flow.taylor_models.sets import wide_sides
from intervalobs.flow.tightness import Witnesses

_LOOSE = 0.25


def enclose_tightly(
    field: TracedFunction, box: Floats, times: Floats, shown: int, tolerance: float, budget: int
) -> tuple[Path, bool]:
    """The path of the first `shown` states, and whether its ends are within the tolerance."""
    witnesses = Witnesses(times, shown, tolerance)
    path = None
    for system, start in _statements(field, box):
        integrator = Integrator(system, budget)
        found = integrator.enclose(start, times).of_first(shown)
        path = found if path is None else path & found
        is_wide = len(wide_sides(start)) > 0
        if is_wide or path.times_reached == len(times):
            witnesses.search(integrator, start, path.ends[: path.times_reached])
        if witnesses.are_near(path.ends):
            return path, True
    assert path is not None
    if is_wide:
        path = Splitter(integrator, start, witnesses).narrow(path, budget)
    if is_wide and not witnesses.are_near(path.ends, _LOOSE):
        # Where polynomials fail, the inequalities may still hold, in many short segments.
        path &= Integrator(field, budget).by_inequalities(box, times).of_first(shown)
    return path, witnesses.are_near(path.ends)


def _statements(field: TracedFunction, box: Floats) -> Iterator[tuple[TracedFunction, Floats]]:
    """The problem as given, and then with each wide constant as a state that does not move."""
    yield field, box
    graph = Graph()
    states: list[Term] = list(graph.variables(len(box)))
    ranges = []

    def lift(constant: Fraction | Interval) -> Term:
        if isinstance(constant, Fraction) or not _is_wide(constant):
            return graph.lift(constant)
        ranges.append(constant.to_pairs())
        states.append(graph.variable())
        return states[-1]

    rates = field.replay(list(states), lift)
    if ranges:
        yield TracedFunction(states, [*rates, *[graph.lift(0)] * len(ranges)]), np.r_[box, ranges]


def _is_wide(constant: Interval) -> bool:
    ends = constant.to_pairs()
    return bool(np.isfinite(ends).all() and len(wide_sides(ends[None])))
