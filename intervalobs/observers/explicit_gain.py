"""The observer of El Mazoudi, Mrabti and Elalami (2008), for any number of stages."""

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.models.continuous.stage_structured import StageModel
from intervalobs.observers.observer import Observer


class ExplicitGainObserver(Observer):
    """A copy of the model, plus a constant gain times the error in catch per effort."""

    def __init__(
        self, model: StageModel, gain: Floats, extension: str, guess: Floats, sizes: Floats
    ) -> None:
        self._model = model
        self._gain = gain
        self._extension = extension
        self._catchability = np.array(model.exact("catchability"), dtype=float)
        self._ageing = model.ageing.middle * np.eye(model.size, k=-1)
        self.memory = guess
        self.memory_sizes = sizes

    def rate(self, memory: Floats, effort: float, output: float | None) -> Floats:
        inside = memory if self._extension == "none" else self._model.domain.project(memory)
        rate = self._model.traced_field.at(np.append(inside, effort))
        if self._extension == "phi":
            # Only the paper's F is projected, so ageing and fishing act on the estimate itself.
            excess = memory - inside
            rate += self._ageing @ excess - effort * self._catchability * excess
        if output is not None:
            per_effort = output / effort if self._model.output_kind == "catch" else output
            rate += self._gain * (per_effort - self._catchability @ memory)
        return rate

    def accept(self, memory: Floats, effort: float) -> Floats:
        return memory
