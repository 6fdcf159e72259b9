"""One step of a stock in floats, with its noise drawn at random. Nothing here is proved."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.noise import Pick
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


def float_values(
    stock: StockParameters, constants: Mapping[str, float], time: Fraction
) -> equations.Values:
    return stock.values(lambda name, limits: constants.get(name, limits.middle), time)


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
        return draw(stock.deviation(name, age))

    step = advance(stock, state, effort, values, factor)
    catch = stock.noise("catch").apply(step.catch, draw)
    columns = {}
    for place, age in enumerate(stock.true_ages):
        columns[f"catch_{age}"] = stock.noise("catch_at_age", place).apply(step.caught[place], draw)
    for name, survey in stock.surveys.items():
        indices = survey_indices(name, alive_at_survey(stock, name, step, values), values)
        total = survey_total(stock, name, step, values)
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
    state = first_state(stock, numbers, rows[0], constants)
    for row in (*rows, dataclasses.replace(rows[-1], time=rows[-1].time + 1)):
        year = draw_year(stock, state, row, constants, draw, is_first=row is rows[0])
        yield year
        state = year.next_state
