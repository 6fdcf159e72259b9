"""Point estimates in floats. The deviation bounds are then worked out around them."""

import math
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import LARGEST_VALUE
from intervalobs.errors import InputError

CURVES = ("beverton-holt", "ricker")
DIGITS = 4
# The range searched for beta times the mean spawning stock.
_CROWDING = np.geomspace(1e-3, 1e3, 2401)
# Beyond this, a tenth more spawners would give a twentieth of the recruits.
_STEEPEST_RICKER = 30
# As shares of the mean spawning stock.
_LEAST_SPREAD, _ROUNDING = 0.01, 1e-12
# Leaves alpha and beta within the values that a model takes.
_SMALLEST = 1e-96
FEWEST_PAIRS = 3
MAIN_SHARE = 0.7
_DISTRUST = "do not trust it at stock sizes outside those published"


def rounded(value: float, digits: int = DIGITS) -> Decimal:
    return Decimal(f"{value:.{digits}g}")


def fit_catchability(fishing: Floats, effort: Floats) -> list[Decimal]:
    """Total fishing mortality over total effort, for each age."""
    if not effort.any():
        raise InputError("there is no fishing in the years fitted; give years with some")
    if fishing.sum(axis=0).max() * _SMALLEST > effort.sum():
        raise InputError("the catchability cannot be fitted to so small an effort; check its unit")
    return [rounded(value) for value in fishing.sum(axis=0) / effort.sum()]


def geometric_mean(values: Floats) -> Decimal:
    return rounded(math.exp(np.log(values).mean()))


def main_ages(catch: Floats) -> tuple[int, int]:
    """The first and last place of the ages that give the middle `MAIN_SHARE` of a catch at age."""
    tail = (1 - MAIN_SHARE) / 2
    first, last = np.searchsorted(catch.cumsum(), [tail * catch.sum(), (1 - tail) * catch.sum()])
    return int(first), int(last)


class RecruitmentFit(NamedTuple):
    parameters: dict[str, Decimal]
    warning: str | None


def fit_recruitment(law: str, spawning: Floats, recruits: Floats, lag: int) -> RecruitmentFit:
    """Least squares on the logarithms. Both arrays have a value for each year."""
    if law not in (*CURVES, "constant"):
        raise InputError(
            f"the law {law!r} cannot be fitted; use beverton-holt or ricker, or constant"
        )
    if law == "constant":
        return RecruitmentFit({"alpha": geometric_mean(recruits)}, None)
    failure = f"the {law} curve cannot be fitted"
    spawning, recruits = spawning[: len(spawning) - lag], recruits[lag:]
    if min(spawning.min(), recruits.min()) < _SMALLEST:
        raise InputError(f"{failure} to numbers so near 0; give them in a smaller unit")
    relative = spawning / spawning.mean()
    crowding = np.outer(_CROWDING, relative)
    per_spawner = np.log(recruits) - np.log(spawning)
    log_alphas = per_spawner + (crowding if law == "ricker" else np.log1p(crowding))
    best = int(log_alphas.var(axis=1).argmin())
    if np.ptp(relative) < _ROUNDING:
        # Every bend fits equally well, so the middle one is taken.
        best = len(_CROWDING) // 2
    is_level = np.ptp(relative) < _LEAST_SPREAD
    spread = f"the spawning stock only ranges from {spawning.min():.6g} to {spawning.max():.6g}"
    if law == "ricker" and crowding[best].mean() > _STEEPEST_RICKER:
        raise InputError(
            f"{failure}: {spread}, too little to explain the changes in recruitment; "
            "use beverton-holt, or give years with other stock sizes"
        )
    if law == "ricker" and crowding[best].max() > math.log(LARGEST_VALUE):
        raise InputError(f"{failure}: it gives no recruits at the largest stock; use beverton-holt")
    log_alpha = log_alphas[best].mean()
    if abs(log_alpha) > -math.log(_SMALLEST):
        raise InputError(
            f"{failure}: recruits and spawning stock are too far apart in size; "
            "check the units of the numbers and the fecundity"
        )
    warning = None
    if is_level:
        warning = f"{spread}, so the bend of the recruitment curve cannot be fitted; {_DISTRUST}"
    elif best in (0, len(_CROWDING) - 1):
        warning = f"the data do not settle the bend of the recruitment curve; {_DISTRUST}"
    beta = _CROWDING[best] / spawning.mean()
    return RecruitmentFit({"alpha": rounded(math.exp(log_alpha)), "beta": rounded(beta)}, warning)
