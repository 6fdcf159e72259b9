"""The standard deviation to state for errors of which only an assessment's residuals are seen.

These are estimates in floats. What is proved later rests on them as assumptions.
"""

import math
from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import NamedTuple

Logs = Mapping[int, float]
"""The logarithms of one age's residuals, by year."""

ASSESSMENT_ERROR = 0.1
"""The sd of a published figure's logarithm, as good assessments report it for themselves."""
FITTED_SHARE = 0.2
"""The share of an error's variance that a fit takes up, with one unknown to five readings."""
RUN = 4
"""The years whose errors add up in an estimate, which are about those that a cohort is caught."""
BORROWED_YEARS = 5
"""What the neighbouring ages count for: they lead in a short series, and fade in a long one."""
UNKNOWN_SD = 2.0
"""A factor of 50 either way, at which a reading has next to no weight."""
_UPPER_TAIL = 0.975
USUAL_REACH = NormalDist().inv_cdf(_UPPER_TAIL)
"""The standard deviations either way that hold 95% of normal errors."""


class _Variance(NamedTuple):
    value: float
    freedom: int


def stated_sds(by_age: Sequence[Logs], fitted: int = 0) -> list[float]:
    """One sd for each age. `fitted` counts the parameters that were fitted to each age's logs."""
    # Imported here, since it would add a third to the time that importing the package takes.
    from scipy.special import stdtrit

    own = [_variance(logs, fitted) for logs in by_age]
    sds = []
    for place, logs in enumerate(by_age):
        seen = _with_neighbours(own, place)
        if not seen.freedom:
            sds.append(UNKNOWN_SD)
            continue
        variance = seen.value * max(1, _shared_by_ages(logs, by_age), _shared_by_years(logs))
        # Student's t gives the reach of a new error when the variance is itself estimated.
        variance *= (stdtrit(seen.freedom, _UPPER_TAIL) / USUAL_REACH) ** 2
        # In least squares, an error's variance is its residual's plus the fitted value's.
        variance += max(ASSESSMENT_ERROR**2, variance * FITTED_SHARE / (1 - FITTED_SHARE))
        sds.append(min(math.sqrt(variance), UNKNOWN_SD))
    return sds


def catchability_sd(sd: float, readings: int, ages: int) -> float:
    """The error of a mean of so many readings, and that of the assessment's level in their years.

    An assessment's error lasts as long as a cohort is caught, so it averages out once in each
    `RUN` years. The level is common to a survey's ages, and the model's factors are independent.
    Their mean has the variance of the level if each has `ages` times as much.
    """
    if not readings:
        return UNKNOWN_SD
    level = ASSESSMENT_ERROR**2 / max(1, readings / RUN)
    return math.sqrt(sd**2 / readings + ages * level)


def _variance(logs: Logs, fitted: int) -> _Variance:
    """About 0 and not about the mean, since the model's errors have no bias to take that up."""
    freedom = len(logs) - fitted
    if freedom <= 0:
        return _Variance(0.0, 0)
    return _Variance(sum(log**2 for log in logs.values()) / freedom, freedom)


def _with_neighbours(variances: Sequence[_Variance], place: int) -> _Variance:
    others = [k for k, variance in enumerate(variances) if k != place and variance.freedom]
    if not others:
        return variances[place]
    nearest = min(abs(k - place) for k in others)
    near = _pooled([variances[k] for k in others if abs(k - place) == nearest])
    return _pooled([variances[place], _Variance(near.value, min(near.freedom, BORROWED_YEARS))])


def _pooled(variances: Sequence[_Variance]) -> _Variance:
    freedom = sum(variance.freedom for variance in variances)
    return _Variance(sum(each.value * each.freedom for each in variances) / freedom, freedom)


def _shared_by_years(logs: Logs) -> float:
    """The variance of a run's sum, over that for independent errors.

    It is above 1 for a bias, and for spells of good or poor years.
    """
    runs = [[logs[k] for k in range(year, year + RUN) if k in logs] for year in logs]
    squares = sum(log**2 for run in runs for log in run)
    return sum(sum(run) ** 2 for run in runs) / squares if squares else 1.0


def _shared_by_ages(logs: Logs, by_age: Sequence[Logs]) -> float:
    """The sum of one age's correlations with all ages, which bad weather in a survey raises.

    Positively correlated errors give no weighted sum more variance than independent ones whose
    variances are multiplied by this (Gershgorin's theorem).
    """
    total = 0.0
    for other in by_age:
        if scale := math.hypot(*logs.values()) * math.hypot(*other.values()):
            total += sum(log * other.get(year, 0.0) for year, log in logs.items()) / scale
    return total
