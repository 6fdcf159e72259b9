import numpy as np
import pytest
from scipy.optimize import linprog

import intervalobs as iob

READINGS = [0.8, 0.75, None, 0.6]


def shares(**changes):
    """Two random walks whose sum is at most 1. The first is read."""
    options = {
        "process_noise": 0.05,
        "measurement_noise": 0.1,
        "constraints": lambda x: [x[0] + x[1] - 1],
    }
    return iob.DiscreteModel(None, lambda x, u: x[0], [(0, 1), (0, 1)], **options | changes)


def by_linear_programs(readings, time):
    """The exact hull of `shares` at one time, from these readings, one step past the last."""
    times = len(readings) + 1
    sides = [[0, 1], [0, 1], *([None, None] for _ in range(2 * times - 2))]
    for k, y in enumerate(readings):
        if y is not None:
            sides[2 * k] = [y - 0.1, y + 0.1]
    moves = np.kron(np.diff(np.eye(times), axis=0), np.eye(2))
    rows = np.vstack([moves, -moves, np.kron(np.eye(times), [1, 1])])
    limits = [0.05] * 2 * len(moves) + [1] * times
    goals = np.eye(2 * times)[2 * time : 2 * time + 2]
    return np.array(
        [[s * linprog(s * c, rows, limits, bounds=sides).fun for s in (1, -1)] for c in goals]
    )


@pytest.mark.parametrize(
    ("options", "used"),
    [({}, lambda k: k), ({"corrected": True}, lambda k: k + 1), ({"smooth": True}, lambda k: 4)],
)
def test_every_time_has_the_exact_hull(options, used):
    result = iob.estimate(shares(), iob.Series(outputs=READINGS), tolerance=1e-6, **options)
    for k, bounds in enumerate(result.bounds):
        assert bounds == pytest.approx(by_linear_programs(READINGS[: used(k)], k), abs=1e-6)
    assert "the constraint is at most 0 at every time" in result.assumptions


def test_they_hold_in_forecasts_with_outliers_and_with_a_probability():
    series, total = iob.Series(outputs=READINGS), {"sum": sum}
    results = [
        iob.forecast(shares(quantities=total), series, 0, years=3),
        iob.estimate(shares(quantities=total), series, outliers=1),
        iob.estimate(shares(quantities=total, measurement_noise=iob.Normal(0.05)), series),
    ]
    for result in results:
        assert result["sum"].hi == pytest.approx(1, abs=0.01)
        assert np.all(result["sum"].hi >= 1)


def test_they_may_be_curved_or_limit_a_state_or_a_constant_alone():
    model = iob.DiscreteModel(
        None,
        lambda x, u, p: x[0],
        [(-5, 5), (-5, 5)],
        parameters={"r": iob.Range(-1, 3), "s": iob.Range(-1, 1)},
        constraints=[lambda x, p: x @ x - p["r"] ** 2, lambda x, p: [x[1], p["r"] - 2, p["s"], -1]],
    )
    result = iob.estimate(model, iob.Series(outputs=[iob.Range(1.2, 9)]), tolerance=1e-4)
    exact = np.array([(1.2, 2), (-1.6, 0), (1.2, 2), (-1, 0)])
    assert result.bounds[-1] == pytest.approx(exact, abs=1e-3)


def test_a_contradiction_names_them():
    model = shares(constraints=lambda x: x[0] - 0.5)
    result = iob.estimate(model, iob.Series(outputs=[0.5, 0.62]))
    assert "constraints" in result.contradiction.loosen
    assert [cell.time for cell in result.contradiction.conflicting] == [1]


def test_a_simulation_keeps_to_them_or_says_which_it_broke():
    run = iob.simulate(shares(), [0.5, 0.5], steps=30)
    assert run.states.sum(axis=1).max() <= 1
    assert iob.simulate(shares(constraints=None), [0.5, 0.5], steps=30).states.sum(axis=1).max() > 1
    with pytest.raises(iob.InputError, match="breaks constraint 1 at time 0"):
        iob.simulate(shares(), [0.9, 0.9])
    with pytest.raises(iob.InputError, match="breaks constraint 1 at time 2"):
        iob.simulate(shares(process_noise=(0.1, 0.11)), [0.4, 0.3])


def test_rounding_does_not_break_an_equality():
    model = iob.DiscreteModel(
        lambda x, u: [0.75 * x[0] + x[1] / 3, 0.25 * x[0] + 2 * x[1] / 3],
        lambda x, u: x[0],
        [(0, 1), (0, 1)],
        constraints=lambda x: [sum(x) - 1, 1 - sum(x)],
    )
    assert iob.simulate(model, [0.1, 0.9], steps=50).states[-1] == pytest.approx([4 / 7, 3 / 7])


def test_twins_that_break_them_refute_nothing():
    def verdict(constraints):
        model = iob.DiscreteModel(None, lambda x, u: x**2, [(-1, 1)], constraints=constraints)
        return iob.check_observability(model, 0, 1).verdict

    assert verdict(lambda x: x - 2) == "refuted"
    assert verdict(lambda x: -x) != "refuted"


def test_what_cannot_work_is_refused():
    series = iob.Series(outputs=READINGS)
    with pytest.raises(iob.InputError, match="least-squares does not keep"):
        iob.estimate(shares(), series, method="least-squares")
    for noise in (0.1, iob.Normal(0.1)):
        with pytest.raises(iob.InputError, match="no state in the prior meets"):
            iob.estimate(shares(constraints=lambda x: 3 - sum(x), measurement_noise=noise), series)
    with pytest.raises(iob.InputError, match="constraints needs a function"):
        shares(constraints=[0, 1])
