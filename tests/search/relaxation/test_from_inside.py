"""Windows of random models, searched under the watch of a true trajectory from Arb."""

from collections import Counter
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given, settings

import intervalobs as iob
from intervalobs.models.transition import TransitionBuilder
from intervalobs.search.relaxation import solver
from tests.histories import LAWS, random_history
from tests.random_models import FORMULAS, random_own_history
from tests.search.relaxation import lp_kernels
from tests.search.relaxation.watched import logistic_map, search_under_watch
from tests.search.relaxation.witness import ExcludedError
from tests.strategies import RANDOMS, examples


@pytest.mark.parametrize("law", LAWS)
@settings(max_examples=examples(5))
@given(random=RANDOMS)
def test_no_step_excludes_a_true_stock(law, random):
    history = random_history(random, law)
    assume(search_under_watch(random, history.model, history.series))


@settings(max_examples=examples(40))
@given(RANDOMS)
def test_no_step_excludes_a_true_trajectory_of_a_users_model(random):
    history = random_own_history(random)
    assume(search_under_watch(random, history.model, history.series))


@settings(max_examples=examples(2))
@given(RANDOMS)
def test_no_step_of_either_thread_excludes_a_true_trajectory(random):
    history = random_own_history(random, states=5, steps=10, formulas=FORMULAS[:5])
    assert history.model.transition(uncertain_inputs=False).unrolled(10).columns >= (
        solver._TWO_WORKERS_FROM
    )
    assume(search_under_watch(random, history.model, history.series))


def watch_logistic_maps():
    series = iob.Series(outputs=[None] * 3)
    runs = (search_under_watch(Random(seed), logistic_map(), series) for seed in range(6))
    return sum(runs, Counter())


def test_the_watch_sees_every_kind_of_step():
    checks = watch_logistic_maps()
    assert all(checks[kind] > 5 for kind in ("ranges", "rows", "forms", "box", "leaf", "window"))


def test_the_watch_sees_a_result_with_no_node_of_its_own(monkeypatch):
    monkeypatch.setattr(TransitionBuilder, "_own_node", lambda self, term, _varying: term)
    # The solver would refuse such a target by itself.
    monkeypatch.setattr(solver, "UNUSED", -1)
    with pytest.raises(ExcludedError):
        watch_logistic_maps()


def test_the_watch_sees_a_row_that_is_a_little_too_tight(monkeypatch):
    propagate = lp_kernels.propagate

    def drawing_too_tightly(work, lp, ranges):
        is_possible = propagate(work, lp, ranges)
        lp.rows["drawn_hi"] *= 1 - np.sign(lp.rows["drawn_hi"]) * float(Fraction(1, 1000))
        return is_possible

    monkeypatch.setattr(lp_kernels, "propagate", drawing_too_tightly)
    with pytest.raises(ExcludedError, match="rows"):
        watch_logistic_maps()
