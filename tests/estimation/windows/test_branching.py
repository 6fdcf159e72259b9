"""Continuous models with unknown constants, against trajectories that SciPy finds."""

import numpy as np
import pytest
from scipy.optimize import brentq

import intervalobs as iob
from benchmarks import unknown_constants
from benchmarks.solvers.sampling import as_estimated
from intervalobs.cli.app import run

ZONES = unknown_constants.PROBLEMS["two zones: capacity"]._replace(prior=[(0, 8), (1, 3)])
SCHAEFER = unknown_constants.PROBLEMS["Schaefer: r, K"]
SCHAEFER = SCHAEFER._replace(ranges={"r": (0.4, 0.6), "K": (80, 120)}, efforts=SCHAEFER.efforts[:4])


def last_bounds(result):
    return np.delete(result.bounds[-1], result.quantities.index("total"), axis=0).T


@pytest.mark.parametrize("problem", [ZONES, SCHAEFER._replace(is_total=False)])
def test_converged_bounds_are_within_the_tolerance_of_admissible_trajectories(problem):
    catches = unknown_constants.simulate(problem)
    ends = unknown_constants.admissible_ends(problem, catches)
    result = iob.estimate(*as_estimated(problem, catches), tolerance=0.03)
    lower, upper = last_bounds(result)
    assert result.status == "converged"
    assert np.all((lower <= ends) & (ends <= upper))
    assert np.all(upper - lower <= 1.06 * np.ptp(ends, axis=0))


def test_with_no_budget_the_bounds_are_valid_but_the_constant_is_not_learnt():
    result = iob.estimate(*as_estimated(ZONES, unknown_constants.simulate(ZONES)), budget=0)
    assert result.status[-1] == "budget"
    assert result["K"][-1].lo < 9
    assert result["K"][-1].hi > 12


def decay(**options):
    return iob.ContinuousModel(
        lambda x, u, p: -(p["m"] + u) * x,
        lambda x, u, p: x,
        [(1, 2)],
        parameters={"m": iob.Range(0, 1)},
        measurement_factor=(0.95, 1.05),
        **options,
    )


def test_an_outlier_is_named_and_hindsight_has_the_closed_form():
    readings = 1.5 * np.exp(-0.4 * np.arange(5)) * [1, 1, 2, 1, 1]
    result = iob.estimate(decay(), iob.Series(0, readings), outliers=1, smooth=True)
    slack = np.log(1.05 / 0.95) / 4
    assert result.wrong_catches == (2,)
    assert result.status == "converged"
    assert iob.Interval(0.4 - slack, 0.4 + slack) in result["m"][0]
    assert result["m"][0].width < 2.04 * slack


def test_a_safe_effort_is_just_below_the_closed_form():
    series = iob.Series(0, 1.5 * np.exp(-0.4 * np.arange(3)))
    advice = iob.safe_effort(decay(), series, 0.05, 2)
    # The least stock has the greatest m, and starts from the greatest first state.
    first = 1.5 / 0.95
    m = np.log(first / (series.catch[2] / 1.05)) / 2
    exact = np.log(first * np.exp(-5 * m) / 0.05) / 2
    assert 0.98 * exact <= advice.effort <= exact
    assert (advice.quantity, advice.times) == ("total", (3, 4, 5))


def test_the_limit_holds_between_whole_times():
    # The first state circles once in each unit of time, and is 2 - effort half-way.
    turn = 2 * np.pi
    model = iob.ContinuousModel(
        lambda x, u: [turn * x[1], turn * (2 - u / 2 - x[0])],
        lambda x, u: x[0],
        [(2, 2), (0, 0)],
        names=["level", "speed"],
    )
    advice = iob.safe_effort(model, iob.Series(0, [None]), 1.5, 1, quantity="level")
    assert 0.45 <= advice.effort <= 0.5
    assert "level at or above 1.5 at every moment from time 1 to 2" in advice.message
    with pytest.raises(iob.InputError, match="only on total, level, speed"):
        iob.safe_effort(model, iob.Series(0, [None]), 1, 1, quantity="spawning")


def test_a_safe_effort_from_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.toml").write_text(
        'format = 1\nkind = "two-zone"\ngrowth = [1, 1]\ncapacity = [10, 10]\n'
        "migration = [0, 0]\ncatchability = 1\neffort = 0\n"
        "[prior]\nlower = 10\nupper = 10\n"
    )
    (tmp_path / "s.csv").write_text("time,effort,catch\n0,0,\n")
    command = "forecast model.toml s.csv --limit 8 --years 1 --quantity fished --report r.html"
    assert run(command.split()) == 0
    exact = brentq(lambda e: (1 - e) / (1 - e * np.exp(e - 1)) - 0.8, 0.1, 0.9)
    assert f"effort of {np.floor(1000 * exact) / 1000:g} is proved" in capsys.readouterr().out
    assert '<dt title="fished at time' in (tmp_path / "r.html").read_text("utf-8")
    assert run(command.replace("--limit 8", "--limit 11").split()) == 1
    assert "fished is already lower" in " ".join(capsys.readouterr().out.split())
