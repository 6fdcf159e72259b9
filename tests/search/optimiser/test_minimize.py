import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import intervalobs as iob
from intervalobs.expression.frame import exact_frame
from tests import oracles
from tests.search import random_problems as formulas
from tests.search.reference_problems import PROBLEMS
from tests.strategies import RANDOMS, examples


def is_kept(best, point, margin=0.0):
    return any(
        np.all((box.lo - margin <= point) & (point <= box.hi + margin)) for box in best.clusters
    )


@pytest.mark.parametrize("name", PROBLEMS)
def test_reference_problem(name):
    problem = PROBLEMS[name]
    best = iob.minimize(problem.function, problem.box, tolerance=1e-8)
    assert best.status == "converged"
    assert problem.minimum in best.value
    assert best.value.width <= 1e-8
    assert all(is_kept(best, point, 1e-7) for point in problem.minimisers)
    assert len(best.clusters) == problem.count
    assert all(box.width.max() < 1e-2 for box in best.clusters)
    assert problem.count == 1 or not best.is_unique


@pytest.mark.parametrize("method", ["best-first", "paper"])
@pytest.mark.parametrize("budget", [0, 1, 5])
@pytest.mark.parametrize("name", ["shubert", "hartmann 6", "eggholder"])
def test_tiny_budget_gives_valid_bounds_and_says_so(name, budget, method):
    problem = PROBLEMS[name]
    best = iob.minimize(problem.function, problem.box, budget=budget, method=method)
    assert best.status == "budget"
    assert problem.minimum in best.value
    assert all(is_kept(best, point, 1e-7) for point in problem.minimisers)


def check_random_problem(random, family, constraint_count, method="best-first", *, with_lps=False):
    size = random.randint(1, 3)
    objective, box = (
        formulas.random_formula(random, family, size),
        formulas.random_box(random, size),
    )
    limits = [formulas.random_formula(random, family, size, 2) for _ in range(constraint_count)]

    def function(z):
        return formulas.traced(objective, z)

    function.is_trajectory = with_lps
    best = iob.minimize(
        function,
        box,
        tolerance=random.choice([1e-2, 1e-9]),
        constraints=[lambda z, g=g: formulas.traced(g, z) for g in limits],
        budget=1000 if with_lps else random.choice([3, 40, 1000]),
        method=method,
    )
    points = formulas.sample(random, box, 30)
    # Points beside the reported minimisers are the likeliest to beat them.
    for cluster in best.clusters[:3]:
        near = np.clip(cluster.to_pairs() + np.array([-1e-4, 1e-4]), *np.array(box).T[..., None])
        points += formulas.sample(random, near.tolist(), 5)
    with oracles.precise():
        for point in points:
            value = formulas.exact(objective, point)
            slacks = [formulas.exact(g, point) for g in limits]
            if value is not None and all(g is not None and g <= 0 for g in slacks):
                assert best.status != "inconsistent"
                assert not value < best.value.lo, (objective, limits, box, point)
                assert is_kept(best, point) or not value <= best.value.lo
        if best.point is not None:
            assert best.point in iob.Interval(*np.array(box).T)
            for formula, ceiling in [(objective, best.value.hi), *((g, 0) for g in limits)]:
                value = formulas.exact(formula, best.point.tolist())
                assert value is None or not value > ceiling


@pytest.mark.parametrize("constraint_count", [0, 1, 2])
@pytest.mark.parametrize("family", formulas.FAMILIES)
@settings(max_examples=examples(25))
@given(random=RANDOMS)
def test_no_sampled_point_beats_the_minimum(family, constraint_count, random):
    check_random_problem(random, family, constraint_count)


@pytest.mark.parametrize("family", formulas.FAMILIES)
@settings(max_examples=examples(30))
@given(random=RANDOMS)
def test_no_sampled_point_beats_a_minimum_bounded_by_lps(family, random):
    check_random_problem(random, family, random.randrange(3), with_lps=True)


@pytest.mark.parametrize("family", formulas.FAMILIES)
@settings(max_examples=examples(15))
@given(random=RANDOMS)
def test_no_sampled_point_beats_the_papers_method(family, random):
    check_random_problem(random, family, 0, "paper")


@pytest.mark.parametrize("shape", [abs, lambda x: x**2, lambda x: iob.sqrt(abs(x))])
@settings(max_examples=examples(15))
@given(random=RANDOMS)
def test_every_planted_minimiser_is_kept(shape, random):
    roots = [[Fraction(random.randint(-30, 30), 10) for _ in range(2)] for _ in range(3)]
    best = iob.minimize(
        lambda z: math.prod(shape(z[0] - a) + shape(z[1] - b) for a, b in roots),
        [(-3, 3)] * 2,
        budget=3000,
    )
    assert 0 in best.value
    assert all(any(root in box for box in best.clusters) for root in roots)


