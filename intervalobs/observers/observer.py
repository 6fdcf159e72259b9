"""What the runner needs from any observer."""

from abc import ABC, abstractmethod

from intervalobs.arithmetic.pairs import Floats
from intervalobs.observers.result import Outcome


class Observer(ABC):
    """Its memory is the vector that is integrated: the estimate, or more, in any coordinates."""

    memory: Floats
    """At the start."""
    memory_sizes: Floats

    @abstractmethod
    def rate(self, memory: Floats, effort: float, output: float | None) -> Floats:
        """With no output, the observer only predicts."""

    @abstractmethod
    def accept(self, memory: Floats, effort: float) -> Floats:
        """The estimate after an accepted step. Raises `StoppedError` if the run must end."""

    def explain(self, outcome: Outcome) -> Outcome:
        """A more exact reason for an early end, if there is one."""
        return outcome
