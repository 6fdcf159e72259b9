"""The high-gain and Kalman-like observers of Guiro, Iggidr, Ngom and Touré (2008, 2009)."""

import math

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.observers.chain_gains import FixedGain, KalmanGain
from intervalobs.observers.chart import Chart, solve
from intervalobs.observers.integration import StoppedError
from intervalobs.observers.observer import Observer
from intervalobs.observers.result import Outcome
from intervalobs.observers.scale import centre

_NEARLY_SINGULAR = math.log(1e-4)


class _CanonicalObserver(Observer):
    """Its memory is n coordinates, then the memory of its gain."""

    def __init__(self, model: ContinuousModel, gain: FixedGain | KalmanGain, extension: str):
        self._model = model
        self._gain = gain
        self._extension = extension
        self._chart = Chart(model)
        self._size = model.size

    def _start(self, coordinates: Floats, sizes: Floats) -> None:
        self.memory = np.append(coordinates, self._gain.memory)
        self.memory_sizes = np.append(sizes, np.ones_like(self._gain.memory))

    def _inside(self, state: Floats) -> Floats:
        return state if self._extension == "none" else self._model.domain.project(state)

    def _gain_rate(self, memory: Floats, inside: Floats, effort: float, measured: bool) -> Floats:
        def slopes() -> Floats:
            local = self._chart.at(inside, effort)
            return solve(local.jacobian.T, local.last_gradient)

        return self._gain.rate(memory[self._size :], slopes, measured)


class ObserverInX(_CanonicalObserver):
    """dx̂/dt = f(x̂) + DΦ⁻¹·gain·(y - h(x̂)), with DΦ at the estimate or at its projection."""

    def __init__(
        self,
        model: ContinuousModel,
        gain: FixedGain | KalmanGain,
        extension: str,
        guess: Floats,
        sizes: Floats,
        jacobian_at: str,
    ) -> None:
        super().__init__(model, gain, extension)
        self._start(guess, sizes)
        self._projects_jacobian = jacobian_at == "projection"
        self._effort = math.nan
        self._sign = 0.0
        self._log_determinant = self._greatest_log_determinant = -math.inf
        self.is_correcting = True
        """DΦ matters only while there is an output; with no fishing it is always singular."""

    def _anchor(self, state: Floats) -> Floats:
        return self._model.domain.project(state) if self._projects_jacobian else state

    def rate(self, memory: Floats, effort: float, output: float | None) -> Floats:
        state = memory[: self._size]
        inside = self._inside(state)
        self.is_correcting = output is not None
        is_chained = self._extension == "phi" and self.is_correcting
        rate = self._model.traced_field.at(np.append(state if is_chained else inside, effort))
        if output is not None:
            local = self._chart.at(self._anchor(state), effort)
            error = output - self._model.traced_output.at(np.append(state, effort))[0]
            push = self._gain.gain(memory[self._size :]) * error
            if is_chained:
                push[-1] += self._chart.at(inside, effort).last_derivative - local.last_derivative
            rate += solve(local.jacobian, push)
        return np.append(rate, self._gain_rate(memory, inside, effort, self.is_correcting))

    def accept(self, memory: Floats, effort: float) -> Floats:
        state = memory[: self._size]
        if self.is_correcting:
            sign, self._log_determinant = self._chart.determinant(self._anchor(state), effort)
            if effort != self._effort:
                self._effort = effort
                self._sign = sign
                self._greatest_log_determinant = -math.inf
            if sign == 0 or sign == -self._sign:
                raise StoppedError(Outcome.SINGULAR_JACOBIAN)
            self._greatest_log_determinant = max(
                self._greatest_log_determinant, self._log_determinant
            )
        return state

    def explain(self, outcome: Outcome) -> Outcome:
        # The estimate reaches det DΦ = 0 at infinite speed, so the steps vanish just before it.
        has_collapsed = self._log_determinant - self._greatest_log_determinant < _NEARLY_SINGULAR
        is_singular = outcome == Outcome.STALLED and has_collapsed
        return Outcome.SINGULAR_JACOBIAN if is_singular else outcome


class ObserverInZ(_CanonicalObserver):
    """dẑ/dt = Aẑ + (0, …, φ(ΠΦ⁻¹ẑ)) + gain·(y - ẑ₁), for one constant effort."""

    def __init__(
        self,
        model: ContinuousModel,
        gain: FixedGain | KalmanGain,
        extension: str,
        guess: Floats,
        sizes: Floats,
        effort: float,
    ) -> None:
        super().__init__(model, gain, extension)
        middle = centre(model)
        self._branch = self._chart.determinant(guess if middle is None else middle, effort)[0]
        self._branch = self._branch or self._chart.determinant(guess, effort)[0]
        self._estimate = guess
        self._sizes = sizes
        local = self._chart.at(guess, effort)
        spread = np.abs(local.jacobian) @ sizes
        self._start(local.image, np.where(spread > 0, spread, 1.0))

    def _invert(self, memory: Floats, effort: float) -> Floats:
        image = memory[: self._size]
        return self._chart.invert(image, effort, self._estimate, self._branch, self._sizes)

    def rate(self, memory: Floats, effort: float, output: float | None) -> Floats:
        inside = self._inside(self._invert(memory, effort))
        rate = np.append(memory[1 : self._size], self._chart.at(inside, effort).last_derivative)
        if output is not None:
            rate += self._gain.gain(memory[self._size :]) * (output - memory[0])
        return np.append(rate, self._gain_rate(memory, inside, effort, output is not None))

    def accept(self, memory: Floats, effort: float) -> Floats:
        if not self._branch:
            raise StoppedError(Outcome.SINGULAR_JACOBIAN)
        estimate = self._invert(memory, effort)
        if not np.isfinite(estimate).all():
            raise StoppedError(Outcome.STALLED)
        self._estimate = estimate
        return estimate