def test_kink_at_the_exact_midpoint():
    best = iob.minimize(
        lambda z: 1 + (z[0] ** 2 + z[1] ** 2) * abs(z[0] - z[1]) + abs(z[1]), [(-1, 1)] * 2
    )
    assert best.status == "converged"
    assert 1 in best.value
    assert is_kept(best, (0, 0))


def test_corner_takes_a_handful_of_boxes():
    best = iob.minimize(lambda z: z[0] + z[1] + z[2], [(0, 1)] * 3)
    assert best.value == iob.Interval(0)
    assert [box.to_pairs().tolist() for box in best.clusters] == [[[0, 0]] * 3]
    assert best.boxes_examined <= 5


def test_minimum_on_a_curved_constraint():
    best = iob.minimize(
        lambda z: z[0] + z[1], [(-2, 2)] * 2, constraints=lambda z: z[0] ** 2 + z[1] ** 2 - 1
    )
    assert best.status == "converged"
    assert Fraction(best.value.hi) ** 2 <= 2 <= Fraction(best.value.lo) ** 2
    assert is_kept(best, [-math.sqrt(0.5)] * 2, 1e-15)


@pytest.mark.parametrize(
    ("function", "box", "minimum", "minimiser"),
    [
        (lambda z: z[0] + iob.sqrt(z[0] - 1), [(-5, 5)], 1, 1),
        (lambda z: z[0] - iob.log(z[0]), [(-5, 5)], 1, 1),
        (lambda z: z[0] ** 2 + 1 / z[0] ** 2, [(-0.5, 5)], 2, 1),
        (lambda z: (z[0] - 1000) ** 2 + 3, [(-math.inf, math.inf)], 3, 1000),
        (lambda z: iob.exp(z[0]), [(0, math.inf)], 1, 0),
        (lambda z: 7, [(2, 2)], 7, 2),
    ],
)
def test_awkward_domains(function, box, minimum, minimiser):
    best = iob.minimize(function, box)
    assert best.status == "converged"
    assert minimum in best.value
    assert is_kept(best, [minimiser])


@pytest.mark.parametrize(
    ("function", "box"), [(lambda z: 1 / z[0], [(-1, 1)]), (lambda z: z[0], [(-math.inf, 0)])]
)
def test_function_with_no_floor_never_converges(function, box):
    best = iob.minimize(function, box, budget=5000)
    assert (best.value.lo, best.status) == (-math.inf, "budget")


@pytest.mark.parametrize(
    ("function", "constraints"), [(lambda z: iob.log(z[0] - 2), ()), (sum, lambda z: 2 - z[0])]
)
def test_no_feasible_point_is_inconsistent(function, constraints):
    best = iob.minimize(function, [(0, 1)], constraints=constraints)
    assert (best.status, best.clusters, best.value.is_empty) == ("inconsistent", [], True)


def test_uniqueness_is_claimed_only_when_true():
    assert iob.minimize(lambda z: (z[0] - 1) ** 2 + iob.exp(z[1]), [(-2, 2), (0, 1)]).is_unique
    assert not iob.minimize(lambda z: (z[0] - z[1]) ** 2, [(0, 1)] * 2, budget=500).is_unique
    assert not iob.minimize(lambda z: (z[0] ** 2 - 1e-30) ** 2, [(-1, 1)]).is_unique


def test_papers_method_splits_down_to_the_width_and_keeps_both_minimisers():
    best = iob.minimize(lambda z: (z[0] ** 2 - 1) ** 2, [(-2, 3)], tolerance=1e-3, method="paper")
    assert best.status == "converged"
    assert 0 in best.value
    assert best.value.hi < 1e-5
    left, right = best.clusters
    assert [-1] in left
    assert [1] in right
    assert max(left.width[0], right.width[0]) < 4e-3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"box": [(1, 0)]}, "above upper"),
        ({"box": []}, "pair for each variable"),
        ({"box": [iob.Interval.empty()]}, "empty"),
        ({"tolerance": math.nan}, "tolerance"),
        ({"budget": -1}, "budget"),
        ({"method": "newton"}, "unknown method"),
        ({"function": lambda z: [z[0], z[0]]}, "2 values"),
        ({"function": lambda z: z[1]}, "more variables"),
        ({"method": "paper", "constraints": sum}, "no constraints"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(iob.InputError, match=message):
        iob.minimize(**{"function": sum, "box": [(0, 1)], **arguments})


def test_a_box_wider_than_any_double_keeps_a_bounded_frame():
    assert np.isfinite(exact_frame([("-1.1e308", "1.1e308")])[1].to_pairs()).all()
    assert "-1.1e308" in iob.minimize(lambda z: z[0], [("-1.1e308", "1.1e308")]).value


def test_a_pair_without_its_list_gets_a_warning():
    with pytest.warns(iob.InputWarning, match=r"write \[\(-2, 2\)\]"):
        assert 4 in iob.minimize(lambda z: z[0] ** 2, (-2, 2)).value
