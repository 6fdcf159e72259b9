"""Find the surveys of a series, and fit their catchabilities."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from intervalobs.calibration.fitting import geometric_mean
from intervalobs.calibration.history import Year
from intervalobs.calibration.residuals import SURVEY, Residual, survey_residuals
from intervalobs.data.description import split_column, survey_of
from intervalobs.data.series import Series
from intervalobs.errors import InputError
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.wording import setting

_FEWEST_READINGS = 4


def surveyed_ages(series: Series | None) -> dict[str, set[int | None]]:
    """By survey. None stands for a total."""
    found: dict[str, set[int | None]] = {}
    rows = () if series is None else series.rows_with_closing
    for column in dict.fromkeys(column for row in rows for column in row.columns):
        if (name := survey_of(column.lower())) is not None:
            is_total = column.lower() == f"survey_{name}"
            found.setdefault(name, set()).add(None if is_total else split_column(column).age)
    return found


def unfitted_surveys(
    series: Series | None, kinds: Mapping[str, str], warnings: list[str]
) -> dict[str, dict[str, Any]]:
    """Keys for every survey of a series, with a catchability of 1."""
    found = surveyed_ages(series)
    kinds = {name.lower(): kind for name, kind in kinds.items()}
    for name in kinds:
        if None not in found.get(name, ()):
            totals = [other for other, ages in found.items() if None in ages]
            raise InputError(
                f"the series has no total index {name!r}; "
                + (f"use one of {', '.join(totals)}" if totals else "leave out its kind")
            )
    surveys = {}
    for name, ages in found.items():
        surveys[name] = {"catchability": 1, "deviation": (1, 1)}
        if None in ages:
            # In assessments, an index with no ages is most often one of the spawning stock.
            kind = kinds.get(name, "spawning" if ages == {None} else "numbers")
            surveys[name]["kind"] = kind
            if name not in kinds:
                warnings.append(
                    f"the total index {name} is taken to measure {kind} (surveys.{name}.kind); "
                    f"if it does not, give {setting('survey_kind', {name: 'KIND'})}"
                )
    return surveys


def fit_surveys(
    model: AgeStructuredModel, series: Series | None, history: list[Year], warnings: list[str]
) -> dict[str, dict[str, Any]]:
    """The keys of each survey, but for its deviation. `model` has the unfitted surveys."""
    residuals, reported = survey_residuals(model, history), surveyed_ages(series)
    surveys = {}
    for name, survey in model.surveys.items():
        positive = [r for r in residuals.get(SURVEY + name, []) if r.factor.lo > 0]
        if not positive:
            warnings.append(
                f"the survey {name} has no readings in the years fitted; it is left out"
            )
            continue
        if (count := len({residual.year for residual in positive})) < _FEWEST_READINGS:
            warnings.append(
                f"the survey {name} has readings in only {count} of the years fitted, so "
                f"surveys.{name}.deviation is likely too narrow; widen it"
            )
        keys: dict[str, Any] = {}
        if survey.kind is not None:
            keys["kind"] = survey.kind
        by_age = [residual for residual in positive if residual.age is not None]
        if by_age or not survey.is_at_spawning:
            keys["timing"] = survey.timing.min
        keys["catchability"] = _mean(positive)
        if by_age:
            fitted = {age: [r for r in by_age if r.age == age] for age in model.true_ages}
            keys["catchability"] = [
                _mean(own or by_age) if age in reported[name] else Decimal(0)
                for age, own in fitted.items()
            ]
        seen = {residual.age for residual in residuals[SURVEY + name]}
        if None not in seen and (late := sorted(map(str, reported[name] - seen - {None}))):
            warnings.append(
                f"the survey {name} has no readings of age {', '.join(late)} in the years fitted, "
                "so its later ones are given no weight"
            )
        surveys[name] = keys
    return surveys


def _mean(residuals: list[Residual]) -> Decimal:
    return geometric_mean(np.array([residual.factor.mid for residual in residuals]))
