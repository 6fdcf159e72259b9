import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_mat
from hypothesis import given, settings

from intervalobs.expression import operators as ops
from intervalobs.expression.graph import Graph
from intervalobs.expression.tape import flatten
from intervalobs.search.relaxation import workspace
from intervalobs.search.relaxation.planning.plan import UNUSED
from intervalobs.search.relaxation.planning.planner import make_plan
from intervalobs.search.relaxation.proving import contraction
from intervalobs.search.relaxation.solver import bound_nodes, set_up
from tests import oracles
from tests.search import random_problems as formulas
from tests.search.relaxation import lp_kernels
from tests.strategies import RANDOMS, examples

NONSENSE = [0.0, 1.0, -1.0, 1e-300, 1e300, -1e300, math.inf, -math.inf, math.nan]


def relax(box, objective, limits):
    """The plan, ranges and target for an objective, given (function, lo, hi) constraints."""
    graph = Graph()
    z = graph.variables(len(box))
    terms = [objective(z), *(function(z) for function, _, _ in limits)]
    tape = flatten(graph, z, terms)
    rows = tape.rows(terms)
    tape.ranges[: len(box)] = box
    for row, (_, lo, hi) in zip(rows[1:], limits, strict=True):
        tape.ranges[row] = max(lo, tape.ranges[row, 0]), min(hi, tape.ranges[row, 1])
    return make_plan(tape.code, [*range(len(box)), *rows.tolist()]), tape.ranges, rows[:1]


class LinearProgram:
    """A random LP in three variables, solved exactly by listing its vertices."""

    def __init__(self, random):
        def weights():
            return [Fraction(random.choice([-1, 1]) * random.randint(10, 99), 7) for _ in range(3)]

        self.box, self.costs = [(-10.0, 10.0)] * 3, weights()
        self.rows = [(weights(), -random.uniform(1, 9), random.uniform(1, 9)) for _ in range(4)]
        sides = [([int(i == j) for j in range(3)], *self.box[i]) for i in range(3)]
        self.vertices = list(self._vertices(self.rows + sides))
        values = [np.dot(self.costs, x) for x in self.vertices]
        self.least, self.greatest = min(values), max(values)

    @staticmethod
    def _vertices(rows):
        def matrix(table):
            return fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in table])

        for active in itertools.combinations(rows, 3):
            normals = matrix([row[0] for row in active])
            if normals.det() != 0:
                levels = zip(*itertools.product(*(row[1:] for row in active)), strict=True)
                for column in normals.solve(matrix(levels)).transpose().tolist():
                    x = [Fraction(int(item.p), int(item.q)) for item in column]
                    if all(lo <= np.dot(a, x) <= hi for a, lo, hi in rows):
                        yield x

    def relax(self):
        limits = [(lambda z, a=a: np.dot(z, a), lo, hi) for a, lo, hi in self.rows]
        return relax(self.box, lambda z: np.dot(z, self.costs), limits)

    def set_up(self):
        plan, ranges, targets = self.relax()
        worker = set_up(plan, ranges, targets, 0.0)
        return worker.work, worker.forms, worker.lp, ranges, int(targets[0])

    def is_kept_by(self, ranges, target):
        lo, hi = ranges[target].tolist()
        return lo <= self.least <= self.greatest <= hi and all(
            oracles.holds(*ranges[i], x[i]) for x in self.vertices for i in range(3)
        )


@settings(max_examples=examples(40))
@given(RANDOMS)
def test_lp_bounds_hold_to_the_last_ulp_and_are_tight(random):
    program = LinearProgram(random)
    plan, ranges, targets = program.relax()
    assert bound_nodes(plan, ranges, targets, 1e-6) == "converged"
    assert program.is_kept_by(ranges, targets[0])
    exact = [float(program.least), float(program.greatest)]
    assert ranges[targets[0]] == pytest.approx(exact, abs=1e-6 * (exact[1] - exact[0]))


@settings(max_examples=examples(25))
@given(RANDOMS)
def test_any_multipliers_give_a_true_bound(random):
    program = LinearProgram(random)
    work, forms, lp, ranges, node = program.set_up()
    lp_kernels.bound_by_lp(work, forms, lp, ranges, (node, 0), 0.0, np.zeros(1, np.int64))
    duals = lp.vectors[workspace.DUALS]
    optimal = duals.copy()

    def bound(sign, ray=(-1, 0.0)):
        return lp_kernels.lower_bound(forms, lp, ranges, (node, sign), ray, work.scratch)

    assert bound(1.0) == pytest.approx(float(program.least), rel=1e-6)
    for error in (1e-16, 1e-15, 1e-12, 1e-6, 1, 1e6):
        duals[:] = [y * (1 + random.gauss(0, error)) for y in optimal]
        assert -math.inf < bound(1.0) <= program.least
    for _ in range(30):
        duals[:] = [random.choice([*NONSENSE, random.gauss(0, 1)]) for _ in duals]
        lp.basis[:] = random.choices(range(len(lp.rows)), k=len(duals))
        assert bound(1.0) <= program.least
        assert bound(-1.0) <= -program.greatest
        assert bound(0.0, (random.randrange(len(lp.rows)), random.choice(NONSENSE))) <= 0


