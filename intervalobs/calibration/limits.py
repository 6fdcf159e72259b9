"""Turn residuals into the hard limits of a model, and check later years against those."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.exact import format_lower, format_upper
from intervalobs.arithmetic.interval import Interval
from intervalobs.calibration.fitting import DIGITS
from intervalobs.calibration.history import Year
from intervalobs.calibration.residuals import SURVEY, Residual, Residuals
from intervalobs.calibration.result import HoldOut, Tally
from intervalobs.data.deviations import deviation_counts
from intervalobs.data.ranges import Range
from intervalobs.models.age.model import AgeStructuredModel

# So wide that a reading says nothing.
_ANY_FACTOR = Interval(0, 1e30)
_FAR_BEYOND = 10**6


def limit_keys(
    model: AgeStructuredModel, residuals: Residuals, history: list[Year], margin: Fraction
) -> dict[str, Any]:
    """The limits that admit every residual, by kind."""
    limits = {}
    for kind in (*deviation_counts(model.ages), *(SURVEY + name for name in model.surveys)):
        if residuals.get(kind):
            limits[kind] = widened(hulls_of(model, kind, residuals[kind], history), margin)
    return limits


def hulls_of(
    model: AgeStructuredModel, kind: str, residuals: list[Residual], history: list[Year]
) -> list[Interval]:
    """The range of one kind's residuals at each age."""
    hulls = [_hull(residuals, age) for age in ages_of(model, kind)]
    if kind == "recruitment":
        hulls = [_with_first_recruits(hulls[0], model, history)]
    elif kind == "fishing" and model.free_fishing is not None:
        # An age with no published fishing mortality may not be fished at all.
        for place in {place for published in history for place in published.inferred}:
            hulls[place] = Interval(0, hulls[place].hi)
    else:
        # Catches that were all reported as 0 say nothing of how high the factor goes.
        hulls = [Interval(hull.lo, hull.hi or 1) for hull in hulls]
    if kind.startswith(SURVEY):
        hulls = _with_unfitted_ages(hulls, model, kind, residuals)
    return hulls


def hold_out(model: AgeStructuredModel, residuals: Residuals, years: range) -> HoldOut:
    kinds = {name: name for name in model.deviations}
    if model.free_fishing is not None:
        kinds["fishing"] = "fishing_mortality"
    kinds |= {SURVEY + name: SURVEY + name for name in model.surveys}
    tallies, failed = {}, set()
    for kind, key in kinds.items():
        if kind not in residuals:
            continue
        later = [residual for residual in residuals[kind] if residual.year in years]
        outside = [r.year for r in later if r.factor not in _limit(model, kind, r.age).interval]
        tallies[key] = Tally(len(later) - len(outside), len(later))
        failed.update(outside)
    return HoldOut(years, tuple(sorted(failed)), tallies)


def ages_of(model: AgeStructuredModel, kind: str) -> Sequence[int | None]:
    """The age of each place in a list of limits."""
    if kind in ("catch", "recruitment"):
        return [None]
    return model.true_ages[1:] if kind == "survival" else model.true_ages


def _limit(model: AgeStructuredModel, kind: str, age: int | None) -> Range:
    if not kind.startswith(SURVEY):
        return model.deviation(kind, ages_of(model, kind).index(age))
    survey = model.surveys[kind.removeprefix(SURVEY)]
    return survey.total_deviation if age is None else survey.deviation[model.true_ages.index(age)]


def _hull(residuals: list[Residual], age: int | None) -> Interval:
    """A total counts for every age. An age with no residual takes the range of all the others."""
    factors = [r.factor for r in [r for r in residuals if r.age in (age, None)] or residuals]
    return Interval(min(factor.lo for factor in factors), max(factor.hi for factor in factors))


def _with_first_recruits(
    hull: Interval, model: AgeStructuredModel, history: list[Year]
) -> Interval:
    """Recruits whose parents come before the first year need the most that the law gives."""
    if model.recruitment.is_constant:
        return hull
    # The law gives at least this much: Ricker at its peak, and Beverton-Holt close to its ceiling.
    peak = 1 / model.recruitment.parameters["beta"].min
    most = model.recruitment(peak if model.recruitment.law == "ricker" else peak * _FAR_BEYOND)
    for published in history[1 : model.lag]:
        needed = Interval(published.numbers[0] or 0) / most
        hull = Interval(hull.lo, max(hull.hi, needed.hi))
    return hull


def _with_unfitted_ages(
    hulls: list[Interval], model: AgeStructuredModel, kind: str, residuals: list[Residual]
) -> list[Interval]:
    """An age that a survey reports only after the years fitted has no known catchability."""
    fitted = {residual.age for residual in residuals}
    catchability = model.surveys[kind.removeprefix(SURVEY)].catchability
    return [
        _ANY_FACTOR if q.max and not fitted & {age, None} else hull
        for age, q, hull in zip(model.true_ages, catchability, hulls, strict=True)
    ]


def widened(hulls: list[Interval], margin: Fraction) -> dict[str, Any]:
    widening = Interval(1 + margin)
    least = [Decimal(format_lower(float((hull / widening).lo), DIGITS)) for hull in hulls]
    greatest = [Decimal(format_upper(float((hull * widening).hi), DIGITS)) for hull in hulls]
    if len(hulls) == 1:
        return {"min": least[0], "max": greatest[0]}
    return {"min": least, "max": greatest}
