"""Where an observer's output comes from: a simulated stock, or sampled catches."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import Range
from intervalobs.data.series import Series, time_label
from intervalobs.errors import InputError
from intervalobs.models.continuous.effort import Effort, Schedule
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.continuous.stage_structured import StageModel

_CURVES = {"cubic": "a cubic spline", "linear": "straight lines"}
INTERPOLATIONS = tuple(_CURVES)


class _Source:
    stock: Floats
    """The true state at the start, integrated beside the observer; empty if there is none."""
    stops: list[float]
    """The first time, each time at which the signal may jump, and the last time."""
    notes: tuple[str, ...] = ()

    def __init__(self, model: ContinuousModel, effort: Effort, state: Floats) -> None:
        self._model = model
        self.effort = effort
        self._is_catch = _is_proportional_to_effort(model, state)
        self.is_stepwise = effort.is_constant or isinstance(effort.course, Schedule)

    def effort_from(self, begin: float) -> Callable[[float], float]:
        """The effort from one stop to the next, without the jump at the end."""
        first = self.effort.at(begin)
        return (lambda _: first) if self.is_stepwise else self._finite_effort

    def _finite_effort(self, time: float) -> float:
        effort = self.effort.at(time)
        if not math.isfinite(effort):
            raise InputError(f"the effort at time {time:g} is {effort}; return a finite number")
        return effort


class SimulatedStock(_Source):
    def __init__(self, model: ContinuousModel, start: Floats, duration: float) -> None:
        super().__init__(model, model.effort, start)
        self._finite_effort(0.0)
        self.stock = start
        self.stops = [0.0, *(t for t in model.effort.breaks if 0 < t < duration), duration]

    def rate(self, stock: Floats, effort: float) -> Floats:
        return self._model.traced_field.at(np.append(stock, effort))

    def output(self, begin: float, time: float, stock: Floats, effort: float) -> float | None:
        if self._is_catch and not effort:
            return None
        return float(self._model.traced_output.at(np.append(stock, effort))[0])


class SampledCatches(_Source):
    """Each catch is the rate at its row's time, and each effort holds until the next row."""

    def __init__(
        self, model: ContinuousModel, series: Series, interpolation: str, guess: Floats
    ) -> None:
        from scipy.interpolate import make_interp_spline

        super().__init__(model, _effort_of(series, model), guess)
        self.stock = np.empty(0)
        self.stops = [float(row.time) for row in series]
        if not (np.diff(self.stops) > 0).all():
            raise InputError("two times are too close to tell apart; count from a later origin")
        values = series.catch
        # Catch per effort follows the stock smoothly, where the catch jumps with the effort.
        is_divided = self._is_catch or isinstance(model, StageModel)
        if is_divided:
            efforts = np.array([self.effort.at(time) for time in self.stops])
            values = values / np.where(efforts == 0, math.nan, efforts)
        is_known = np.isfinite(values)
        if is_known.sum() < 2:
            raise InputError("an observer needs at least two catches taken with some effort")
        times = np.array(self.stops)[is_known]
        degree = 1 if interpolation == "linear" else min(3, len(times) - 1)
        self._curve: Any = make_interp_spline(times, values[is_known], k=degree)
        self._first, self._last = times[0], times[-1]
        self.notes = (
            f"{'Catch per effort' if is_divided else 'The output'} is interpolated by "
            f"{_CURVES[interpolation]} through the {len(times)} of {len(series)} rows that have "
            "one, so an estimate may draw on later rows.",
        )

    def rate(self, stock: Floats, effort: float) -> Floats:
        return stock

    def output(self, begin: float, time: float, stock: Floats, effort: float) -> float | None:
        if not self._first <= begin < self._last or (self._is_catch and not effort):
            return None
        return float(self._curve(time)) * (effort if self._is_catch else 1.0)


Source = SimulatedStock | SampledCatches


def _effort_of(series: Series, model: ContinuousModel) -> Effort:
    if not any(row.inputs for row in series):
        effort = model.effort
    else:
        for row in series:
            if len(row.inputs) != 1 or not row.inputs[0].is_known:
                raise InputError(f"time {time_label(row.time)} needs its effort as one number")
        effort = Effort(_Steps(series), signed=True)
    if any(len(row.outputs) > 1 for row in series):
        raise InputError("an observer takes one output; give one catch for each time")
    return effort


class _Steps(Schedule):
    """The schedule of a series, whose inputs may be negative."""

    def __init__(self, series: Series) -> None:
        self.times = [float(row.time) for row in series]
        self.values = series.effort.tolist()
        self.range = Range(min(self.values), max(self.values))


def _is_proportional_to_effort(model: ContinuousModel, state: Floats) -> bool:
    """Whether the output is a catch, judged at one generic state."""
    probe = (np.abs(state) + 1) * np.linspace(0.7, 1.3, model.size)
    none, one, three = (model.traced_output.at(np.append(probe, u))[0] for u in (0, 1, 3))
    return bool(none == 0 and math.isclose(three, 3 * one, rel_tol=1e-12))
