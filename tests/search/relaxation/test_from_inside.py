"""Windows of random models, searched under the watch of a true trajectory from Arb."""

from collections import Counter
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from flint import arb
from hypothesis import assume, given, settings

import intervalobs as iob
from intervalobs.estimation import discrete_window as window
from intervalobs.models.transition import TransitionBuilder
from intervalobs.search.relaxation import solver
from tests.histories import LAWS, random_history
from tests.oracles import precise
from tests.random_models import FORMULAS, random_own_history
from tests.search.relaxation import lp_kernels
from tests.search.relaxation.witness import ExcludedError, Witness, evaluate_in_arb
from tests.strategies import RANDOMS, examples


def pick(random, lo, hi):
    return arb(random.choice([lo, hi, min(lo + (hi - lo) * random.random(), hi)]))


def true_trajectory(random, model, steps):
    """times × nodes, with each start, constant, input and deviation often at an extreme."""
    transition = model.transition(uncertain_inputs=any(step.is_uncertain for step in steps))
    limits = np.concatenate([model.prior_box().to_pairs(), window.constant_bounds(model)])
    carried = [*transition.states, *transition.parameters]
    given = dict(zip(carried, (pick(random, *pair) for pair in limits), strict=True))
    trajectory = []
    for k, step in enumerate([*steps, None]):
        ranges = transition.ranges.copy()
        ranges[transition.inputs] = step.inputs if step else 0.0
        if len(transition.coefficients):
            ranges[transition.coefficients] = model.yearly_bounds(steps[0].time + k)
        values = evaluate_in_arb(
            transition.plan.code,
            lambda node, g=given, r=ranges: g[node] if node in g else pick(random, *r[node]),
        )
        trajectory.append(iob.Interval.from_arb(values))
        following = (values[node] for node in transition.next_states)
        given = given | dict(zip(transition.states, following, strict=True))
    return transition, iob.Interval(trajectory)


def readings_of(random, true):
    """Limits that hold the true outputs, often only just."""
    room = np.abs(true.mid) * random.choice([0, 1e-3, 0.1, 0.1])
    sides = np.array([random.choice([(0, 1), (1, 0), (1, 1)]) for _ in true])
    limits = np.stack([true.lo - sides[:, 0] * room, true.hi + sides[:, 1] * room], axis=1)
    limits[[random.random() < 0.3 for _ in true]] = -np.inf, np.inf
    return limits


def search_under_watch(random, model, series, budget=60):
    """The number of checks of each kind; none if Arb cannot follow the trajectory drawn."""
    steps = [window.step_data(model, row) for row in series]
    with precise(800):
        transition, trajectory = true_trajectory(random, model, steps)
    if not np.isfinite(trajectory.to_pairs()).all():
        return Counter()
    steps = [
        step._replace(outputs=readings_of(random, values[transition.outputs]))
        for step, values in zip(steps, trajectory, strict=False)
    ]
    witness = Witness(trajectory.reshape(-1)[: len(transition.unrolled(len(steps)).code)])
    known = window.unknown_quantities(model, model.prior_box().to_pairs(), len(steps) + 1)
    searcher = window.WindowSolver(model, random.choice([0.01, 1e-4]), budget)
    with witness.watching():
        status = searcher.solve(steps, known, window.constant_bounds(model))
    witness.require_kept(status != "inconsistent", "window")
    return witness.checks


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
        solver._TWO_LANES_FROM
    )
    assume(search_under_watch(random, history.model, history.series))


def logistic_map():
    return iob.DiscreteModel(
        lambda x, u, p: [p["r"] * x[0] * (1 - x[0])],
        lambda x, u, p: [iob.sin(3 * x[0])],
        prior=[("0.1", "0.9")],
        process_noise="0.01",
        parameters={"r": iob.Range(2, 3)},
        quantities={"rate": lambda x, p: p["r"]},
        inputs=0,
    )


def watch_logistic_maps():
    series = iob.Series(outputs=[None] * 3)
    runs = (search_under_watch(Random(seed), logistic_map(), series) for seed in range(6))
    return sum(runs, Counter())


def test_the_watch_sees_every_kind_of_step():
    checks = watch_logistic_maps()
    assert all(checks[kind] > 5 for kind in ("ranges", "rows", "forms", "box", "leaf", "window"))


def test_the_watch_sees_a_result_with_no_node_of_its_own(monkeypatch):
    monkeypatch.setattr(TransitionBuilder, "_own_node", lambda self, term: term)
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
