"""Point estimates in floats. The deviation bounds are then worked out around them."""

from decimal import Decimal

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError

LAWS = ("beverton-holt", "ricker")
DIGITS = 4
# The range searched for beta times the mean spawning stock.
_CROWDING = np.geomspace(1e-3, 1e3, 2401)


def rounded(value: float, digits: int = DIGITS) -> Decimal:
    return Decimal(f"{value:.{digits}g}")


def fit_catchability(fishing: Floats, effort: Floats) -> list[Decimal]:
    """Total fishing mortality over total effort, for each age."""
    if not effort.any():
        raise InputError("there is no fishing in the years fitted; give years with some")
    return [rounded(value) for value in fishing.sum(axis=0) / effort.sum()]


def fit_recruitment(law: str, spawning: Floats, recruits: Floats) -> tuple[Decimal, Decimal, bool]:
    """Least squares on the logarithms: alpha, beta, and whether the data settled beta."""
    if law not in LAWS:
        raise InputError(f"the law {law!r} cannot be fitted; use {' or '.join(LAWS)}")
    betas = _CROWDING / spawning.mean()
    crowding = np.outer(betas, spawning)
    log_alphas = np.log(recruits / spawning) + (crowding if law == "ricker" else np.log1p(crowding))
    best = int(log_alphas.var(axis=1).argmin())
    alpha = np.exp(log_alphas[best].mean())
    return rounded(alpha), rounded(betas[best]), 0 < best < len(betas) - 1
