"""Turn residuals into standard deviations, and check later years against those."""

import dataclasses
import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.exact import format_upper
from intervalobs.arithmetic.interval import Interval
from intervalobs.calibration import spread
from intervalobs.calibration.history import Year
from intervalobs.calibration.limits import ages_of, hold_out, hulls_of, widened
from intervalobs.calibration.residuals import SURVEY, Residual, Residuals
from intervalobs.calibration.result import HoldOut, Tally
from intervalobs.data.deviations import deviation_counts
from intervalobs.models.age.model import AgeStructuredModel

FISHING_FALL, FISHING_RISE = 4, 2
"""How far F may go in ten years. A recovery plan cuts it faster than a fleet can grow."""
RECENT_YEARS = 3
"""F moves on from where these leave it. The last alone is an assessment's least certain."""
LEAST_DRIFT = 1.5
"""Of catchability: ten years of gear that gets 4% better each year."""
_DIGITS = 3


def statistical_keys(
    model: AgeStructuredModel, residuals: Residuals, history: list[Year], margin: Fraction
) -> dict[str, Any]:
    """By kind: hard limits on fishing, and standard deviations for the rest."""
    keys = {}
    for kind in (*deviation_counts(model.ages), *(SURVEY + name for name in model.surveys)):
        if not residuals.get(kind):
            continue
        if kind == "fishing":
            keys[kind] = widened(_fishing_with_room(model, residuals[kind], history), margin)
        else:
            keys[kind] = {"sd": _written(_sds(model, kind, residuals[kind]))}
    return keys


def random_catchability(
    model: AgeStructuredModel, name: str, residuals: Residuals, median: Any
) -> dict[str, Any]:
    kind = SURVEY + name
    is_seen = [bool(q.max) for q in model.surveys[name].catchability]
    sds = []
    for place, sd in enumerate(_sds(model, kind, residuals[kind])):
        own = _logs(residuals[kind], model.true_ages[place]) or _logs(residuals[kind], None)
        sds.append(spread.catchability_sd(sd, len(own), sum(is_seen)) if is_seen[place] else 0)
    return {"median": median, "sd": _written(sds)}


def statistical_hold_out(model: AgeStructuredModel, residuals: Residuals, years: range) -> HoldOut:
    tallies = {}
    for kind in (*model.deviations, *(SURVEY + name for name in model.surveys)):
        later = [residual for residual in residuals[kind] if residual.year in years]
        if later and kind != "fishing":
            usual = [r for r in later if r.factor in _usual_range(model, kind, r.age)]
            tallies[kind] = Tally(len(usual), len(later))
    limited = hold_out(model, {"fishing": residuals["fishing"]}, years)
    return dataclasses.replace(limited, random_factors=tallies)


def same_fishing_key(
    model: AgeStructuredModel, history: list[Year], fitted: int, warnings: list[str]
) -> dict[str, int]:
    """Many assessments give their oldest ages one F. Without that, a plus group is hardly bounded.

    The first `fitted` years decide.
    """
    first = max(map(_first_of_the_same, history[:fitted]))
    if first == model.ages - 1:
        return {}
    age = model.true_ages[first]
    if broken := [year.year for year in history[fitted:] if _first_of_the_same(year) > first]:
        warnings.append(
            f"the ages from {age} on share one fishing mortality in the years fitted, but not in "
            f"{broken[0]}; remove same_fishing_from"
        )
    return {"same_fishing_from": age}


def _first_of_the_same(year: Year) -> int:
    """The place from which all ages have the oldest age's F."""
    others = [place for place, value in enumerate(year.fishing) if value != year.fishing[-1]]
    return others[-1] + 1 if others else 0


def zero_readings(residuals: Residuals) -> list[str]:
    warnings = []
    for kind, found in residuals.items():
        years = [residual.year for residual in found if residual.factor.hi == 0]
        if years and kind != "fishing":
            warnings.append(
                f"{kind} is 0 in {len(years)} of its readings, first in {years[0]}, and no "
                "lognormal factor gives 0; they are not fitted, so leave those cells empty"
            )
    return warnings


def _fishing_with_room(
    model: AgeStructuredModel, residuals: list[Residual], history: list[Year]
) -> list[Interval]:
    """F wanders and does not scatter, so its past range is no limit on its future."""
    past = hulls_of(model, "fishing", residuals, history)
    last = max(residual.year for residual in residuals)
    recent = [residual for residual in residuals if residual.year > last - RECENT_YEARS]
    limits = []
    for whole, now in zip(past, hulls_of(model, "fishing", recent, history), strict=True):
        if model.free_fishing is not None:
            least, most = now.lo / FISHING_FALL, now.hi * FISHING_RISE
        else:
            # Catchability may drift as far again as it has drifted before.
            drift = max(LEAST_DRIFT, whole.hi / whole.lo if whole.lo else FISHING_FALL)
            drift = min(drift, FISHING_FALL)
            least, most = now.lo / drift, now.hi * drift
        limits.append(Interval(min(whole.lo, least), max(whole.hi, most)))
    return limits


def _sds(model: AgeStructuredModel, kind: str, residuals: list[Residual]) -> list[float]:
    by_age = [_logs(residuals, age) for age in ages_of(model, kind)]
    if kind == "recruitment":
        return spread.stated_sds(by_age, fitted=1 if model.recruitment.is_constant else 2)
    if not kind.startswith(SURVEY):
        return spread.stated_sds(by_age)
    sds = spread.stated_sds(by_age, fitted=1)
    if total := _logs(residuals, None):
        # A total needs one sd for all ages.
        reported = [sd for sd, logs in zip(sds, by_age, strict=True) if logs]
        return [max(reported + spread.stated_sds([total], fitted=1))] * model.ages
    catchability = model.surveys[kind.removeprefix(SURVEY)].catchability
    return [sd if q.max else 0 for sd, q in zip(sds, catchability, strict=True)]


def _logs(residuals: list[Residual], age: int | None) -> spread.Logs:
    return {r.year: math.log(r.factor.mid) for r in residuals if r.age == age and r.factor.lo > 0}


def _written(sds: Sequence[float]) -> Decimal | list[Decimal]:
    rounded = [Decimal(format_upper(float(sd), _DIGITS)) for sd in sds]
    return rounded[0] if len(set(rounded)) == 1 else rounded


def _usual_range(model: AgeStructuredModel, kind: str, age: int | None) -> Interval:
    """Where 95% of the residuals fall if the model is right."""
    if kind.startswith(SURVEY):
        survey = model.surveys[kind.removeprefix(SURVEY)]
        if age is None:
            sd = float(survey.total_noise.factor_sd)
        else:
            place = model.true_ages.index(age)
            sd = math.hypot(survey.noises[place].factor_sd, survey.catchability_sds[place])
    else:
        sd = float(model.noise(kind, ages_of(model, kind).index(age)).factor_sd)
    most = math.exp(spread.USUAL_REACH * sd)
    return Interval(1 / most, most)
