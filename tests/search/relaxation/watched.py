"""Search a window of any model under the watch of a true trajectory from Arb."""

from collections import Counter

import numpy as np
from flint import arb

import intervalobs as iob
from intervalobs.estimation.windows import interface as window
from intervalobs.estimation.windows.discrete import DiscreteSolver
from tests.oracles import precise
from tests.search.relaxation.witness import Witness, evaluate_in_arb


def pick(random, lo, hi):
    return arb(random.choice([lo, hi, min(lo + (hi - lo) * random.random(), hi)]))


def first_bounds(model, times):
    """The prior, with finite limits on any hidden states. Those then limit the first recruits."""
    known = window.unknown_quantities(model, model.prior_box().to_pairs(), times)
    hidden = known[0, len(model.quantity_names) :]
    if len(hidden):
        hidden[:] = np.clip(hidden, 0, 500)
        known[0, 0, 1] = np.inf if model.lag == 0 else known[0, 0, 1]
        known[0, 0, 0] = 0 if model.lag == 0 else known[0, 0, 0]
    return known


def true_trajectory(random, model, steps):
    """times × nodes, with each start, constant, input and deviation often at an extreme."""
    transition = model.transition(uncertain_inputs=any(step.is_uncertain for step in steps))
    first = dict(zip(transition.quantities[::-1], first_bounds(model, 1)[0, ::-1], strict=True))
    limits = [*(first[state] for state in transition.states), *window.constant_bounds(model)]
    carried = [*transition.states, *transition.parameters]
    given = dict(zip(carried, (pick(random, *pair) for pair in limits), strict=True))
    trajectory = []
    for k, step in enumerate([*steps, None]):
        ranges = transition.ranges.copy()
        ranges[transition.inputs] = (step or steps[-1]).inputs
        if len(transition.coefficients):
            ranges[transition.coefficients] = transition.coefficients_at(steps[0].time + k)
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


def search_under_watch(random, model, series, budget=60, *, is_compiled=True):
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
    if not transition.needs_own_inputs.any():
        # The window then reads no inputs at its last time, and sets them to 0.
        ends = trajectory.to_pairs()
        ends[-1, transition.inputs] = 0
        trajectory = iob.Interval(ends[..., 0], ends[..., 1])
    witness = Witness(trajectory.reshape(-1)[: len(transition.unrolled(len(steps)).code)])
    known = first_bounds(model, len(steps) + 1)
    searcher = DiscreteSolver(model, random.choice([0.01, 1e-4]), budget)
    with witness.watching(is_compiled=is_compiled):
        goal = window.Goal(upcoming=steps[-1])
        status = searcher.solve(steps, known, window.constant_bounds(model), goal)
    witness.require_kept(status != "inconsistent", "window")
    return witness.checks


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
