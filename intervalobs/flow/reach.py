"""Enclose a flow by each method in turn, from the cheapest, until the bounds are tight."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression.function import TracedFunction
from intervalobs.expression.graph import Graph, Term
from intervalobs.flow.cooperative import attained_by_corners
from intervalobs.flow.integrator import Integrator
from intervalobs.flow.path import Path
from intervalobs.flow.splitting import Splitter
from intervalobs.flow.taylor_models.sets import wide_sides
from intervalobs.flow.tightness import Witnesses

# A box thinner than this share of its size gains nothing from differential inequalities.
_THIN = 1e-7
_LOOSE = 0.25


# Widths and centres of boxes near the largest float overflow. They only guide the work.
@np.errstate(over="ignore", invalid="ignore")
def enclose_tightly(
    field: TracedFunction, box: Floats, times: Floats, shown: int, tolerance: float, budget: int
) -> tuple[Path, bool]:
    """The path of the first `shown` states, and whether its ends are within the tolerance."""
    if len(times) == 1:
        return Path(box[None, :shown].copy(), np.empty((0, shown, 2)), 1, float(times[0, 0])), True
    path = None
    for system, start in _statements(field, box):
        integrator = Integrator(system, budget)
        # Only the last statement judges tightness. In an earlier one, the path from a point holds
        # the solutions for every constant, and its peaks may be far above those of any solution.
        witnesses = Witnesses(times, shown, tolerance)
        found = _by_first_order(integrator, start, witnesses)
        path = found if path is None else path & found
    assert path is not None
    if witnesses.are_near(path.ends):
        return path, True
    if len(wide_sides(start)):
        splitter = Splitter(integrator, start, witnesses)
        path = splitter.narrow(path, budget)
        reached = path.ends[: path.times_reached]
        if splitter.falls_short(path) or not witnesses.are_near(reached, _LOOSE):
            # Where polynomials fail, the inequalities may still hold, in many short segments.
            path &= Integrator(field, budget).by_inequalities(box, times).of_first(shown)
    return path, witnesses.are_near(path.ends)


def _by_first_order(integrator: Integrator, box: Floats, witnesses: Witnesses) -> Path:
    """What differential inequalities and Lohner's method prove without much work."""
    times, shown = witnesses.times, witnesses.attained.shape[1]
    if _is_thin(box):
        path = integrator.by_mean_values(box, times)
        if path.times_reached < len(times) or not _is_thin(path.ends):
            path &= integrator.by_inequalities(box, times, briefly=len(wide_sides(box)) > 0)
    else:
        path = integrator.by_inequalities(box, times, briefly=True)
        if path.times_reached == len(times):
            attained = attained_by_corners(integrator.field, path, times, integrator.most_steps)
            if attained is not None:
                witnesses.add(attained[:, :shown])
                if witnesses.are_near(path.of_first(shown).ends):
                    return path.of_first(shown)
        path &= integrator.by_mean_values(box, times)
    path = path.of_first(shown)
    if len(wide_sides(box)):
        witnesses.search(integrator, box, path.ends[: path.times_reached])
    elif path.times_reached == len(times):
        witnesses.note_peaks(path)
    return path


def _is_thin(boxes: Floats) -> bool:
    return bool(np.diff(boxes).max() <= _THIN * np.abs(boxes).max())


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
