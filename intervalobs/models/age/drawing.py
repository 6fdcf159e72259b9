"""One step of a stock in floats, with its noise drawn at random. Nothing here is proved."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.gaussian import LogNormal
from intervalobs.data.noise import Pick
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation
from intervalobs.models.age import equations
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.step import (
    advance,
    alive_at_survey,
    quantities,
    survey_indices,
    survey_total,
)

_YEARS_TO_SETTLE = 40


def float_values(
    stock: StockParameters, constants: Mapping[str, float], time: Fraction
) -> equations.Values:
    values = stock.values(lambda name, limits: constants.get(name, limits.middle), time)
    for name in stock.surveys:
        key = f"survey_{name}_catchability"
        values[key] = [q * constants.get(f"{key} {age}", 1.0) for age, q in enumerate(values[key])]
    return values


def _draw_catchability_factors(stock: StockParameters, draw: Pick) -> dict[str, float]:
    return {
        f"survey_{name}_catchability {age}": draw(LogNormal(sd))
        for name, survey in stock.surveys.items()
        for age, sd in enumerate(survey.catchability_sds)
    }


class Year(NamedTuple):
    next_state: list[float]
    catch: float
    columns: dict[str, float]
    quantities: list[float]


def first_state(
    stock: StockParameters, numbers: Floats, row: Observation, constants: Mapping[str, float]
) -> list[float]:
    """The years before the first are taken to have had its spawning stock."""
    if stock.lag <= 1:
        return list(numbers)
    values = float_values(stock, constants, row.time)
    step = undrawn_step(stock, [*numbers, *[0.0] * (stock.lag - 1)], row, values)
    return [*numbers, *[step.next_numbers[-1]] * (stock.lag - 1)]


def undrawn_step(
    stock: StockParameters, state: Sequence[float], row: Observation, values: equations.Values
) -> equations.Step:
    """With the effort and each deviation in the middle of its range."""
    effort = stock.input_ranges(row)[0].middle
    return advance(stock, state, effort, values, lambda *place: stock.deviation(*place).middle)


def draw_year(
    stock: StockParameters,
    state: Sequence[float],
    row: Observation,
    constants: Mapping[str, float],
    draw: Pick,
    *,
    is_first: bool = False,
) -> Year:
    values = float_values(stock, constants, row.time)
    effort = draw(stock.input_ranges(row)[0])

    def factor(name: str, age: int) -> Any:
        if name == "recruitment" and stock.lag == 0 and is_first:
            # The first year's recruits are given, so they are all surplus.
            return 0.0
        return stock.noise(name, age).pick_factor(draw)

    step = advance(stock, state, effort, values, factor)
    catch = stock.noise("catch").apply(step.catch, draw)
    columns = {}
    for place, age in enumerate(stock.true_ages):
        columns[f"catch_{age}"] = stock.noise("catch_at_age", place).apply(step.caught[place], draw)
    for name, survey in stock.surveys.items():
        indices = survey_indices(name, alive_at_survey(stock, name, step, values), values)
        total = survey_total(stock, name, step, values)
        if survey.has_total_noise:
            columns[f"survey_{name}"] = survey.total_noise.apply(total, draw)
        for place, age in enumerate(stock.true_ages):
            if survey.catchability[place].max:
                columns[f"survey_{name}_{age}"] = survey.noises[place].apply(indices[place], draw)
    return Year(step.next_numbers, catch, columns, quantities(stock, step, values))


def draw_years(
    stock: StockParameters,
    numbers: Floats,
    rows: Sequence[Observation],
    constants: Mapping[str, float],
    draw: Pick,
) -> Iterator[Year]:
    """One for each row, and one for the time after the last, which keeps the last effort."""
    constants = {**constants, **_draw_catchability_factors(stock, draw)}
    state = first_state(stock, numbers, rows[0], constants)
    for row in (*rows, dataclasses.replace(rows[-1], time=rows[-1].time + 1)):
        year = draw_year(stock, state, row, constants, draw, is_first=row is rows[0])
        yield year
        state = year.next_state


def typical_start(stock: StockParameters, prior: Interval) -> Floats:
    """Where the stock settles with no deviations, as near as its prior allows."""
    time = min((table.times[0] for table in stock.yearly.values()), default=Fraction(0))
    values = float_values(stock, {}, time)
    # An F of about 0.3 at the most fished age, unless the model says what F is.
    effort = 1 if stock.free_fishing else 0.3 / (max(values["catchability"]) or 1)
    row = Observation(time, (Range(min(effort, 1e50)),), ())
    state = first_state(stock, prior.mid, row, {})
    with np.errstate(all="ignore"):
        for _ in range(_YEARS_TO_SETTLE):
            step = undrawn_step(stock, state, row, values)
            state = step.next_numbers
    numbers = np.array(step.numbers, dtype=float)
    is_usable = np.isfinite(numbers) & (numbers > 1e-6 * prior.hi)
    return np.clip(np.where(is_usable, numbers, prior.mid), prior.lo, prior.hi)
