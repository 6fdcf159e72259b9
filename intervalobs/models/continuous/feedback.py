"""Linear state feedback on the effort. The design is in floats; certificates prove it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError
from intervalobs.models.continuous.model import ContinuousModel, require_continuous
from intervalobs.search.options import require_tolerance

DESIGNS = ("lyapunov", "riccati")


@dataclass(frozen=True, eq=False)
class Feedback:
    """effort = the model's effort + gain·x, where x = X - X*, with V(x) = x′·matrix·x."""

    model: ContinuousModel
    design: str
    equilibrium: Interval
    """Holds X*."""
    gain: Floats
    """K = -γB′P."""
    matrix: Floats
    """P."""

    def effort(self, state: Any) -> Any:
        """The effort asked for in a state, or in each row of an array of states."""
        return (
            self.model.effort.at(0.0)
            + (np.asarray(state, dtype=float) - self.equilibrium.mid) @ self.gain
        )


def linearise(model: ContinuousModel, state: Interval) -> tuple[Interval, Interval]:
    """Enclose A and B: the field's derivatives by the state and by the effort."""
    slopes = model.traced_field.jacobian([*state, model.effort.limits.interval])
    return slopes[:, :-1], slopes[:, -1]


def design_feedback(
    model: ContinuousModel,
    design: str = "lyapunov",
    *,
    strength: float = 1.0,
    weight: Any = 1.0,
    guess: Any = None,
) -> Feedback:
    """The laws of El Mazoudi, Mrabti and Elalami about the equilibrium at the model's effort.

    With γ = `strength` and Q = `weight`, a number or a matrix, P solves A′P + PA = -2Q
    ("lyapunov") or A′P + PA - γPBB′P = -2Q ("riccati"). `guess` chooses the equilibrium.
    """
    from scipy import linalg

    if design not in DESIGNS:
        raise InputError(f"unknown design {design!r}; use {' or '.join(map(repr, DESIGNS))}")
    require_tolerance(strength, "strength")
    require_continuous(model).require_known("feedback")
    rest = model.equilibrium(guess)
    slopes, by_effort = (part.mid for part in linearise(model, rest))
    cost = np.asarray(weight, dtype=float)
    cost = cost * np.eye(model.size) if cost.ndim == 0 else cost
    if (
        cost.shape != slopes.shape
        or not np.isfinite(cost).all()
        or np.linalg.eigvalsh(cost + cost.T)[0] <= 0
    ):
        raise InputError(
            f"weight must be a number above 0, or a positive definite matrix of size {model.size}"
        )
    if design == "lyapunov" and np.linalg.eigvals(slopes).real.max() >= 0:
        raise InputError("the Lyapunov design needs a stable equilibrium; use 'riccati'")
    try:
        if design == "lyapunov":
            matrix = linalg.solve_continuous_lyapunov(slopes.T, -(cost + cost.T))
        else:
            matrix = linalg.solve_continuous_are(
                slopes, by_effort[:, None], cost + cost.T, [[1 / strength]]
            )
    except np.linalg.LinAlgError:
        raise InputError(
            "the effort cannot stabilise this equilibrium; check the catchability"
        ) from None
    matrix = (matrix + matrix.T) / 2
    return Feedback(model, design, rest, -strength * by_effort @ matrix, matrix)
