"""From a published assessment to a model whose deviations admit it."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from intervalobs.arithmetic.exact import format_upper
from intervalobs.calibration import fitting
from intervalobs.calibration.assessment import Assessment
from intervalobs.calibration.biology import biology_keys
from intervalobs.calibration.effort import choose_effort, model_series, with_efforts
from intervalobs.calibration.history import Year, published_years
from intervalobs.calibration.limits import hold_out, limit_keys
from intervalobs.calibration.residuals import SURVEY, Residuals, Stock, find_residuals
from intervalobs.calibration.result import NO_EFFORT, Calibration
from intervalobs.calibration.statistical import (
    random_catchability,
    same_fishing_key,
    statistical_hold_out,
    statistical_keys,
    zero_readings,
)
from intervalobs.calibration.surveys import fit_surveys
from intervalobs.calibration.unfitted import unfitted_model
from intervalobs.calibration.units import unit_warnings
from intervalobs.data.ranges import as_range
from intervalobs.data.series import Series, require_series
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
    mean_fishing_ages: Sequence[int] | None = None,
    survey_kind: Mapping[str, str] | None = None,
    make_effort: bool | None = None,
    statistical: bool = False,
) -> Calibration:
    """Fit a model, and bound each deviation by its published range, widened by `margin`.

    `series` holds the catches, and any surveys, biology and measured effort. Years after
    `fit_until` are left out of the fit, and checked against it. `survey_kind` says by name what
    each total index measures.

    With `statistical`, deviations and survey catchabilities get standard deviations. Fishing keeps
    hard limits, with room for later years, and `margin` widens only those.

    With no measured effort, the model limits the fishing mortality itself, and takes `series` as it
    is. With `make_effort` it takes the result's series, whose effort is the mean published fishing
    mortality. That is the default for constant biology, ages from 1 and nothing but catches.
    """
    if not isinstance(assessment, Assessment):
        raise InputError("assessment must be an Assessment; use read_assessment or Assessment")
    room = as_range(margin, "margin").max
    years = _fitted_years(assessment, fit_until)
    _require_common_years(assessment, series)
    warnings: list[str] = []
    unfitted, series, aligned = unfitted_model(assessment, series, survey_kind or {}, warnings)
    if make_effort is None:
        make_effort = _is_plain(assessment, unfitted)
    meaning = choose_effort(aligned, assessment.years, may_make=make_effort)
    history = with_efforts(published_years(assessment, unfitted, aligned), aligned, meaning)
    fitted = history if fit_until is None else history[: len(years)]
    stocks = [Stock(unfitted, published) for published in history[: len(years)]]

    keys: dict[str, Any] = {} if unfitted.first_age is None else {"first_age": unfitted.first_age}
    keys |= biology_keys(unfitted)
    keys |= _fishing_keys(unfitted, stocks, meaning, mean_fishing_ages)
    keys["plus_group"] = assessment.plus_group
    keys["recruitment"] = _fit_recruitment(unfitted, stocks, law, warnings)
    keys["prior"] = _prior(fitted)
    keys["deviations"] = {}
    if surveys := fit_surveys(unfitted, aligned, fitted, warnings):
        keys["surveys"] = {name: own | {"deviation": (1, 1)} for name, own in surveys.items()}

    centre = AgeStructuredModel(**keys)
    residuals = find_residuals(centre, history)
    used = {
        kind: [residual for residual in found if residual.year <= fitted[-1].year]
        for kind, found in residuals.items()
    }
    if statistical:
        _add_deviations(keys, statistical_keys(centre, used, fitted, room))
        for name, own in keys.get("surveys", {}).items():
            own["catchability"] = random_catchability(centre, name, used, own["catchability"])
        warnings += zero_readings(residuals)
        if meaning == NO_EFFORT:
            keys |= same_fishing_key(centre, history, len(fitted), warnings)
    else:
        _add_deviations(keys, limit_keys(centre, used, fitted, room))
    check = statistical_hold_out if statistical else hold_out
    model = AgeStructuredModel(**keys)
    own_series = model_series(series, model, history, meaning)
    later = assessment.years[len(years) :]
    return Calibration(
        model=model,
        series=own_series,
        keys=keys,
        years=years,
        margin=float(room),
        effort_meaning=meaning,
        hold_out=check(model, residuals, later) if later else None,
        warnings=(
            *unit_warnings(used, stocks),
            *_missing_catches(model, residuals),
            *warnings,
            *_inferred_fishing(model, history),
            *_left_out(series, own_series),
        ),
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


def _require_common_years(assessment: Assessment, series: Series | None) -> None:
    years = assessment.years
    if series is not None and not any(row.time in years for row in require_series(series)):
        raise InputError(
            f"the series has no year from {years[0]} to {years[-1]}; give those of the assessment"
        )


def _is_plain(assessment: Assessment, model: AgeStructuredModel) -> bool:
    return not (
        model.yearly or model.surveys or assessment.spawning_time or model.first_age is not None
    )


def _fishing_keys(
    model: AgeStructuredModel, stocks: list[Stock], meaning: str, ages: Sequence[int] | None
) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    if meaning == NO_EFFORT:
        keys["fishing_mortality"] = (0, 1)
        if ages is None:
            ages = _main_ages(model, stocks)
    else:
        measured = [stock.published for stock in stocks if stock.published.row.inputs]
        keys["catchability"] = fitting.fit_catchability(
            np.array([published.fishing for published in measured], dtype=float),
            np.array([published.row.inputs[0].middle for published in measured]),
        )
    return keys if ages is None else keys | {"mean_fishing_ages": list(ages)}


def _main_ages(model: AgeStructuredModel, stocks: list[Stock]) -> list[int]:
    """The ages that give most of the published catch, by weight if there are weights."""
    catch = np.zeros(model.ages)
    for stock in stocks:
        weights = stock.values.get("catch_weight", stock.values.get("weight", [1] * model.ages))
        catch += [(caught * w).mid for caught, w in zip(stock.caught, weights, strict=True)]
    return [model.true_ages[place] for place in fitting.main_ages(catch)]


def _fit_recruitment(
    model: AgeStructuredModel, stocks: list[Stock], law: str, warnings: list[str]
) -> dict[str, Any]:
    lag = model.true_ages.start
    if law in fitting.CURVES:
        obstacle = None
        if lag == 0 and model.by_age["fecundity"][0].max:
            obstacle = "age 0 spawns, and would be its own parent"
        elif len(stocks) - lag < fitting.FEWEST_PAIRS:
            obstacle = f"recruits come {lag} years after spawning, and too few years are fitted"
        if obstacle is not None:
            warnings.append(f"the recruitment law is constant and not {law}, since {obstacle}")
            law = "constant"
    parameters, warning = fitting.fit_recruitment(
        law,
        np.array([stock.spawning.mid for stock in stocks]),
        np.array([stock.published.numbers[0] for stock in stocks], dtype=float),
        lag,
    )
    if warning is not None:
        warnings.append(warning)
    return {"law": law, **parameters}


def _prior(history: list[Year]) -> dict[str, Any]:
    by_age = zip(*(published.numbers for published in history), strict=True)
    most = [float(max(number or 0 for number in numbers)) for numbers in by_age]
    return {"upper": [Decimal(format_upper(PRIOR_ROOM * number, 2)) for number in most]}


def _add_deviations(keys: dict[str, Any], limits: dict[str, Any]) -> None:
    for kind, limit in limits.items():
        if kind.startswith(SURVEY):
            keys["surveys"][kind.removeprefix(SURVEY)]["deviation"] = limit
        elif kind == "fishing" and "fishing_mortality" in keys:
            keys["fishing_mortality"] = limit
        else:
            keys["deviations"][kind] = limit


def _missing_catches(model: AgeStructuredModel, residuals: Residuals) -> list[str]:
    reported = [name for name in ("catch", "catch_at_age") if name in residuals] or ["catch"]
    return [
        f"no catches were given for the years fitted, so deviations.{name} has no bounds; "
        "add them, or every catch is taken as right to its last digit"
        for name in reported
        if name not in model.deviations
    ]


def _inferred_fishing(model: AgeStructuredModel, history: list[Year]) -> list[str]:
    places = [place for published in history for place in published.inferred]
    if not places:
        return []
    ages = ", ".join(str(model.true_ages[place]) for place in sorted(set(places)))
    return [
        f"{len(places)} fishing mortalities at age {ages} are missing, or 0 beside a catch; each "
        "is worked out from its catch, or else from the fall in numbers, or else taken as 0"
    ]


def _left_out(given: Series | None, kept: Series) -> list[str]:
    if given is None:
        return []
    warnings = []
    if unused := [name for name in given.column_names if name not in kept.column_names]:
        warnings.append(f"the model and its series leave out the columns {', '.join(unused)}")
    if any(row.time not in kept.times for row in given):
        warnings.append(
            f"the model is for a series that starts in {kept.times[0]}; its own ends in "
            f"{kept.times[-1]}, and leaves out the other years given"
        )
    return warnings
