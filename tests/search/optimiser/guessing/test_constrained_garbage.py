"""Whatever the guesses of the constrained search return, the minimum stays inside the result."""

import itertools
from fractions import Fraction

import pytest

import intervalobs as iob
from intervalobs.search.optimiser.guessing import branching, candidates, local_solver
from tests.garbage import KINDS, garbage


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("has_incumbent", [False, True])
def test_garbage_loses_no_minimiser(monkeypatch, kind, has_incumbent):
    draw, called = garbage(kind), set()
    nodes = itertools.cycle([0, 1, 0, 4, 1, 0, 99, -3])
    systems = [([], []), ([1], [0]), ([1], [1]), ([2], [0]), ([1, 2], [0, 1]), ([1, 1], [0, 0])]

    def propose(_model, _point):
        if has_incumbent:
            yield candidates.Candidate(draw(2) * 0 + [0.75, -1], [1], [0])
        yield from (candidates.Candidate(draw(2), *system) for system in systems)

    def spoil(module, name, guess):
        monkeypatch.setattr(module, name, lambda *given: called.add(name) or guess(*given))

    spoil(candidates, "candidates", propose)
    spoil(local_solver, "descend", lambda *_: draw(2))
    spoil(local_solver, "fit_multipliers", lambda *_: draw(2))
    spoil(branching, "choose_split", lambda *_: (next(nodes), float(draw())))
    spoil(branching, "long_side", lambda *_: next(nodes))
    spoil(branching, "middle", lambda *_: float(draw()))
    # On this circle x·y is least at ±(1, -1), and the inequality leaves one of those.
    best = iob.minimize(
        lambda z: z[0] * z[1],
        [(-2, 2)] * 2,
        equalities=lambda z: z @ z - 2,
        constraints=lambda z: z[1] ** 3 - z[0] - Fraction(1, 2),
        budget=12,
    )
    assert called >= {"descend", "candidates" if has_incumbent else "choose_split"}
    assert -4 <= best.value.lo <= -1 <= best.value.hi
    assert any([1, -1] in box for box in best.clusters)
