"""What a row of data says about the age-structured model's noise-free outputs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.noise import Noise
from intervalobs.data.series import Observation
from intervalobs.errors import InputError
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.yearly import YEARLY_NAMES


class Channel(NamedTuple):
    """One column of a series."""

    place: int
    """Among the outputs."""
    noise: Noise


def channels(stock: StockParameters) -> dict[str, Channel]:
    """Every column that the model can use, in the order of `step.readings`."""
    noises = {"catch": stock.noise("catch")}
    for place, age in enumerate(stock.true_ages):
        noises[f"catch_{age}"] = stock.noise("catch_at_age", place)
    for name, survey in stock.surveys.items():
        noises[f"survey_{name}"] = survey.total_noise
        for age, noise in zip(stock.true_ages, survey.noises, strict=True):
            noises[f"survey_{name}_{age}"] = noise
    return {name: Channel(place, noise) for place, (name, noise) in enumerate(noises.items())}


def declared_columns(stock: StockParameters) -> list[str]:
    """The finest readings that the model declares. Their totals would add nothing."""
    names = ["catch"]
    if "catch_at_age" in stock.noises:
        names = [f"catch_{age}" for age in stock.true_ages]
    for name, survey in stock.surveys.items():
        by_age = zip(stock.true_ages, survey.catchability, strict=True)
        names += [f"survey_{name}_{age}" for age, q in by_age if q.max]
    return names


def output_bounds(known: dict[str, Channel], row: Observation, ages: range) -> Floats:
    bounds = np.full((len(known), 2), ENTIRE)
    for name, reading in (*zip(["catch"], row.outputs, strict=False), *row.columns.items()):
        if name.lower() not in known:
            raise _unknown_column(name, ages)
        channel = known[name.lower()]
        if reading is not None:
            bounds[channel.place] = channel.noise.true_value(reading, non_negative=True)
    return bounds


def _unknown_column(name: str, ages: range) -> InputError:
    kind, _, age = name.rpartition("_")
    if age.isdecimal() and int(age) not in ages:
        return InputError(
            f"the series has {name} but the model has {len(ages)} ages, from {ages[0]} to "
            f"{ages[-1]}; check first_age, or add ages"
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


def require_total_noise(stock: StockParameters, row: Observation) -> None:
    for name, survey in stock.surveys.items():
        if not survey.has_total_noise and f"survey_{name}" in map(str.lower, row.columns):
            raise InputError(
                f"survey_{name} is a total, but surveys.{name}.deviation has different sds by age; "
                "give one sd for all the ages that it sees"
            )
