"""Bound a minimum with the linear relaxation.

Boxes do badly on a model run over many steps: its valleys are long, thin and slanted, and interval
errors compound. The relaxation follows all that is linear exactly, and splits only the rest.
"""

import math

import numpy as np

from intervalobs.arithmetic.pairs import Floats, Integers
from intervalobs.expression.tape import Tape
from intervalobs.search.relaxation import solver
from intervalobs.search.relaxation.planning.planner import make_plan
from intervalobs.search.status import Status


class RelaxedProblem:
    def __init__(self, tape: Tape, objective: int, constraints: Integers, domain: Floats) -> None:
        self._objective = objective
        self._variables = np.arange(len(domain))
        self._plan = make_plan(tape.code, [objective, *constraints.tolist(), *range(len(domain))])
        self._ranges = tape.ranges.copy()
        self._ranges[self._variables] = domain
        self._ranges[constraints, 1] = np.minimum(self._ranges[constraints, 1], 0.0)
        self.is_usable = bool(self._plan.columns <= 200 and np.isfinite(domain).all())

    def _below(self, level: float) -> Floats:
        ranges = self._ranges.copy()
        ranges[self._objective, 1] = min(ranges[self._objective, 1], level)
        return ranges

    def look_below(self, level: float, budget: int) -> tuple[float, Floats | None]:
        """A proved lower bound on the minimum, and unless that is `level`, a point worth trying."""
        ranges = self._below(level)
        point = solver.seek_low_point(self._plan, ranges, self._objective, self._variables, budget)
        return (level, None) if point is None else (min(level, ranges[self._objective, 0]), point)

    def contract(self, level: float, budget: int) -> Floats | None:
        """A box around every feasible point at or below `level`; None if there is none."""
        ranges = self._below(level)
        if level < math.inf:
            status = solver.bound_nodes(self._plan, ranges, self._variables, None, budget)
            if status == Status.INCONSISTENT:
                return None
        return ranges[self._variables]
