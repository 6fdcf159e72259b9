"""One step of the age-structured model, on floats or on traced values."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.functions import exp, minimum
from intervalobs.expression.graph import Term
from intervalobs.models.age import equations
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.yearly import yearly_bounds
from intervalobs.models.transition import Transition, TransitionBuilder


def advance(
    stock: StockParameters,
    numbers: Sequence[Any],
    effort: Any,
    values: equations.Values,
    factor: Callable[[str, int], Any],
) -> equations.Step:
    """`factor(name, age)` gives each deviation."""
    rates = [
        equations.rates(
            factor("fishing", age) * (values["catchability"][age] * effort),
            values["mortality"][age],
            values["season"],
            is_immortal=stock.by_age["mortality"][age].max == 0,
        )
        for age in range(stock.ages)
    ]
    spawning = equations.weighted_sum(values["fecundity"], numbers)
    shape = stock.recruitment.shape(spawning, values)
    survivors = [x * rate.survival for x, rate in zip(numbers, rates, strict=True)]
    caught = [x * rate.catch for x, rate in zip(numbers, rates, strict=True)]
    catch = equations.weighted_sum(values.get("catch_weight"), caught)
    following = equations.next_numbers(
        values["alpha"] * shape, survivors, factor, plus_group=stock.plus_group
    )
    return equations.Step(rates, spawning, shape, survivors, caught, catch, following)


def alive_at_survey(
    stock: StockParameters,
    name: str,
    numbers: Sequence[Any],
    step: equations.Step,
    values: equations.Values,
) -> list[Any]:
    """The numbers at the moment of a survey, for the ages that it sees. Fishing comes first."""
    survey = stock.surveys[name]
    timing = values[f"survey_{name}_timing"]
    fished = timing if survey.timing.min <= stock.season.min else minimum(values["season"], timing)
    return [
        x * exp(-(timing * mortality + fished * rate.fishing))
        if survey.timing.min and seen.max
        else x
        for x, rate, mortality, seen in zip(
            numbers, step.rates, values["mortality"], survey.catchability, strict=True
        )
    ]


def survey_indices(name: str, alive: Sequence[Any], values: equations.Values) -> list[Any]:
    return [q * x for q, x in zip(values[f"survey_{name}_catchability"], alive, strict=True)]


def readings(
    stock: StockParameters,
    numbers: Sequence[Any],
    step: equations.Step,
    values: equations.Values,
) -> list[Any]:
    """The total catch and the catch at age, then the same for each survey, with no deviations."""
    outputs = [step.catch, *step.caught]
    for name in stock.surveys:
        indices = survey_indices(name, alive_at_survey(stock, name, numbers, step, values), values)
        outputs += [equations.weighted_sum(None, indices), *indices]
    return outputs


def traced_values(
    stock: StockParameters,
    lift: Callable[[Any], Term],
    parameters: Sequence[Term],
    time: Fraction | None,
) -> dict[str, Any]:
    unknown = dict(zip(stock.unknowns, parameters, strict=True))
    return stock.values(
        lambda name, value: unknown[name] if name in unknown else lift(value.min), time
    )


def trace_transition(stock: StockParameters, *, uncertain_inputs: bool) -> Transition:
    """The outputs are the `readings`."""
    ages = stock.ages
    builder = TransitionBuilder(
        ages,
        stock.unknowns.values(),
        inputs=1,
        uncertain_inputs=uncertain_inputs,
        coefficients=ages * len(stock.yearly),
    )
    numbers = builder.states
    values = traced_values(stock, builder.graph.lift, builder.parameters, None)
    values.update(zip(stock.yearly, builder.coefficients.reshape(-1, ages), strict=True))
    step = advance(
        stock,
        numbers,
        builder.inputs[0],
        values,
        lambda name, age: builder.noise(stock.deviation(name, age)),
    )
    alive = {name: alive_at_survey(stock, name, numbers, step, values) for name in stock.surveys}
    builder.hint(step.spawning, [step.shape])
    for age, x in enumerate(numbers):
        # The catch, the survivors and the fish surveyed all depend on one F.
        shares = [step.caught[age], step.survivors[age], *(seen[age] for seen in alive.values())]
        distinct = {term.index: term for term in shares if term.index != x.index}
        builder.hint(step.rates[age].fishing, list(distinct.values()), scale=x)
    outputs = readings(stock, numbers, step, values)
    return builder.finish(
        equations.quantities(numbers, values),
        step.next_numbers,
        outputs,
        floor=0.0,
        # The total catch and the catch at age. An outlier spoils no survey.
        fallible_outputs=slice(1 + ages),
        coefficients_at=functools.partial(yearly_bounds, tuple(stock.yearly.values())),
    )
