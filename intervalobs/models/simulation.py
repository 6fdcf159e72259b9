"""Run a model forward in floats, drawing its deviations at random. Nothing here is proved."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import as_box
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.gaussian import LogNormal, Normal
from intervalobs.data.noise import Pick
from intervalobs.data.ranges import Range, as_range, is_sequence
from intervalobs.data.series import Observation, Series, as_times, require_steps
from intervalobs.errors import InputError
from intervalobs.models.age.drawing import draw_years
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.continuous.sampled import SampledModel
from intervalobs.models.discrete.model import DiscreteModel
from intervalobs.models.interface import Simulable, is_random
from intervalobs.search.options import require_count

DEFAULT_STEPS = 20


@dataclass(frozen=True)
class Simulation:
    """One possible history of a stock."""

    times: Any
    """From the first time to one step past the last row of the series."""
    states: Floats
    """times × ages."""
    quantities: dict[str, Floats]
    """The true value over time of all that `estimate` reports, unknown constants included."""
    series: Series
    """The effort and the reported catch."""


def simulate(
    model: AgeStructuredModel | DiscreteModel | ContinuousModel,
    start: Any = None,
    effort: Any = None,
    *,
    steps: int | None = None,
    seed: int = 0,
    first_time: int = 0,
    interval: Any = 1,
    by_age: bool = False,
) -> Simulation:
    """Simulate from `start`, by default the middle of the prior.

    `effort` (the inputs of a model of your own) is a list, or one number for 20 or `steps` steps.
    Deviations and unknown constants are drawn uniformly from their ranges, or by their sd.
    `by_age` also reports the catch at age, and reports surveys by age and not as totals.
    A continuous model is sampled every `interval`, by default at its own effort.
    """
    if not isinstance(model, AgeStructuredModel | DiscreteModel | ContinuousModel):
        raise InputError("model must be a model; use load_model(path) or AgeStructuredModel(...)")
    if steps is None and not is_sequence(effort):
        steps = DEFAULT_STEPS
    if steps is not None:
        require_steps(steps, "steps")
    require_count(seed, "seed", 0)
    duration = as_range(interval, "interval", positive=True).min
    stepped: Simulable = SampledModel(model) if isinstance(model, ContinuousModel) else model
    stepped.row_format.require_duration(duration)
    if effort is None:
        effort = 1 if getattr(model, "fishing_mortality", None) else 0
        if stepped.row_format.is_continuous:
            empty = (
                Observation(first_time + k * duration, (), (), {}, duration)
                for k in range(steps or 0)
            )
            effort = [stepped.input_ranges(row)[0] for row in empty]
    if not is_sequence(effort):
        effort = [effort] * int(steps or 0)
    elif steps not in (None, len(effort)):
        raise InputError(f"steps is {steps} but effort has {len(effort)} values; leave out steps")
    random = np.random.default_rng(seed)

    def draw(limits: Range | Normal | LogNormal) -> float:
        if not isinstance(limits, Range):
            error = float(limits.sd) * float(random.standard_normal())
            return math.exp(error) if isinstance(limits, LogNormal) else error
        return limits.middle if limits.is_known else float(random.uniform(limits.min, limits.max))  # type: ignore[call-overload]

    size = len(model.state_names)
    is_stock = isinstance(model, AgeStructuredModel)
    first = (stepped.prior_box() if start is None else as_box(start, "start")).mid
    if start is None and is_random(stepped):
        first = stepped.typical_start()
    if len(first) != size or (is_stock and not np.all(first >= 0)):
        wanted = "numbers of 0 or more, one for each age" if is_stock else "numbers"
        raise InputError(f"start needs {size} {wanted}")
    constants = {name: draw(limits) for name, limits in model.unknowns.items()}
    times = [first_time + k * duration for k in range(len(effort) + 1)]
    given: dict[str, Any] = {"effort" if is_stock else "inputs": effort, "times": times[:-1]}
    rows = [replace(row, duration=duration) for row in Series(**given)]
    if isinstance(model, AgeStructuredModel):
        course = _stock_course(model, first, rows, constants, draw)
    else:
        course = _course(stepped, first, rows, constants, draw)
    moments: list[_Moment] = []
    with np.errstate(all="ignore"):
        for moment in course:
            if moments and not np.all(np.abs(moment.quantities[:size]) < 1e100):
                raise InputError(
                    f"the state is undefined or passes 1e100 at step {len(moments)}; "
                    "check the start and the model"
                )
            moments.append(moment)
    outputs = [moment.outputs for moment in moments[:-1]]
    readings = {
        name: [moment.columns[name] for moment in moments[:-1]]
        for name in moments[0].columns
        if name.rpartition("_")[2].isdecimal() == by_age
    }
    columns = np.array([moment.quantities for moment in moments], dtype=float).T
    quantities = dict(zip(stepped.quantity_names, columns, strict=True))
    quantities |= {name: np.full(len(times), value) for name, value in constants.items()}
    given["catch" if is_stock else "outputs"] = outputs
    series = Series(**given, columns=readings)
    return Simulation(as_times(times), columns[:size].T.copy(), quantities, series)


class _Moment(NamedTuple):
    """One time: its true quantities, the states first, and what is read there."""

    quantities: list[float]
    outputs: list[float]
    columns: dict[str, float]


def _course(
    model: Simulable,
    state: Floats,
    rows: list[Observation],
    constants: dict[str, float],
    draw: Pick,
) -> Iterator[_Moment]:
    for row in rows:
        quantities = _true_quantities(model, state, constants, row.time)
        if row is not rows[0] and not np.all(np.abs(state) < 1e100):
            yield _Moment(quantities, [], {})
            return
        following, outputs, columns = model.draw_step(state, row, constants, draw)
        yield _Moment(quantities, outputs, columns)
        state = np.array(following, dtype=float)
    yield _Moment(
        _true_quantities(model, state, constants, rows[-1].time + rows[-1].duration), [], {}
    )


def _true_quantities(
    model: Simulable, state: Floats, constants: dict[str, float], time: Fraction
) -> list[float]:
    if not np.isfinite(state).all():
        return list(state)
    return [*state, *model.true_quantities(state, constants, time)[len(state) :]]


def _stock_course(
    stock: AgeStructuredModel,
    numbers: Floats,
    rows: list[Observation],
    constants: dict[str, float],
    draw: Pick,
) -> Iterator[_Moment]:
    """A stock's quantities may depend on the same year's draws, and its state on earlier years."""
    for year in draw_years(stock, numbers, rows, constants, draw):
        yield _Moment(year.quantities, [year.catch], year.columns)
