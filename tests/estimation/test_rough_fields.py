import numpy as np
import pytest

import intervalobs as iob


@pytest.mark.parametrize(
    "growth",
    [
        lambda x: 0.8 * x * (1 - (x / 1000) ** 1.5),
        lambda x: 0.8 * x * (1 - (x / 1000) ** 0.4),
        lambda x: 0.8 * x * (1 - iob.sqrt(x / 1000)),
        lambda x: 20 * iob.sqrt(x) - 0.7 * x,
        lambda x: -0.5 * x * iob.log(x / 1000),
    ],
)
def test_totals_bound_a_stock_whose_field_ends_at_zero(growth):
    model = iob.ContinuousModel(
        lambda x, u: [growth(x[0]) - 0.3 * u * x[0]],
        lambda x, u: [0.3 * u * x[0]],
        [(0, 1000)],
        effort=1,
        sampling="total",
        measurement_factor=(0.95, 1.05),
    )
    run = iob.simulate(model, [600], steps=4)
    result = iob.estimate(model, run.series)
    assert np.all((result.lower <= run.states) & (run.states <= result.upper))
    assert np.all((result.lower >= 0) & (result.upper <= 1000))
    assert result.upper[-1] - result.lower[-1] < 0.1 * run.states[-1]


@pytest.mark.parametrize("method", ["bounded-error", "least-squares"])
def test_infinite_bounds_are_never_converged(method):
    model = iob.DiscreteModel(
        lambda x, u: [1 / x[0]], lambda x, u: x, [(-1, 1)], quantities={"q": lambda x: 1 / x[0]}
    )
    series = iob.Series(inputs=[0, 0], outputs=[None, None])
    results = [
        iob.estimate(model, series, method=method, budget=20),
        iob.estimate(model, series, smooth=True, budget=20),
        iob.forecast(model, series, 0, 2, budget=20),
    ]
    for result in results:
        assert np.isinf(result.bounds).any(axis=(1, 2)).all()
        assert set(result.status) == {"budget"}


def test_a_flow_that_blows_up_is_not_converged():
    model = iob.ContinuousModel(lambda x, u: x**2, lambda x, u: x, [(2, 3)], sampling="total")
    series = iob.Series(inputs=[0, 0], outputs=[None, None])
    result = iob.estimate(model, series)
    assert np.isinf(result.upper[1:]).all()
    assert result.status[1:] == ("budget", "budget")
    assert set(iob.forecast(model, series, 0, 1).status) == {"budget"}
