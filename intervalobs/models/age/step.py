"""One step of the age-structured model, on floats or on traced values."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from intervalobs.arithmetic.functions import exp, minimum
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation
from intervalobs.expression.graph import Term
from intervalobs.models.age import equations
from intervalobs.models.transition import Transition, TransitionBuilder

if TYPE_CHECKING:
    from intervalobs.models.age.model import AgeStructuredModel


def advance(
    model: AgeStructuredModel,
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
            is_immortal=model.by_age["mortality"][age].max == 0,
        )
        for age in range(model.ages)
    ]
    spawning = equations.weighted_sum(values["fecundity"], numbers)
    shape = model.recruitment.shape(spawning, values)
    survivors = [x * rate.survival for x, rate in zip(numbers, rates, strict=True)]
    caught = [x * rate.catch for x, rate in zip(numbers, rates, strict=True)]
    catch = equations.weighted_sum(values.get("catch_weight"), caught)
    following = equations.next_numbers(
        values["alpha"] * shape, survivors, factor, plus_group=model.plus_group
    )
    return equations.Step(rates, spawning, shape, survivors, caught, catch, following)


def _alive(
    model: AgeStructuredModel,
    name: str,
    numbers: Sequence[Any],
    step: equations.Step,
    values: equations.Values,
) -> list[Any]:
    """The numbers at the moment of a survey, for the ages that it sees. Fishing comes first."""
    survey, timing = model.surveys[name], values[f"survey_{name}_timing"]
    fished = timing if survey.timing.min <= model.season.min else minimum(values["season"], timing)
    return [
        x * exp(-(timing * mortality + fished * rate.fishing))
        if survey.timing.min and seen.max
        else x
        for x, rate, mortality, seen in zip(
            numbers, step.rates, values["mortality"], survey.catchability, strict=True
        )
    ]


def _indices(name: str, alive: Sequence[Any], values: equations.Values) -> list[Any]:
    return [q * x for q, x in zip(values[f"survey_{name}_catchability"], alive, strict=True)]


def readings(
    model: AgeStructuredModel,
    numbers: Sequence[Any],
    step: equations.Step,
    values: equations.Values,
) -> list[Any]:
    """The total catch and the catch at age, then the same for each survey, with no deviations."""
    outputs = [step.catch, *step.caught]
    for name in model.surveys:
        indices = _indices(name, _alive(model, name, numbers, step, values), values)
        outputs += [equations.weighted_sum(None, indices), *indices]
    return outputs


def _traced_values(
    model: AgeStructuredModel,
    lift: Callable[[Any], Term],
    parameters: Sequence[Term],
    time: Fraction | None,
) -> dict[str, Any]:
    unknown = dict(zip(model.unknowns, parameters, strict=True))
    return model.values(
        lambda name, value: unknown[name] if name in unknown else lift(value.min), time
    )


def trace_transition(model: AgeStructuredModel, *, uncertain_inputs: bool) -> Transition:
    """The outputs are the `readings`."""
    ages = model.ages
    builder = TransitionBuilder(
        ages,
        model.unknowns.values(),
        1,
        uncertain_inputs=uncertain_inputs,
        coefficients=ages * len(model.yearly),
    )
    numbers, values = (
        builder.states,
        _traced_values(model, builder.graph.lift, builder.parameters, None),
    )
    values.update(zip(model.yearly, builder.coefficients.reshape(-1, ages), strict=True))
    step = advance(
        model,
        numbers,
        builder.inputs[0],
        values,
        lambda name, age: builder.noise(model.deviation(name, age)),
    )
    alive = {name: _alive(model, name, numbers, step, values) for name in model.surveys}
    builder.hint(step.spawning, [step.shape])
    for age, x in enumerate(numbers):
        # The catch, the survivors and the fish surveyed all depend on one F.
        shares = [step.caught[age], step.survivors[age], *(seen[age] for seen in alive.values())]
        distinct = {term.index: term for term in shares if term.index != x.index}
        builder.hint(step.rates[age].fishing, list(distinct.values()), scale=x)
    outputs = readings(model, numbers, step, values)
    return builder.finish(
        equations.quantities(numbers, values), step.next_numbers, outputs, floor=0.0
    )


def respond(
    model: AgeStructuredModel, state: Sequence[Term], parameters: Sequence[Term], row: Observation
) -> tuple[list[Term], list[Term]]:
    graph, (effort,) = state[0].graph, model.input_ranges(row)
    values = _traced_values(model, graph.lift, parameters, row.time)
    step = advance(
        model,
        state,
        graph.lift(effort.min if effort.is_known else effort.interval),
        values,
        equations.no_deviation,
    )
    return [step.catch], step.next_numbers


def float_values(
    model: AgeStructuredModel, constants: Mapping[str, float], time: Fraction
) -> equations.Values:
    return model.values(lambda name, limits: constants.get(name, limits.middle), time)


def draw_step(
    model: AgeStructuredModel,
    state: Floats,
    row: Observation,
    constants: Mapping[str, float],
    draw: Callable[[Range], float],
) -> tuple[list[float], list[float], dict[str, float]]:
    def factor(name: str, age: int) -> float:
        return draw(model.deviation(name, age))

    values, numbers = float_values(model, constants, row.time), list(state)
    step = advance(model, numbers, draw(model.input_ranges(row)[0]), values, factor)
    catch = factor("catch", 0) * step.catch
    columns = {
        f"catch_{age + 1}": factor("catch_at_age", age) * x for age, x in enumerate(step.caught)
    }
    for name, survey in model.surveys.items():
        indices = _indices(name, _alive(model, name, numbers, step, values), values)
        columns[f"survey_{name}"] = draw(survey.total_deviation) * sum(indices)
        for age, (index, seen) in enumerate(zip(indices, survey.catchability, strict=True)):
            if seen.max:
                columns[f"survey_{name}_{age + 1}"] = draw(survey.deviation[age]) * index
    return step.next_numbers, [catch], columns
