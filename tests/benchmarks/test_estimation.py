"""A small share of the `estimation` benchmark, and a check on its references."""

import numpy as np
import pytest

import intervalobs as iob
from benchmarks import spreads
from benchmarks.solvers.standard_models import MODELS
from benchmarks.standard_systems import SYSTEMS, History, System, simulate


@pytest.mark.parametrize("name", SYSTEMS)
def test_each_model_holds_the_states_simulated_apart(name):
    system, history = SYSTEMS[name], simulate(name, 0)
    model, series = MODELS[name](system.inputs[:2], history.readings[:2])
    bounds = iob.estimate(model, series, budget=0).bounds
    assert history.states[:3] in iob.Interval(bounds[..., 0], bounds[..., 1])


def test_sequential_lp_finds_a_spread_known_in_closed_form():
    system = System(
        lambda x, u, w, _: [x[0] + w[0], x[1] / 2 + w[1]],
        lambda x, u, _: [x[0]],
        prior=[(-40, 40)] * 2,
        start=[0, 0],
        disturbance=[1, 1],
        noise=0.5,
        inputs=np.empty((2, 0)),
    )
    history = History(np.zeros((3, 2)), np.zeros((2, 1)), np.full((2, 1), 0.5))
    found = spreads.sequential_lp(system, history)
    assert found == pytest.approx(np.array([[-1.5, 1.5], [-11.5, 11.5]]), rel=1e-3)
