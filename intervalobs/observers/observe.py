"""Check the options of an observer, build it and run it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import as_range
from intervalobs.data.series import Series
from intervalobs.errors import InputError
from intervalobs.models.continuous.gains import explicit_gain
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.continuous.stage_structured import StageModel
from intervalobs.observers.canonical import ObserverInX, ObserverInZ
from intervalobs.observers.chain_gains import FixedGain, KalmanGain
from intervalobs.observers.explicit_gain import ExplicitGainObserver
from intervalobs.observers.integration import DEFAULT_BUDGET
from intervalobs.observers.observer import Observer
from intervalobs.observers.result import Run, judge
from intervalobs.observers.runner import Runner
from intervalobs.observers.scale import Scale, as_state, centre
from intervalobs.observers.sources import INTERPOLATIONS, SampledCatches, SimulatedStock, Source
from intervalobs.search.options import require_budget, require_tolerance
from intervalobs.wording import option, refuse_options

OBSERVERS = ("explicit-gain", "high-gain", "kalman-like")
EXTENSIONS = ("none", "f", "phi")
DEFAULT_DURATION = 20.0
_BUDGET_PER_STOP = 2000
_LARGEST_GAIN = 1e100


def observe(
    model: ContinuousModel,
    series: Series | None = None,
    *,
    observer: str = "high-gain",
    theta: Any = 2,
    start: Any = None,
    guess: Any = None,
    duration: float | None = None,
    extension: str = "phi",
    coordinates: str | None = None,
    jacobian_at: str | None = None,
    interpolation: str | None = None,
    gain: Any = None,
    weight: Any = None,
    noise: float | None = None,
    information: float | None = None,
    tolerance: float | None = None,
    budget: int | None = None,
) -> Run:
    """Point estimates, with no guarantee, from a `series` or from a stock simulated from `start`.

    `start` is by default a quarter of the way up the domain D, and `guess`, x̂(0), its centre.
    `extension` says what is evaluated at the projection onto D: nothing, the whole field "f", or
    only "phi" (for the explicit gain, F).
    `gain` replaces the explicit gain's formula. `weight`, `noise` and `information` are the
    Kalman-like observer's Q, r and S(0). `budget` counts evaluations of the rate.
    """
    _check_model(model)
    _require_choice(observer, "observer", OBSERVERS)
    _require_choice(extension, "extension", EXTENSIONS)
    require_budget(budget)
    theta = as_range(theta, option("theta")).middle
    if theta > _LARGEST_GAIN ** (1 / model.size):
        raise InputError(
            f"{option('theta')} is {theta:g}, so large that the gains overflow; give a smaller one"
        )
    if observer != "kalman-like":
        refuse_options(
            "the kalman-like observer", weight=weight, noise=noise, information=information
        )
    first = centre(model) if guess is None else as_state(guess, model, option("guess"))
    if first is None:
        raise InputError("the domain is unbounded, so it has no centre; give a guess")
    source = _source(model, series, start, duration, interpolation, first)
    scale = Scale(model, first, *([source.stock] if series is None else []))
    tolerance = scale.tolerance(tolerance)
    system: Observer
    with np.errstate(all="ignore"):
        if observer == "explicit-gain":
            refuse_options("observers that use Φ", coordinates=coordinates, jacobian_at=jacobian_at)
            vector = explicit_gain(model, theta) if gain is None else as_state(gain, model, "gain")
            if not isinstance(model, StageModel):
                raise InputError("a gain of your own needs a stage-structured model")
            system = ExplicitGainObserver(
                model, np.array(vector, dtype=float), extension, first, scale.sizes
            )
        else:
            refuse_options("the explicit-gain observer", gain=gain)
            law = _gain_law(observer, model.size, theta, weight, noise, information)
            system = _canonical(
                model, law, source, extension, coordinates, jacobian_at, first, scale
            )
        runner = Runner(system, source, scale, first)
        usual_budget = DEFAULT_BUDGET + _BUDGET_PER_STOP * (len(source.stops) - 2)
        early_end = runner.run(usual_budget if budget is None else budget)
    states = np.array(runner.estimates)
    truth = np.array(runner.stocks) if series is None else None
    return Run(
        observer,
        np.array(runner.times),
        model.state_names,
        states,
        truth,
        np.array([source.effort.at(time) for time in runner.times]),
        early_end or judge(states, truth, tolerance),
        runner.end_time,
        tolerance,
        (*source.notes, *_departures(model, runner, truth)),
    )


def _check_model(model: ContinuousModel) -> None:
    if not isinstance(model, ContinuousModel):
        raise InputError("observe needs a continuous-time model; use estimate for a discrete one")
    if model.unknowns:
        raise InputError(f"an observer needs {next(iter(model.unknowns))} as one number")
    if len(model.traced_output.outputs) != 1:
        raise InputError("an observer needs a model with exactly one output")


def _require_choice(value: object, name: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise InputError(f"unknown {option(name)} {value!r}; use {' or '.join(map(repr, choices))}")


def _source(
    model: ContinuousModel,
    series: Series | None,
    start: Any,
    duration: float | None,
    interpolation: str | None,
    guess: Floats,
) -> Source:
    if series is None:
        if start is None and centre(model) is None:
            raise InputError("the domain is unbounded; give the start of the stock to simulate")
        start = model.domain.place([0.25] * model.size) if start is None else start
        refuse_options("a series", interpolation=interpolation)
        duration = DEFAULT_DURATION if duration is None else duration
        require_tolerance(duration, option("duration"))
        return SimulatedStock(model, as_state(start, model, option("start")), float(duration))
    if not isinstance(series, Series):
        raise InputError("series must be a Series; use read_series(path) or Series(...)")
    refuse_options("a simulated stock", start=start, duration=duration)
    interpolation = "cubic" if interpolation is None else interpolation
    _require_choice(interpolation, "interpolation", INTERPOLATIONS)
    return SampledCatches(model, series, interpolation, guess)


def _gain_law(
    observer: str,
    size: int,
    theta: float,
    weight: Any,
    noise: float | None,
    information: float | None,
) -> FixedGain | KalmanGain:
    if observer == "high-gain":
        return FixedGain(size, theta)
    # The defaults are those of Guiro, Iggidr, Ngom and Touré (2008).
    return KalmanGain(
        size,
        theta,
        1.0 if weight is None else weight,
        0.2 if noise is None else noise,
        1e-10 if information is None else information,
    )


def _canonical(
    model: ContinuousModel,
    law: FixedGain | KalmanGain,
    source: Source,
    extension: str,
    coordinates: str | None,
    jacobian_at: str | None,
    guess: Floats,
    scale: Scale,
) -> Observer:
    is_constant = source.effort.is_constant
    if isinstance(law, KalmanGain) and not is_constant:
        raise InputError(
            "the kalman-like observer needs a constant effort; use high-gain or explicit-gain"
        )
    if not source.is_stepwise:
        raise InputError(
            "the high-gain observer needs an effort that is constant between jumps; "
            "give a schedule, or use explicit-gain"
        )
    if coordinates is None:
        coordinates = "z" if extension == "phi" and is_constant and jacobian_at is None else "x"
    _require_choice(coordinates, "coordinates", ("x", "z"))
    if coordinates == "z":
        refuse_options("the coordinates x", jacobian_at=jacobian_at)
        if extension == "f" or not is_constant:
            raise InputError(
                "the coordinates z need a constant effort, and the extension 'none' or 'phi'; "
                "use the coordinates x"
            )
        effort = source.effort.at(source.stops[0])
        return ObserverInZ(model, law, extension, guess, scale.sizes, effort)
    if jacobian_at is None:
        jacobian_at = "projection" if extension == "f" else "estimate"
    _require_choice(jacobian_at, "jacobian_at", ("estimate", "projection"))
    if extension == "phi" and jacobian_at == "projection":
        raise InputError(
            "the extension 'phi' needs the Jacobian at the estimate; "
            "use the extension 'f' or 'none'"
        )
    return ObserverInX(model, law, extension, guess, scale.sizes, jacobian_at)


def _departures(model: ContinuousModel, runner: Runner, truth: Floats | None) -> list[str]:
    """An extended field is wrong outside D, so it matters who is out there."""

    def is_outside(state: Floats) -> bool:
        return not np.allclose(model.domain.project(state), state, rtol=1e-6, atol=1e-9)

    notes = []
    if truth is not None and any(map(is_outside, truth[:: max(1, len(truth) // 200)])):
        notes.append("The simulated stock is not always in the domain, where extensions are exact.")
    if is_outside(runner.estimates[-1]):
        notes.append("The last estimate lies outside the domain.")
    return notes
