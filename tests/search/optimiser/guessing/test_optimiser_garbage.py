"""Whatever the optimiser's guesses return, the minimum and its place stay inside the result."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import intervalobs as iob
from intervalobs.compilation.plain import as_plain
from intervalobs.expression.function import trace
from intervalobs.search.optimiser import best_first, incumbent, state
from intervalobs.search.optimiser.guessing import descent, multipliers, preconditioner, splitting
from intervalobs.search.optimiser.search import Search
from tests.garbage import KINDS, garbage


def bowl(x):
    u, v = x[0] - Fraction(1, 4), x[1] + Fraction(1, 2)
    return u * u + u * v + v * v + 1


# The function, its constraints, and by hand the minimum and the minimiser on [-1, 1]².
PROBLEMS = {
    "inside": (bowl, [], 1, [0.25, -0.5]),
    "lower outside the box": (lambda x: x[0] + x[1] * x[1] / 64, [], -1, [-1, 0]),
    "constrained": (
        lambda x: x[0] + x[1],
        [lambda x: x[0] * x[0] + x[1] * x[1] - Fraction(1, 2)],
        -1,
        [-0.5, -0.5],
    ),
    "constraint with room": (bowl, [lambda x: x[0] - Fraction(1, 2)], 1, [0.25, -0.5]),
}


def spoil_guesses(monkeypatch, draw):
    """Returns the names of the guesses that have been called."""
    called = set()
    sides = itertools.cycle([0, 1, 1, 0, 0, 1, 0, 1, 7, 1, 0, -3])

    def offer_points(problem, scratch, _start):
        called.add("point")
        for point in draw((8, len(problem.domain))):
            incumbent.try_point(problem, scratch, point)

    def invert(scratch, _count, _damping):
        called.add("inverse")
        scratch.matrices[:] = draw(scratch.matrices.shape)
        return True

    def choose(_problem, scratch):
        called.add("multipliers")
        scratch.vectors[state.MULTIPLIERS] = draw(scratch.vectors.shape[1])

    monkeypatch.setattr(descent, "descend_from", offer_points)
    monkeypatch.setattr(descent, "try_boundary", offer_points)
    monkeypatch.setattr(preconditioner, "invert_midpoint", invert)
    monkeypatch.setattr(multipliers, "choose_multipliers", choose)
    monkeypatch.setattr(splitting, "side_to_split", lambda *_: next(sides))
    source = getattr(best_first.search, "py_func", best_first.search)
    monkeypatch.setattr(best_first, "search", as_plain(source))
    return called


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", PROBLEMS)
def test_garbage_loses_no_minimiser(monkeypatch, name, kind):
    function, constraints, least, place = PROBLEMS[name]
    called = spoil_guesses(monkeypatch, garbage(kind))
    traced = trace(lambda x: [term(x) for term in (function, *constraints)], 2)
    result = Search(traced, iob.Interval([-1, -1], [1, 1]), 1e-6, 0.0)
    result.run(12)
    assert called >= {"point", "multipliers" if constraints else "inverse"}
    assert -3 < result.value.lo <= least <= result.value.hi < 3
    assert any(np.all((box.lo <= place) & (place <= box.hi)) for box in result.clusters())
