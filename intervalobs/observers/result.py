"""What a run of an observer or a feedback loop returns."""

from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError


class Outcome(StrEnum):
    CONVERGED = "converged"
    NOT_CONVERGED = "not-converged"
    FINISHED = "finished"
    """The end of a series was reached, with no truth to compare with."""
    BLOW_UP = "blow-up"
    SINGULAR_JACOBIAN = "singular-jacobian"
    STALLED = "stalled"
    """No step could be taken, as where the field is undefined."""
    BUDGET = "budget"


_EARLY_ENDS = {
    Outcome.BLOW_UP: "blows up",
    Outcome.SINGULAR_JACOBIAN: "meets a singular Jacobian",
    Outcome.STALLED: "stalls",
    Outcome.BUDGET: "reaches the work limit",
}


@dataclass(frozen=True, eq=False)
class Run:
    """Point values over time. They are all finite, and end where the run stopped."""

    guarantee: ClassVar[str] = "These are point estimates in floating point, with no guarantee."

    method: str
    times: Floats
    quantities: tuple[str, ...]
    states: Floats
    """times × quantities: an observer's estimates, or the stock under feedback."""
    reference: Floats | None
    """What the states should approach: the simulated stock, or the equilibrium."""
    effort: Floats
    outcome: Outcome
    end_time: float
    tolerance: float
    notes: tuple[str, ...] = ()

    @property
    def stopped_early(self) -> bool:
        return self.outcome in _EARLY_ENDS

    @property
    def errors(self) -> Floats:
        """The Euclidean distance from the reference at each time."""
        if self.reference is None:
            raise InputError("a run on a series has no truth, so its error is unknown")
        return np.asarray(np.linalg.norm(self.states - self.reference, axis=1))

    @property
    def peak_error(self) -> float:
        return float(self.errors.max())

    @property
    def settling_time(self) -> float | None:
        """When the error last fell to the tolerance (t₆ for 1e-6); None unless it converged."""
        if self.outcome != Outcome.CONVERGED:
            return None
        errors = self.errors
        above = np.flatnonzero(errors > self.tolerance)
        if not above.size:
            return float(self.times[0])
        last = above[-1]
        before, after = np.log(np.maximum(errors[last : last + 2], 1e-300))
        share = (before - np.log(self.tolerance)) / (before - after)
        return float(self.times[last] + share * (self.times[last + 1] - self.times[last]))

    @property
    def summary(self) -> str:
        """The outcome and its time, in words."""
        if self.stopped_early:
            return f"{_EARLY_ENDS[self.outcome]} at t = {self.end_time:.6g}"
        if self.outcome == Outcome.FINISHED:
            return f"runs to t = {self.end_time:.10g}"
        if self.outcome == Outcome.NOT_CONVERGED:
            return f"has not converged: error {self.errors[-1]:.3g} at t = {self.end_time:.6g}"
        return (
            f"converges: error peaks at {self.peak_error:.4g}, "
            f"below {self.tolerance:.2g} from t = {self.settling_time:.3g}"
        )

    def __getitem__(self, quantity: str) -> Floats:
        """One state over time, such as `run["stage_0"]`."""
        if quantity not in self.quantities:
            raise InputError(
                f"unknown quantity {quantity!r}; use one of {', '.join(self.quantities)}"
            )
        return self.states[:, self.quantities.index(quantity)]

    def __repr__(self) -> str:
        return f"<Run of {self.method}: {self.summary}; point estimates, no guarantee>"


def judge(states: Floats, reference: Floats | None, tolerance: float) -> Outcome:
    """The outcome of a run that reached its end."""
    if reference is None:
        return Outcome.FINISHED
    is_close = np.linalg.norm(states[-1] - reference[-1]) <= tolerance
    return Outcome.CONVERGED if is_close else Outcome.NOT_CONVERGED
