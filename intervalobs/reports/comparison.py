"""Line up a published assessment with the quantities and times of an estimate."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError
from intervalobs.files.results.published import ByYear, Published
from intervalobs.models.age.model import AgeStructuredModel


class Compared(NamedTuple):
    """One published quantity at each time; NaN where there is none."""

    values: Floats
    interval: Floats | None = None


def fishing_ages(model: object) -> Sequence[int]:
    """The ages of a stock's mean F: those declared, or else all."""
    if not isinstance(model, AgeStructuredModel):
        return ()
    return model.mean_fishing_ages or model.true_ages


def line_up(
    published: Published, states: Sequence[str], times: Iterable[float], model: object = None
) -> dict[str, Compared]:
    """By quantity. Only the `model` says over which ages `mean_fishing` is taken."""
    years = list(times)
    tables = (published.numbers, published.fishing, published.spawning)
    if not any(year in values for table in tables for values in table.values() for year in years):
        raise InputError(
            f"the published assessment has no year from {years[0]} to {years[-1]}; "
            "give that of the same stock, and number the series by year"
        )

    def column(values: ByYear) -> Floats:
        return np.array([values.get(year, math.nan) for year in years])

    numbers = {f"age_{a}": column(v) for a, v in _same_ages(published.numbers, states).items()}
    found = {name: Compared(values) for name, values in numbers.items()}
    if published.numbers:
        found["total"] = Compared(np.sum(list(map(column, published.numbers.values())), axis=0))
    if published.spawning:
        spawning = {name: column(values) for name, values in published.spawning.items()}
        interval = None
        if "lower" in spawning:
            interval = np.column_stack([spawning["lower"], spawning["upper"]])
        found["spawning"] = Compared(spawning["spawning"], interval)
    fishing = _same_ages(published.fishing, states)
    ages = fishing_ages(model)
    if ages and all(age in fishing for age in ages):
        found["mean_fishing"] = Compared(np.mean([column(fishing[age]) for age in ages], axis=0))
    return {name: item for name, item in found.items() if not np.isnan(item.values).all()}


def _same_ages(table: dict[int, ByYear], states: Sequence[str]) -> dict[int, ByYear]:
    """The columns that stand for the same fish as one of the states."""
    if table and states[0] != f"age_{min(table)}":
        raise InputError(
            f"the published ages start at {min(table)} but the model's states at {states[0]}; "
            "head the published columns by true age, and declare first_age in the model"
        )
    if len(table) == len(states):
        return table
    # The oldest class of the shorter list may be a plus group, which is not one age.
    return dict(list(table.items())[: min(len(table), len(states)) - 1])