@settings(max_examples=examples(25))
@given(RANDOMS)
def test_a_corrupted_simplex_loses_no_point(random):
    program = LinearProgram(random)
    work, forms, lp, ranges, node = program.set_up()
    for attempt in range(12):
        factor_values = lp.factors.terms["value"]
        for array in (factor_values, lp.vectors, lp.values):
            noise = [
                random.choice([*NONSENSE[: attempt - 2], random.gauss(0, 3)]) for _ in array.flat
            ]
            array.flat = [random.gauss(0, 3) for _ in array.flat] if attempt < 3 else noise
        stop = np.array([attempt % 3 == 0], np.int64)
        outcome = lp_kernels.bound_by_lp(work, forms, lp, ranges, (node, attempt % 2), 0.0, stop)
        assert outcome != contraction.NO_POINT
        assert program.is_kept_by(ranges, node)


def test_infeasibility_that_only_the_lp_sees():
    def status(gap):
        limits = [(lambda z, i=i: z[i] - z[i - 1], gap, math.inf) for i in range(3)]
        return bound_nodes(*relax([(0, 1000)] * 3, sum, limits), 0.01)

    assert status(1e-3) == "inconsistent"
    assert status(0.0) == "converged"


def test_branching_reaches_a_nonconvex_range():
    plan, ranges, targets = relax([(0, 1)] * 2, math.prod, [(sum, 1, 1)])
    assert bound_nodes(plan, ranges, targets, 1e-3) == "converged"
    lo, hi = ranges[targets[0]]
    assert -0.00025 <= lo <= 0
    assert 0.25 <= hi <= 0.25025


def check_random_graph(random, family):
    size = random.randint(1, 3)
    objective, limit = (formulas.random_formula(random, family, size) for _ in range(2))
    box = formulas.random_box(random, size)
    with oracles.precise():
        values = [
            (formulas.exact(objective, x), formulas.exact(limit, x))
            for x in formulas.sample(random, box, 30)
        ]
        values = [(f, g) for f, g in values if f is not None and g is not None]
        levels = [float(g) for _, g in values if abs(g) < 1e100] or [0.0]
        lo, hi = sorted(random.choices(levels, k=2))
        lo, hi = math.nextafter(lo, -math.inf), math.nextafter(hi, math.inf)
        plan, ranges, targets = relax(
            box,
            lambda z: formulas.traced(objective, z),
            [(lambda z: formulas.traced(limit, z), lo, hi)],
        )
        status = bound_nodes(plan, ranges, targets, 1e-3, random.choice([0, 20, 300]))
        least, greatest = ranges[targets[0]].tolist()
        for value in (f for f, g in values if lo <= g <= hi):
            assert status != "inconsistent", (objective, limit, box)
            assert oracles.meets(least, greatest, value), (objective, limit, box)


@pytest.mark.parametrize("family", formulas.FAMILIES)
@settings(max_examples=examples(50))
@given(random=RANDOMS)
def test_no_feasible_point_of_a_random_graph_is_lost(family, random):
    check_random_graph(random, family)


def test_no_leaf_narrows_a_partly_defined_constant():
    """Rows drawn after such a narrowing would be reused in other leaves."""
    graph = Graph()
    x, k = graph.variables(2)
    term = x * (k.sqrt() * x).exp()
    tape = flatten(graph, [x, k], [term])
    tape.ranges[:2] = [(0, 1.25), (-1, 4)]
    tape.code[1, 0] = ops.CONSTANT
    targets = tape.rows([term])
    plan = make_plan(tape.code, [0, *targets])
    worker = set_up(plan, tape.ranges, targets, 0.0)
    leaf = tape.ranges.copy()
    leaf[0, 0], leaf[targets[0], 1] = 1.2, 2
    assert lp_kernels.propagate(worker.work, worker.lp, leaf)
    assert leaf[tape.rows([k.sqrt()])[0]].tolist() == [0, 2]


def test_a_target_that_the_plan_left_out_is_refused():
    plan, ranges, _ = relax([(0, 1)], lambda z: z[0] * z[0].exp(), [])
    with pytest.raises(ValueError, match="no form"):
        bound_nodes(plan, ranges, np.flatnonzero(plan.role == UNUSED)[:1], 0.01)
