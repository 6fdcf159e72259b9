"""From a published assessment to a model whose deviations admit it."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.exact import format_lower, format_upper
from intervalobs.arithmetic.interval import Interval
from intervalobs.calibration.assessment import Assessment
from intervalobs.calibration.factors import Factor, published_factors
from intervalobs.calibration.fitting import DIGITS, fit_catchability, fit_recruitment, rounded
from intervalobs.calibration.result import (
    MEAN_FISHING,
    MEASURED_EFFORT,
    Calibration,
    HoldOut,
    Tally,
)
from intervalobs.data.deviations import deviation_counts
from intervalobs.data.ranges import Range, as_range
from intervalobs.data.series import Observation, Series, require_series
from intervalobs.errors import InputError
from intervalobs.models.age.model import AgeStructuredModel

FEWEST_YEARS = 4
PRIOR_ROOM = 2


def calibrate(
    assessment: Assessment,
    series: Series | None = None,
    *,
    margin: Any = "0.1",
    law: str = "beverton-holt",
    fit_until: int | None = None,
) -> Calibration:
    """Fit a model, and bound each deviation by its published range, widened by `margin`.

    `series` holds the reported catches and any measured effort; without one, the effort is the
    mean fishing mortality. Years after `fit_until` are left out of the fit, and checked against it.
    """
    if not isinstance(assessment, Assessment):
        raise InputError("assessment must be an Assessment; use read_assessment or Assessment")
    room = as_range(margin, "margin").max
    years = _fitted_years(assessment, fit_until)
    aligned, effort_meaning = _aligned_series(assessment, series)
    keys, fit_warning = _fit(assessment, aligned, len(years), law)
    factors = published_factors(
        AgeStructuredModel(**keys), assessment, aligned[: len(assessment.years)]
    )
    keys["deviations"], unfitted = {}, []
    for name, count in deviation_counts(assessment.ages).items():
        fitted = [factor for factor in factors.get(name, []) if factor.year in years]
        if fitted:
            keys["deviations"][name] = _bounds(fitted, count, room)
        elif name in factors or (name == "catch" and "catch_at_age" not in factors):
            unfitted.append(name)
    model = AgeStructuredModel(**keys)
    later = assessment.years[len(years) :]
    return Calibration(
        model=model,
        series=aligned,
        keys=keys,
        years=years,
        margin=float(room),
        effort_meaning=effort_meaning,
        hold_out=_hold_out(model, factors, later) if later else None,
        warnings=_warnings(series, aligned, unfitted, fit_warning),
    )


def _fitted_years(assessment: Assessment, fit_until: int | None) -> range:
    years = assessment.years
    if len(years) < FEWEST_YEARS:
        raise InputError(f"the assessment has {len(years)} years; give at least {FEWEST_YEARS}")
    if fit_until is None:
        return years
    if fit_until not in years[FEWEST_YEARS - 1 : -1]:
        raise InputError(
            f"cannot fit until {fit_until}: the assessment runs from {years[0]} to {years[-1]}; "
            f"leave at least {FEWEST_YEARS} years to fit and one to check"
        )
    return years[: years.index(fit_until) + 1]


def _aligned_series(assessment: Assessment, series: Series | None) -> tuple[Series, str]:
    """A row for each published year and any later one with its effort, and what that effort is."""
    given = {} if series is None else {row.time: row for row in require_series(series)}
    times = [Fraction(year) for year in assessment.years]
    if given and not given.keys() & times:
        raise InputError(
            f"the series has no year from {times[0]} to {times[-1]}; give those of the assessment"
        )
    rows = [given.get(time, Observation(time, (), ())) for time in times]
    names = [f"catch_{age}" for age in range(1, assessment.ages + 1)]
    if any(f"catch_{assessment.ages + 1}" in row.columns for row in rows):
        raise InputError(
            f"the series has catch_{assessment.ages + 1} but the assessment has "
            f"{assessment.ages} ages; add the older catches to {names[-1]}"
        )
    if all(map(_has_effort, rows)):
        while (later := given.get(rows[-1].time + 1)) and _has_effort(later):
            rows.append(later)
        efforts, meaning = [row.inputs[0] for row in rows], MEASURED_EFFORT
    else:
        efforts = [Range(rounded(float(sum(f) / len(f)))) for f in assessment.fishing_mortality]
        meaning = MEAN_FISHING
    return Series.from_rows(
        Observation(
            row.time,
            (effort,),
            row.outputs[:1] or (None,),
            {name: row.columns[name] for name in names if name in row.columns},
        )
        for row, effort in zip(rows, efforts, strict=True)
    ), meaning


def _has_effort(row: Observation) -> bool:
    return len(row.inputs) == 1 and row.inputs[0].is_known


def _fit(
    assessment: Assessment, series: Series, count: int, law: str
) -> tuple[dict[str, Any], str | None]:
    numbers = np.array(assessment.numbers[:count], dtype=float)
    fishing = np.array(assessment.fishing_mortality[:count], dtype=float)
    spawning = numbers @ np.array(assessment.biology["fecundity"], dtype=float)
    alpha, beta, warning = fit_recruitment(law, spawning[:-1], numbers[1:, 0])
    keys = {
        **{name: list(values) for name, values in assessment.biology.items()},
        "catchability": fit_catchability(fishing, series.effort[:count]),
        "plus_group": assessment.plus_group,
        "recruitment": {"law": law, "alpha": alpha, "beta": beta},
        "prior": {"upper": [Decimal(format_upper(PRIOR_ROOM * x, 2)) for x in numbers.max(axis=0)]},
    }
    return keys, warning


def _bounds(factors: list[Factor], count: int, margin: Fraction) -> dict[str, Any]:
    """An age with no factor of its own takes the range of all the others."""
    least, greatest, widening = [], [], Interval(1 + margin)
    for place in range(count):
        values = [f.value for f in [f for f in factors if f.place == place] or factors]
        # Catches that were all reported as 0 say nothing of how high the factor goes.
        hull = Interval(min(v.lo for v in values), max(v.hi for v in values) or 1)
        least.append(Decimal(format_lower(float((hull / widening).lo), DIGITS)))
        greatest.append(Decimal(format_upper(float((hull * widening).hi), DIGITS)))
    return {"min": least, "max": greatest} if count > 1 else {"min": least[0], "max": greatest[0]}


def _hold_out(model: AgeStructuredModel, factors: dict[str, list[Factor]], years: range) -> HoldOut:
    tallies, failed = {}, set()
    for name in model.deviations:
        later = [factor for factor in factors[name] if factor.year in years]
        outside = [f.year for f in later if f.value not in model.deviation(name, f.place).interval]
        tallies[name] = Tally(len(later) - len(outside), len(later))
        failed.update(outside)
    return HoldOut(years, tuple(sorted(failed)), tallies)


def _warnings(
    given: Series | None, aligned: Series, unfitted: list[str], fit_warning: str | None
) -> tuple[str, ...]:
    warnings = [
        f"no catches were given for the years fitted, so deviations.{name} has no bounds; "
        "add them, or every catch is taken as right to its last digit"
        for name in unfitted
    ]
    if fit_warning is not None:
        warnings.append(fit_warning)
    if given is None:
        return tuple(warnings)
    if unused := [name for name in given.column_names if name not in aligned.column_names]:
        warnings.append(f"the model and its series leave out the columns {', '.join(unused)}")
    if any(row.time not in aligned.times for row in given):
        warnings.append(
            f"the model is for a series that starts in {aligned.times[0]}; its own ends in "
            f"{aligned.times[-1]}, and leaves out the other years given"
        )
    return tuple(warnings)
