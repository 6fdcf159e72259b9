"""One step of a stock in floats, with its noise drawn at random. Nothing here is proved."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.noise import Pick
from intervalobs.data.series import Observation
from intervalobs.models.age import equations
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.step import advance, alive_at_survey, survey_indices


def float_values(
    stock: StockParameters, constants: Mapping[str, float], time: Fraction
) -> equations.Values:
    return stock.values(lambda name, limits: constants.get(name, limits.middle), time)


def draw_step(
    stock: StockParameters,
    state: Floats,
    row: Observation,
    constants: Mapping[str, float],
    draw: Pick,
) -> tuple[list[float], list[float], dict[str, float]]:
    values = float_values(stock, constants, row.time)
    numbers = list(state)
    effort = draw(stock.input_ranges(row)[0])
    step = advance(
        stock, numbers, effort, values, lambda name, age: draw(stock.deviation(name, age))
    )
    catch = stock.noise("catch").apply(step.catch, draw)
    columns = {}
    for age, caught in enumerate(step.caught):
        columns[f"catch_{age + 1}"] = stock.noise("catch_at_age", age).apply(caught, draw)
    for name, survey in stock.surveys.items():
        indices = survey_indices(name, alive_at_survey(stock, name, numbers, step, values), values)
        columns[f"survey_{name}"] = survey.total_noise.apply(sum(indices), draw)
        for age, index in enumerate(indices):
            if survey.catchability[age].max:
                columns[f"survey_{name}_{age + 1}"] = survey.noises[age].apply(index, draw)
    return step.next_numbers, [catch], columns
