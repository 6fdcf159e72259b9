import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import intervalobs as iob
from tests import oracles
from tests.search import random_problems as formulas
from tests.search.constrained_problems import PROBLEMS
from tests.strategies import RANDOMS, examples

TINY = Fraction(1, 10**30)
TENTH = Fraction(1, 10)


@pytest.mark.parametrize("name", sorted(PROBLEMS.keys() - {"ex2_1_9", "ex7_2_4", "hs78"}))
def test_published_problem(name):
    problem = PROBLEMS[name]
    size = abs(problem.minimum) or 1
    best = problem.solve(tolerance=1e-6 * size, budget=200)
    assert best.status == "converged"
    assert best.value.lo - 5e-7 * size <= problem.minimum <= best.value.hi + 5e-7 * size
    assert best.point in best.feasible_box
    assert best.feasible_box.width.max() < 1e-9


def test_every_isolated_minimiser_has_its_cluster():
    """They are the nine stationary points of Himmelblau's function."""
    best = PROBLEMS["ex14_1_1"].solve()
    assert len(best.clusters) == 9
    assert any([3, 2, 0] in box for box in best.clusters)


def circle(z):
    return z[0] ** 2 + z[1] ** 2 - 1


@pytest.mark.parametrize(
    "conditions",
    [
        {"equalities": circle},
        {"equalities": [circle, circle]},
        {"equalities": lambda z: [circle(z), (1 - z[0]) * (1 + z[0]) / 3 - z[1] ** 2 / 3]},
        {"equalities": lambda z: [circle(z), z[0] - z[1], 7 * circle(z) + z[1] - z[0]]},
        {"equalities": lambda z: [circle(z), iob.exp(z[0]) * circle(z)]},
        {"equalities": circle, "constraints": circle},
        {"constraints": lambda z: [circle(z), 2 - 2 * z[1] ** 2 - 2 * z[0] ** 2]},
    ],
)
def test_the_proved_box_holds_a_point_of_the_circle(conditions):
    best = iob.minimize(sum, [(-2, 2)] * 2, **conditions)
    assert best.status == "converged"
    assert Fraction(best.value.hi) ** 2 <= 2 <= Fraction(best.value.lo) ** 2
    far, near = ([Fraction(x) for x in ends] for ends in best.feasible_box.to_pairs().T)
    assert circle(near) <= 0 <= circle(far)
    assert sum(near) <= best.value.hi


@pytest.mark.parametrize(
    ("box", "equalities", "constraints", "minimum"),
    [
        ([(-1, 1)] * 2, lambda z: z[0] ** 2, (), -1),
        ([(0, 1)] * 2, lambda z: z[0] * z[1], (), 0),
        ([("0.1", 1), ("0.2", 1)], lambda z: 2 * z[0] - z[1], (), 3 * TENTH),
        ([("0.1", 1), ("0.2", 1)], lambda z: z[0] + z[1] - 3 * TENTH, (), 3 * TENTH),
        # Three inequalities leave one point, which is not a double.
        ([(-1, 1)] * 2, (), lambda z: [TENTH - z[0], TENTH - z[1], sum(z) - 2 * TENTH], 2 * TENTH),
        # Three meet at the minimiser, with room inside.
        ([(-1, 1)] * 2, (), lambda z: [TENTH - z[0], TENTH - z[1], 2 * TENTH - sum(z)], 2 * TENTH),
        ([(0, math.inf)] * 2, lambda z: z[0] * z[1] - 1, (), 2),
    ],
)
def test_degenerate_optimum(box, equalities, constraints, minimum):
    best = iob.minimize(sum, box, equalities=equalities, constraints=constraints, budget=100)
    assert best.status == "converged"
    assert minimum in best.value


@pytest.mark.parametrize(
    "conditions",
    [
        {"equalities": lambda z: z[0] ** 2 + TINY},
        {"equalities": lambda z: z[0] ** 2 - z[0] + Fraction(1, 4) + TINY},
        {"equalities": lambda z: [sum(z) - 1, sum(z) - 1 - TINY]},
        {"equalities": lambda z: [circle(z), circle(z) + TINY * (1 + z[0])]},
        {"equalities": lambda z: sum(z) - 2 - TINY},
        {"equalities": circle, "constraints": lambda z: circle(z) + TINY},
        {"constraints": lambda z: [circle(z), TINY - circle(z)]},
        # Only a point where the second is undefined would meet both.
        {"equalities": lambda z: [3 * z[0] - 1, (3 * z[0] - 1) ** 2 / (3 * z[0] - 1)]},
    ],
)
def test_nearly_feasible_problem_gets_no_upper_bound(conditions):
    best = iob.minimize(sum, [(0, 1)] * 2, budget=8, **conditions)
    assert best.status == "inconsistent" or best.value.hi == math.inf
    assert best.point is None
    assert best.feasible_box is None


def test_convex_programme_needs_no_branching():
    factor = np.random.default_rng(0).integers(-3, 4, (10, 8))
    matrix = factor.T @ factor
    best = iob.minimize(lambda z: z @ (matrix @ z), [(-5, 5)] * 8, equalities=lambda z: sum(z) - 1)
    direction = np.linalg.solve(matrix, np.ones(8))
    assert (best.status, len(best.clusters)) == ("converged", 1)
    assert best.boxes_examined < 3
    assert best.value.lo - 1e-12 <= 1 / direction.sum() <= best.value.hi + 1e-12
    assert np.abs(best.clusters[0] - direction / direction.sum()).hi.max() < 1e-4


def test_minimiser_away_from_the_constraints_is_proved_unique():
    best = iob.minimize(
        lambda z: iob.exp(z[0]) - 2 * z[0], [(0, 2)], constraints=lambda z: z[0] - 1
    )
    assert best.is_unique
    assert abs(float(best.refine(20)[0]) - math.log(2)) < 1e-15


@pytest.mark.parametrize("family", formulas.FAMILIES)
@settings(max_examples=examples(12))
@given(random=RANDOMS)
def test_planted_feasible_point_is_never_below_the_minimum(family, random):
    size = random.randint(2, 3)
    box = formulas.random_box(random, size)
    planted = formulas.sample(random, box, 1)[0]
    objective, *limits = (formulas.random_formula(random, family, size, 2) for _ in range(4))
    with oracles.precise():
        value, *others = (formulas.exact(formula, planted) for formula in (objective, *limits))

    def shifted(formula):
        return lambda z: formulas.traced(formula, z) - formulas.traced(formula, 0 * z + planted)

    if any(x is None for x in (value, *others)):
        return
    count = random.randint(1, 2)
    best = iob.minimize(
        lambda z: formulas.traced(objective, z),
        box,
        equalities=[shifted(formula) for formula in limits[:count]],
        constraints=[shifted(formula) for formula in limits[count:]],
        budget=random.choice([2, 12]),
    )
    assert best.status != "inconsistent"
    with oracles.precise():
        assert not value < best.value.lo
        assert any(planted in cluster for cluster in best.clusters) or not value <= best.value.lo


def test_equalities_must_be_functions():
    with pytest.raises(iob.InputError, match="equalities holds 0; give a function"):
        iob.minimize(sum, [(0, 1)], equalities=0)


def test_none_stands_for_no_constraints_as_it_does_in_a_model():
    assert 1 in iob.minimize(sum, [(1, 2)], constraints=None, equalities=None).value
