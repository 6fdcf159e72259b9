"""The papers' own runs are in tests/reproduction; these are the other variants and the edges."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import intervalobs as iob
from intervalobs.models.continuous import published
from intervalobs.observers.chart import Chart

ZONES = {"start": [5, 3], "guess": [4, 6]}
STAGES = {"start": [21, 20, 15], "guess": [35, 40, 10]}


def clear_of_the_fold():
    model = published.guiro_2009_stages()
    return model.on_domain(model.scaled_box(1, 50))


@pytest.mark.parametrize(
    ("options", "outcome", "time"),
    [
        ({"extension": "f", "jacobian_at": "estimate"}, "singular-jacobian", 0.128211),
        ({"extension": "none", "jacobian_at": "projection"}, "blow-up", 0.23515),
    ],
)
def test_early_ends_have_their_time_and_no_nan(options, outcome, time):
    run = iob.observe(clear_of_the_fold(), theta=17, **STAGES, **options)
    assert (run.outcome, run.end_time) == (outcome, pytest.approx(time, rel=1e-5))
    assert np.isfinite(run.states).all()
    assert (run.times[-1], run.settling_time) == (run.end_time, None)
    assert "no guarantee" in repr(run)


def test_projection_does_not_save_the_explicit_gain():
    model, states = published.el_mazoudi_2008(), ([5, 8, 10, 10, 8], [6, 4, 5, 10, 8])
    only_f, whole = (
        iob.observe(
            model,
            observer="explicit-gain",
            theta=15,
            start=states[0],
            guess=states[1],
            extension=e,
            duration=10,
        )
        for e in ("phi", "f")
    )
    assert (only_f.outcome, only_f.end_time) == ("blow-up", pytest.approx(0.3323, rel=0.01))
    assert (whole.outcome, whole.errors[-1]) == ("not-converged", pytest.approx(1091830, rel=1e-4))


def test_a_near_guess_needs_no_extension():
    model = published.guiro_2009_zones()
    run = iob.observe(model, theta=4, **ZONES, extension="none", duration=5)
    assert (run.peak_error, run.settling_time) == pytest.approx((12.5628, 3.578), rel=2e-3)


def test_outcomes_do_not_depend_on_the_unit():
    model = published.guiro_2009_zones(capacity=[1e10, 2.2e9], domain=iob.Triangle(2e10))
    states = {"start": [5e9, 3e9], "guess": [1e10, 5e9], "duration": 6}
    assert iob.observe(model, theta=4, **states).outcome == "converged"
    run = iob.observe(model, theta=4, **states, extension="none")
    assert (run.outcome, run.end_time) == ("blow-up", pytest.approx(0.115884, rel=1e-4))


def test_inverse_keeps_its_branch_and_stops_at_the_fold():
    chart, near, sizes = Chart(published.guiro_2009_stages()), np.full(3, 20.0), np.ones(3)
    twin = np.array([0.06, 0.268776194467728, 0.241666866243564])
    image = chart.at(twin, 0.5).image
    assert chart.invert(image, 0.5, near, -1, sizes) == pytest.approx(twin)
    assert chart.invert(image, 0.5, near, 1, sizes) == pytest.approx([0.14, 0.2312238, 0.2591913])
    fold = chart.at(chart.invert(np.add(image, [0, 0, 1]), 0.5, near, 1, sizes), 0.5)
    assert fold.image[:2] == pytest.approx(image[:2])
    assert abs(np.linalg.det(fold.jacobian)) < 1e-15


@pytest.mark.parametrize("method", ["high-gain", "kalman-like"])
def test_own_model_with_a_curved_output(method):
    model = iob.ContinuousModel(
        lambda x, u: [x[1], u - iob.sin(x[0])],
        lambda x, u: iob.log(x[0] + 2),
        [(-1, 1), (-1, 1)],
        names=["angle", "speed"],
    )
    run = iob.observe(
        model, observer=method, theta=6, start=[0.5, 0], guess=[-0.5, 0.5], duration=5
    )
    assert run.outcome == "converged"
    assert run["speed"][-1] == pytest.approx(run.reference[-1, 1], abs=1e-6)


def test_undefined_field_work_limit_and_blind_output():
    draining = iob.ContinuousModel(
        lambda x, u: [-1 - 0 * iob.sqrt(x[0])], lambda x, u: x[0], [(0, 2)]
    )
    run = iob.observe(draining, theta=1, start=[1], guess=[1.5])
    assert (run.outcome, run.end_time) == ("stalled", pytest.approx(1, abs=1e-3))
    assert np.isfinite(run.states).all()
    zones = published.guiro_2009_zones()
    assert iob.observe(zones, theta=4, **ZONES, budget=30).outcome == "budget"
    for coordinates in "xz":
        apart = published.guiro_2009_zones(migration=0)
        run = iob.observe(apart, theta=4, **ZONES, coordinates=coordinates)
        assert (run.outcome, run.end_time) == ("singular-jacobian", 0)


@pytest.mark.parametrize(
    ("method", "effort"),
    [
        ("explicit-gain", lambda time: 1 + math.sin(time) / 2),
        ("high-gain", iob.Schedule([0, 1, 2], [1, 0, 2])),
    ],
)
def test_varying_effort(method, effort):
    model = published.guiro_2008(effort=effort)
    run = iob.observe(
        model, observer=method, theta=3, start=[12, 10, 8], guess=[10, 12, 6], duration=12
    )
    assert run.outcome == "converged"
    assert run.effort.tolist() == [effort(time) for time in run.times]


@pytest.mark.parametrize(
    ("method", "efforts", "output", "interpolation", "error"),
    [
        ("explicit-gain", (1, 2), "catch-per-effort", "cubic", 0.01),
        ("high-gain", (1, 2), "catch", "cubic", 0.01),
        ("high-gain", (1, 2), "catch", "linear", 0.2),
        ("kalman-like", (2, 2), "catch", "cubic", 0.01),
    ],
)
def test_irregular_and_missing_catches(method, efforts, output, interpolation, error):
    model = published.guiro_2008(output=output)
    times = np.cumsum([0, *[0.1, 0.2, 0.15] * 12])
    effort, states = np.where(times < 1, *efforts), [np.array([21.0, 20, 15])]
    for k, step in enumerate(np.diff(times)):
        field = lambda _, x, k=k: model.traced_field.at([*x, effort[k]])  # noqa: E731
        states.append(solve_ivp(field, (0, step), states[-1], rtol=1e-10).y[:, -1])
    catch = 0.15 * effort * np.array(states)[:, 2]
    catch[[0, 10, 11, -1]] = math.nan
    series = iob.Series(effort, catch, times=2000 + times)
    run, blind = (
        iob.observe(
            model, series, observer=name, theta=theta, guess=[5, 5, 5], interpolation=interpolation
        )
        for name, theta in ((method, 3), ("explicit-gain", 0))
    )
    assert (run.outcome, run.times.tolist()) == ("finished", series.times.tolist())
    assert np.abs(run.states[-1] - states[-1]).max() < error
    assert np.abs(blind.states[-1] - states[-1]).max() > 1
    assert "33 of 37 rows" in run.notes[0]
    with pytest.raises(iob.InputError, match="no truth"):
        _ = run.errors


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({}, {"observer": "luenberger"}, "unknown observer"),
        ({}, {"observer": "explicit-gain"}, "needs a stage-structured model"),
        ({}, {"theta": -1}, "theta: -1 is negative"),
        ({}, {"theta": 1e90}, "overflow"),
        ({"domain": [(0, math.inf)] * 2}, {"start": None}, "give the start"),
        ({}, {"guess": [1]}, "guess needs 2 numbers"),
        ({}, {"guess": [1, math.nan]}, "guess"),
        ({}, {"duration": 0}, "duration is 0"),
        ({}, {"noise": 1}, "only for the kalman-like"),
        ({}, {"observer": "kalman-like", "weight": [[1, 2], [2, 1]]}, "positive definite"),
        ({}, {"observer": "kalman-like", "weight": 1e308}, "weight is above the limit"),
        ({}, {"observer": "kalman-like", "weight": np.eye(2) * 1e308}, "above the limit"),
        ({}, {"extension": "f", "coordinates": "z"}, "coordinates z need"),
        ({}, {"jacobian_at": "projection"}, "Jacobian at the estimate"),
        ({}, {"series": iob.Series(1, [1, 2])}, "start is only for a simulated stock"),
        ({}, {"series": iob.Series(1, [1, None]), "start": None}, "at least two catches"),
        ({"effort": (1, 2)}, {}, "only known as a range"),
        ({"effort": math.cos}, {}, "constant between jumps"),
        ({"effort": iob.Schedule([0, 1], [1, 2])}, {"observer": "kalman-like"}, "constant effort"),
        ({"catchability": (1, 2)}, {}, "catchability as one number"),
    ],
)
def test_refusals(changes, options, message):
    arguments = {"observer": "high-gain", "theta": 4, **ZONES} | options
    with pytest.raises(iob.InputError, match=message):
        iob.observe(published.guiro_2009_zones(**changes), **arguments)
