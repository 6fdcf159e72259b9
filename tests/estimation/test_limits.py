import numpy as np
import pytest

import intervalobs as iob
from intervalobs.estimation.windows.discrete import DiscreteSolver
from intervalobs.models import window_size
from intervalobs.search.relaxation import solver
from tests.histories import paper_stock

DEVIATIONS = {"catch": (0.95, 1.05), "recruitment": (0.7, 1.4), "survival": (0.98, 1.02)}


def long_lived(ages=50):
    law = iob.Recruitment("beverton-holt", 1, 0.001)
    return iob.AgeStructuredModel([1] * ages, 0.1, 0.1, law, plus_group=True, deviations=DEVIATIONS)


@pytest.fixture
def low_limit(monkeypatch):
    for module in (solver, window_size):
        monkeypatch.setattr(module, "MAX_COLUMNS", 2500)


def columns(model, steps, uncertain=False):
    return model.transition(uncertain_inputs=uncertain).unrolled(steps).columns


@pytest.mark.parametrize("uncertain", [False, True])
@pytest.mark.parametrize("ages", [20, 50, 100])
def test_the_longest_window_is_counted_exactly(ages, uncertain, low_limit):
    model = long_lived(ages)
    longest = window_size.fitting_steps(model, 1000, uncertain_inputs=uncertain)
    assert columns(model, longest, uncertain) <= solver.MAX_COLUMNS
    assert columns(model, longest + 1, uncertain) > solver.MAX_COLUMNS
    assert columns(model, model.default_horizon) <= solver.MAX_COLUMNS


def test_a_hundred_ages_fit_a_window_that_sees_every_cohort():
    assert window_size.fitting_steps(long_lived(100), 102, uncertain_inputs=True) == 102


def test_a_large_stock_gets_a_short_default_horizon():
    assert [long_lived(ages).default_horizon for ages in (5, 20, 50)] == [12, 22, 12]


STEADY, LATE_RANGE = iob.Series(effort=[1] * 60), iob.Series(effort=[1] * 59 + [iob.Range(1, 2)])


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda m: iob.estimate(m, STEADY, 52), "estimate needs a window of 52"),
        (lambda m: iob.estimate(m, STEADY, 30, smooth=True), "smoothing needs a window of 60"),
        (lambda m: iob.forecast(m, STEADY, 1, 40, horizon=30), "forecast needs a window of 60"),
        (lambda m: iob.safe_effort(m, STEADY, 1, 40, horizon=30), "forecast needs"),
        (lambda m: iob.estimate(m, LATE_RANGE, 45), "with uncertain inputs"),
        (lambda m: iob.forecast(m, STEADY, iob.Range(1, 2), 2, horizon=42), "uncertain inputs"),
        (lambda m: iob.estimate(m, LATE_RANGE, method="least-squares"), "one number"),
        (lambda m: iob.estimate(m, iob.Series([1] * 3000), 3000, "least-squares"), "3000 steps"),
        (lambda m: iob.forecast(m, STEADY, [1, -1]), "negative"),
        (lambda m: iob.simulate(m, steps=10**12), "the limit is"),
        (lambda m: iob.check_observability(m, 1, 10**12), "above the limit"),
    ],
)
def test_a_limit_is_checked_before_any_step(work, message, monkeypatch, low_limit):
    solve = DiscreteSolver.solve

    def first_time_only(self, steps, *more):
        assert not steps
        return solve(self, steps, *more)

    monkeypatch.setattr(DiscreteSolver, "solve", first_time_only)
    with pytest.raises(iob.InputError, match=message):
        work(long_lived())


def test_a_long_horizon_is_fine_on_a_short_series():
    assert iob.estimate(long_lived(3), STEADY[:2], 10**6).horizon == 10**6


def test_the_default_horizon_fits_every_kind_of_window(monkeypatch):
    model = iob.AgeStructuredModel(**paper_stock(), deviations=DEVIATIONS)
    run = iob.simulate(model, [2000, 900, 300], 2, steps=9)
    limit = columns(model, 7)
    for module in (solver, window_size):
        monkeypatch.setattr(module, "MAX_COLUMNS", limit)
    options = {"budget": 20}
    smoothed = iob.estimate(model, run.series, smooth=True, **options)
    assert smoothed.horizon == 7
    assert np.all((smoothed.lower <= run.states) & (run.states <= smoothed.upper))
    future = iob.forecast(model, run.series[:6], iob.Range(1.9, 2.1), 3, **options)
    assert np.all((future.lower <= run.states[6:]) & (run.states[6:] <= future.upper))
    estimator = iob.Estimator(model, **options)
    for k, catch in enumerate(run.series.catch):
        assert run.states[k + 1] in estimator.update(2 if k < 7 else (1.9, 2.1), catch)
    estimator.update(2, 1e9)
    assert estimator.result().contradiction.time == 10


def test_a_forecast_checks_its_inputs_first():
    model = iob.DiscreteModel(lambda x, u: x + u[0] * u[1], lambda x, u: x, [(0, 1)], inputs=2)
    with pytest.raises(iob.InputError, match="takes 2 inputs"):
        iob.forecast(model, iob.Series(inputs=[[0, 0]]), [1, 2, 3], progress=pytest.fail)
