"""One step of the age-structured model, on floats or on traced values.

With a recruitment lag of one year the state is the numbers at age. With a longer one it also has
the recruits to be expected, from fish that have already spawned, in each of the next years. With
no lag the recruits follow from this year's spawners, and their place in the state holds only a
surplus over that. The surplus is 0 after the first time, at which the prior alone limits them.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from intervalobs.arithmetic.functions import exp, minimum
from intervalobs.arithmetic.interval import Interval
from intervalobs.errors import InputError
from intervalobs.expression.graph import Term
from intervalobs.models.age import equations
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.yearly import yearly_bounds
from intervalobs.models.builder import GraphBuilder
from intervalobs.models.transition import Transition, TransitionBuilder

_MOST_DOUBT_APART = Fraction(1, 2)


class _Losses(NamedTuple):
    """The parts of minus the logarithm of the share that is still alive; None if there is none."""

    natural: Any
    fished: Any


def advance(
    stock: StockParameters,
    state: Sequence[Any],
    effort: Any,
    values: equations.Values,
    factor: Callable[[str, int], Any],
    *,
    is_apart: bool = False,
) -> equations.Step:
    """`factor(name, age)` gives each deviation.

    With `is_apart`, for terms only, fishing and natural mortality act as separate factors.
    """
    fishing = functools.cache(functools.partial(factor, "fishing"))
    season, rates = values["season"], []
    for age, mortality in enumerate(values["mortality"]):
        rate = fishing(stock.fished_as(age)) * (values["catchability"][age] * effort)
        if is_apart:
            rates.append(equations.rates_apart_from_mortality(rate, mortality, season))
        else:
            is_immortal = stock.by_age["mortality"][age].max == 0
            rates.append(equations.rates(rate, mortality, season, is_immortal=is_immortal))
    numbers = list(state[: stock.ages])
    at_spawning = _alive_at_spawning(stock, numbers, rates, values, is_apart=is_apart)
    parents = slice(1 if stock.lag == 0 else 0, None)
    spawning = equations.weighted_sum(values["fecundity"][parents], at_spawning[parents])
    shape = stock.recruitment.shape(spawning, values)
    if stock.lag == 0:
        _require_immature_recruits(stock)
        numbers[0] = state[0] + factor("recruitment", 0) * (values["alpha"] * shape)
    survivors = [x * rate.survival for x, rate in zip(numbers, rates, strict=True)]
    caught = [x * rate.catch for x, rate in zip(numbers, rates, strict=True)]
    for age, mortality in enumerate(values["mortality"] if is_apart else ()):
        survivors[age] *= exp(-mortality)
        caught[age] *= exp(-(season / 2 * mortality))
    catch = equations.weighted_sum(values.get("catch_weight"), caught)
    expected = [*state[stock.ages :], values["alpha"] * shape]
    if stock.lag == 0:
        following = [0, *equations.older(survivors, factor, plus_group=stock.plus_group)]
    else:
        following = equations.next_numbers(
            expected[0], survivors, factor, plus_group=stock.plus_group
        )
    return equations.Step(
        numbers=numbers,
        rates=rates,
        at_spawning=at_spawning,
        spawning=spawning,
        shape=shape,
        survivors=survivors,
        caught=caught,
        catch=catch,
        next_numbers=[*following, *expected[1:]],
        is_apart=is_apart,
    )


def _require_immature_recruits(stock: StockParameters) -> None:
    if stock.by_age["fecundity"][0].max:
        raise InputError(
            "age 0 has a fecundity above 0, so it would be its own parent; "
            'set that to 0, or use the recruitment law "constant"'
        )


def _alive_at_spawning(
    stock: StockParameters,
    numbers: Sequence[Any],
    rates: Sequence[equations.Rates],
    values: equations.Values,
    *,
    is_apart: bool,
) -> list[Any]:
    alive = list(numbers)
    for age, rate in enumerate(rates):
        losses = _losses_by_spawning(stock, age, rate, values)
        alive[age] = _after(numbers[age], losses, is_apart=is_apart)
    return alive


def _losses_by_spawning(
    stock: StockParameters, age: int, rate: equations.Rates, values: equations.Values
) -> _Losses:
    natural = fished = None
    if stock.by_age["fecundity"][age].max:
        if _has_share(stock, "spawning_mortality", age):
            natural = values["spawning_mortality"][age] * values["mortality"][age]
        if _has_share(stock, "spawning_fishing", age):
            fished = values["spawning_fishing"][age] * values["season"] * rate.fishing
    return _Losses(natural, fished)


def _after(number: Any, losses: _Losses, *, is_apart: bool) -> Any:
    parts = [part for part in losses if part is not None]
    if parts and not is_apart:
        parts = [equations.weighted_sum(None, parts)]
    for part in reversed(parts):
        number = number * exp(-part)
    return number


def _has_share(stock: StockParameters, name: str, age: int) -> bool:
    return name in stock.by_age and stock.by_age[name][age].max > 0


def quantities(stock: StockParameters, step: equations.Step, values: equations.Values) -> list[Any]:
    """The numbers at age, their total, the spawning stock, and any biomass and mean F."""
    found = [*step.numbers, equations.weighted_sum(None, step.numbers), step.spawning]
    if "weight" in values:
        found.append(equations.weighted_sum(values["weight"], step.numbers))
    if stock.mean_fishing_ages is not None:
        places = [stock.true_ages.index(age) for age in stock.mean_fishing_ages]
        fishing = [step.rates[place].fishing for place in places]
        found.append(equations.weighted_sum(None, fishing) / len(places))
    return found


def alive_at_survey(
    stock: StockParameters,
    name: str,
    step: equations.Step,
    values: equations.Values,
) -> list[Any]:
    """The numbers at the moment of a survey, for the ages that it sees. Fishing comes first."""
    return [
        _after(x, _losses_seen(stock, name, age, step.rates[age], values), is_apart=step.is_apart)
        for age, x in enumerate(step.numbers)
    ]


def _losses_seen(
    stock: StockParameters, name: str, age: int, rate: equations.Rates, values: equations.Values
) -> _Losses:
    if not (stock.surveys[name].timing.min and stock.surveys[name].catchability[age].max):
        return _Losses(None, None)
    return _losses_until(stock, name, age, rate, values)


def _losses_until(
    stock: StockParameters, name: str, age: int, rate: equations.Rates, values: equations.Values
) -> _Losses:
    timing = fished = values[f"survey_{name}_timing"]
    if stock.surveys[name].timing.min > stock.season.min:
        fished = minimum(values["season"], timing)
    return _Losses(timing * values["mortality"][age], fished * rate.fishing)


def losses_by_survey(
    stock: StockParameters, name: str, age: int, rate: equations.Rates, values: equations.Values
) -> Any:
    """Minus the logarithm of the share of one age that is alive at the moment of a survey."""
    if not stock.surveys[name].timing.min:
        return 0
    natural, fished = _losses_until(stock, name, age, rate, values)
    return natural + fished


def survey_indices(name: str, alive: Sequence[Any], values: equations.Values) -> list[Any]:
    return [q * x for q, x in zip(values[f"survey_{name}_catchability"], alive, strict=True)]


def survey_total(
    stock: StockParameters, name: str, step: equations.Step, values: equations.Values
) -> Any:
    survey = stock.surveys[name]
    if survey.kind == "biomass" and "weight" not in values:
        raise InputError(
            f"surveys.{name} measures biomass; give weight in the model or in the series"
        )
    alive = alive_at_survey(stock, name, step, values)
    if survey.is_at_spawning:
        alive = step.at_spawning
    indices = survey_indices(name, alive, values)
    if survey.kind == "spawning":
        parents = slice(1 if stock.lag == 0 else 0, None)
        return equations.weighted_sum(values["fecundity"][parents], indices[parents])
    return equations.weighted_sum(values["weight"] if survey.kind == "biomass" else None, indices)


def readings(stock: StockParameters, step: equations.Step, values: equations.Values) -> list[Any]:
    """The total catch and the catch at age, then the same for each survey, with no deviations."""
    outputs = [step.catch, *step.caught]
    for name in stock.surveys:
        indices = survey_indices(name, alive_at_survey(stock, name, step, values), values)
        outputs += [survey_total(stock, name, step, values), *indices]
    return outputs


def first_hidden_states(stock: StockParameters) -> list[tuple[float, float]]:
    """Bounds, at the first time, on the parts of the state that are not numbers at age."""
    if stock.lag == 0:
        return [(-math.inf, math.inf)]
    if stock.lag == 1:
        return []
    # Nothing is assumed of the spawners before the first time.
    return [(0.0, stock.recruitment(Interval(0, math.inf)).hi)] * (stock.lag - 1)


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


def add_hints(
    builder: GraphBuilder, stock: StockParameters, step: equations.Step, values: equations.Values
) -> None:
    if not stock.recruitment.is_constant:
        builder.hint(step.spawning, [step.shape])
    for age, (x, rate) in enumerate(zip(step.numbers, step.rates, strict=True)):
        # The catch, the survivors, the fish surveyed and the spawners all depend on one F.
        shares = [x * rate.catch, x * rate.survival]
        moments = [_losses_seen(stock, name, age, rate, values) for name in stock.surveys]
        for losses in (*moments, _losses_by_spawning(stock, age, rate, values)):
            if losses.fished is not None:
                joint = losses._replace(natural=None) if step.is_apart else losses
                shares.append(_after(x, joint, is_apart=False))
        distinct = {term.index: term for term in shares if term.index != x.index}
        builder.hint(rate.fishing, list(distinct.values()), scale=x, is_faint=step.is_apart)


def _has_doubtful_mortality(stock: StockParameters) -> bool:
    """Whether M is unknown, within a range that barely moves the rates apart, while F is free."""
    doubt = max(value.max - value.min for value in stock.by_age["mortality"])
    is_free = "fishing" in stock.noises or bool(stock.free_fishing)
    return 0 < doubt <= _MOST_DOUBT_APART and is_free and stock.season.is_known


def trace_transition(stock: StockParameters, *, uncertain_inputs: bool) -> Transition:
    """The outputs are the `readings`."""
    ages = stock.ages
    builder = TransitionBuilder(
        ages + max(stock.lag - 1, 0),
        stock.unknowns.values(),
        inputs=1,
        uncertain_inputs=uncertain_inputs,
        coefficients=ages * len(stock.yearly),
    )
    values = traced_values(stock, builder.graph.lift, builder.parameters, None)
    values.update(zip(stock.yearly, builder.coefficients.reshape(-1, ages), strict=True))
    step = advance(
        stock,
        builder.states,
        builder.inputs[0],
        values,
        lambda name, age: builder.noise(stock.deviation(name, age)),
        is_apart=_has_doubtful_mortality(stock),
    )
    add_hints(builder, stock, step, values)
    outputs = readings(stock, step, values)
    return builder.finish(
        quantities(stock, step, values),
        step.next_numbers,
        outputs,
        floor=0.0,
        first_hidden=first_hidden_states(stock),
        # The total catch and the catch at age. An outlier spoils no survey.
        fallible_outputs=slice(1 + ages),
        coefficients_at=functools.partial(yearly_bounds, tuple(stock.yearly.values())),
    )
