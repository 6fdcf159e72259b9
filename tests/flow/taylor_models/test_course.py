"""Low degrees leave most of the set to the remainder, so a bound that is too small soon shows."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings

import intervalobs as iob
from intervalobs.expression.function import trace
from intervalobs.flow.taylor_models import sets
from intervalobs.flow.taylor_models.course import Follower
from intervalobs.flow.taylor_models.guessing import spans
from intervalobs.flow.taylor_models.programme import Programme
from tests.oracles import ball, meets, precise
from tests.random_flows import check_solutions, random_flow
from tests.strategies import RANDOMS, examples

FUNCTIONS = [
    lambda x: x,
    lambda x: np.sin(3 * x),
    lambda x: np.exp(x),
    lambda x: 1 / (2 + x),
    lambda x: np.sqrt(1.5 + x),
    lambda x: np.log(2 + x),
    lambda x: (2 + x) ** 1.5,
    lambda x: abs(x - 0.1),
    lambda x: np.minimum(x, 0.2),
    lambda x: np.maximum(-x, x * x),
    lambda x: np.arctan2(1, x),
    lambda x: np.tanh(x) + np.arcsinh(x),
]


def course_of(field, box, times, degree, shown=None):
    programme = Programme(trace(field, len(box)))
    grid = np.array([iob.Interval(time).to_pairs() for time in times])
    return Follower(
        programme, np.array(box, dtype=float), degree, grid, shown or len(box), 0.01, 10_000
    ).run()


@pytest.mark.parametrize("functions", [FUNCTIONS[:1], FUNCTIONS], ids=["polynomial", "any"])
@settings(max_examples=examples(20))
@given(random=RANDOMS)
def test_no_solution_escapes(random, functions):
    case = random_flow(random, functions)
    path = course_of(case.field, case.box, case.times, random.randint(1, 4), case.size).path
    check_solutions(random, case, path.ends, path.tubes)


@pytest.mark.parametrize("degree", [1, 2, 3, 6, 12])
@pytest.mark.parametrize(
    ("field", "solution"),
    [
        (lambda x: x**2, lambda x, t: x / (1 - x * t)),
        (lambda x: 1 / x, lambda x, t: (x * x + 2 * t).sqrt()),
        (lambda x: iob.sqrt(x), lambda x, t: (x.sqrt() + t / 2) ** 2),
        (lambda x: iob.exp(x), lambda x, t: -((-x).exp() - t).log()),
        (lambda x: x * iob.log(x), lambda x, t: x ** t.exp()),
    ],
)
def test_the_exact_ends_lie_between_what_is_proved_and_what_is_attained(field, solution, degree):
    course = course_of(field, [(0.75, 1)], [0, "0.1"], degree)
    (lower, upper), (least, greatest) = course.path.ends[1, 0], course.attained[1, 0]
    with precise():
        assert meets(lower, least, solution(ball(0.75), ball("0.1")))
        assert meets(greatest, upper, solution(ball(1), ball("0.1")))
    assert max(least - lower, upper - greatest) < 0.25**degree / 5 + 1e-9


def test_bad_guesses_lose_no_solution(monkeypatch):
    """With the longest steps and one chord each, the defect and the sag have to do the work."""
    random = np.random.default_rng(0)
    monkeypatch.setattr(
        spans, "first_span", lambda norms, radii, longest: (longest, radii * np.inf)
    )
    monkeypatch.setattr(spans, "chord_count", lambda sag, spreads: 1)
    monkeypatch.setattr(sets, "_SPARE_GENERATORS", -18)
    monkeypatch.setattr(
        sets,
        "principal_axes",
        lambda generators, units: (random.normal(size=(2, 2)), generators / 3),
    )
    times = np.linspace(0, 3, 5)
    path = course_of(
        lambda x: [-x[1] * (x @ x), x[0] * (x @ x)], [(1, 1.001), (0, 0)], times, 1
    ).path
    assert path.times_reached == len(times)
    for radius, k in itertools.product([1, 1.001], range(4)):
        angles = radius**2 * np.linspace(times[k], times[k + 1], 200)
        states = radius * np.c_[np.cos(angles), np.sin(angles)]
        assert np.all((path.tubes[k, :, 0] <= states) & (states <= path.tubes[k, :, 1]))
        assert np.all(
            (path.ends[k + 1, :, 0] <= states[-1]) & (states[-1] <= path.ends[k + 1, :, 1])
        )


def test_the_remainder_does_not_wrap_in_many_turns():
    course = course_of(lambda x: [x[1], -x[0]], [(0.9, 1.1), (0, 0)], [0, 100], 1)
    assert np.abs(course.path.ends[1] - course.attained[1]).max() < 1e-8


@pytest.mark.parametrize("field", [lambda x: 1 / x, lambda x: iob.sqrt(x), lambda x: iob.log(x)])
def test_nothing_is_claimed_where_the_field_is_undefined_on_part_of_the_box(field):
    path = course_of(field, [(-0.1, 1)], [0, 1], 4).path
    assert (path.times_reached, path.reached) == (1, 0)
