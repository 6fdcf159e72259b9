"""What a row of data says about the age-structured model's noise-free outputs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from intervalobs.arithmetic.exact import enclose_number
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation, Reading
from intervalobs.errors import InputError
from intervalobs.models.age.yearly import YEARLY_NAMES

if TYPE_CHECKING:
    from intervalobs.models.age.model import AgeStructuredModel

Channel = tuple[int, Range | None]
"""A reading's place among the outputs, and its declared deviation."""


def channels(model: AgeStructuredModel) -> dict[str, Channel]:
    """Every column that the model can use, in the order of its outputs."""
    factors: dict[str, Range | None] = {"catch": model.deviations.get("catch", [None])[0]}
    at_age = model.deviations.get("catch_at_age", [None] * model.ages)
    factors |= {f"catch_{age}": factor for age, factor in enumerate(at_age, 1)}
    for name, survey in model.surveys.items():
        factors[f"survey_{name}"] = survey.total_deviation
        factors |= {
            f"survey_{name}_{age}": factor for age, factor in enumerate(survey.deviation, 1)
        }
    return {name: (place, factor) for place, (name, factor) in enumerate(factors.items())}


def declared_columns(model: AgeStructuredModel) -> list[str]:
    """The finest readings that the model declares. Their totals would add nothing."""
    names = ["catch"]
    if "catch_at_age" in model.deviations:
        names = [f"catch_{age}" for age in range(1, model.ages + 1)]
    for name, survey in model.surveys.items():
        names += [f"survey_{name}_{age}" for age, q in enumerate(survey.catchability, 1) if q.max]
    return names


def output_bounds(known: dict[str, Channel], row: Observation, ages: int) -> Floats:
    bounds = np.full((len(known), 2), ENTIRE)
    for name, reading in (*zip(["catch"], row.outputs, strict=False), *row.columns.items()):
        if name.lower() not in known:
            raise _unknown_column(name, ages)
        place, factor = known[name.lower()]
        if reading is not None:
            bounds[place] = _true_value(reading, factor)
    return bounds


def _true_value(reading: Reading, factor: Range | None) -> tuple[float, float]:
    """reported = factor·true, solved for the true value in exact arithmetic."""
    least, greatest = reading.limits(with_rounding=factor is None)
    if factor is not None:
        least, greatest = least / factor.max, greatest / factor.min if factor.min else math.inf  # type: ignore[assignment]
    return max(enclose_number(least)[0], 0.0), enclose_number(greatest)[1]


def _unknown_column(name: str, ages: int) -> InputError:
    kind, _, age = name.rpartition("_")
    if age.isdecimal() and not 1 <= int(age) <= ages:
        return InputError(
            f"the series has {name} but the model has {ages} ages; remove that column or add ages"
        )
    if name.startswith("survey_"):
        survey = (kind if age.isdecimal() else name).removeprefix("survey_")
        return InputError(
            f"the series has {name} but the model has no such survey; "
            f"add [surveys.{survey}], or remove the column"
        )
    if kind in YEARLY_NAMES:
        return InputError(
            f"{name} cannot arrive one row at a time; "
            f"give it to the model as yearly={{{kind!r}: ...}}"
        )
    return InputError(f"the model has no use for the column {name}; remove it")
