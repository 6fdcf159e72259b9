"""States and sizes in floats, from which a run takes its tolerances and its idea of a blow-up."""

from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import as_range, is_sequence
from intervalobs.errors import InputError
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.observers.result import Outcome
from intervalobs.search.options import require_tolerance
from intervalobs.wording import option


def as_state(given: Any, model: ContinuousModel, name: str) -> Floats:
    if not is_sequence(given) or len(given) != model.size:
        raise InputError(
            f"{name} needs {model.size} numbers, one for each of {', '.join(model.state_names)}"
        )
    return np.array([as_range(value, name, signed=True).middle for value in given])


def centre(model: ContinuousModel) -> Floats | None:
    """A point well inside D, if D is bounded."""
    if not np.isfinite(model.domain.hull.to_pairs()).all():
        return None
    return np.array(model.domain.place([0.5] * model.size), dtype=float)


class Scale:
    """The size of each state: the largest among some states and the finite ends of D."""

    def __init__(self, model: ContinuousModel, *states: Floats) -> None:
        ends = np.abs([*model.domain.hull.to_pairs().T, *states])
        sizes = np.where(np.isfinite(ends), ends, 0).max(axis=0)
        self.largest = float(sizes.max()) or 1.0
        self.sizes: Floats = np.where(sizes > 0, sizes, self.largest)

    def tolerance(self, given: float | None) -> float:
        """By default 1e-6, moved where needed to suit the unit of the states."""
        if given is None:
            return min(max(1e-6, 1e-8 * self.largest), 1e-6 * self.largest)
        require_tolerance(given, option("tolerance"))
        return float(given)

    def is_astray(self, state: Floats) -> bool:
        return bool(np.abs(state).max() > 1e4 * self.largest)

    def has_blown_up(self, state: Floats) -> bool:
        return bool(np.linalg.norm(state) > max(1e12, 1e9 * self.largest))

    def explain(self, outcome: Outcome, state: Floats) -> Outcome:
        """Near a pole, the steps can vanish before the state passes the limit."""
        is_huge = np.abs(state).max() > 1e6 * self.largest
        return Outcome.BLOW_UP if outcome == Outcome.STALLED and is_huge else outcome
