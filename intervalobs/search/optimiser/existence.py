"""Prove that a small box holds an exactly feasible point."""

from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.expression import operators as ops
from intervalobs.expression.dependence import follow_from
from intervalobs.expression.function import TracedFunction
from intervalobs.search.optimiser.guessing.candidates import Candidate
from intervalobs.search.optimiser.programme import Programme
from intervalobs.search.roots import prove_root


class Feasible(NamedTuple):
    box: Interval
    """Holds a point of the domain where everything is defined and every constraint is met."""
    ceiling: float
    """The objective is at most this all over the box."""


def prove_feasible(programme: Programme, candidate: Candidate) -> Feasible | None:
    """Solve the candidate's rows for its unknowns, and check the rest. None means not proved."""
    function, (point, rows, unknowns) = programme.function, candidate
    if not np.isfinite(point).all():
        return None
    box = Interval.unchecked(point, point)
    solved = [function.outputs[row] for row in rows]
    if solved:
        root = prove_root(TracedFunction(function.inputs, solved), point, unknowns)
        if root is None:
            return None
        box = root.box
    values, regularity = function.enclose(box)
    is_inside = np.all((programme.domain.lo <= box.lo) & (box.hi <= programme.domain.hi))
    if regularity == ops.PARTIAL or not is_inside:
        return None
    # The solved rows are 0 at some point of the box. Each other constraint must hold on the whole
    # box, or be 0 wherever those are.
    is_met = values.hi <= 0
    is_met[: 1 + programme.equalities] &= values.lo[: 1 + programme.equalities] >= 0
    is_met[[0, *rows]] = True
    if not is_met.all():
        if np.any(((values.lo > 0) | (values.hi < 0))[~is_met]):
            return None
        sides = zip(function.inputs, box.to_pairs().tolist(), strict=True)
        fixed = {term.index: lo for term, (lo, hi) in sides if lo == hi}
        if not follow_from(
            [function.outputs[row] for row in np.flatnonzero(~is_met)], solved, fixed
        ):
            return None
    return Feasible(box, float(values.hi[0]))
