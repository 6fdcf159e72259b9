"""Enclose the factors by which a published assessment and its data depart from a model."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from intervalobs.arithmetic.functions import exp
from intervalobs.arithmetic.interval import Interval
from intervalobs.calibration.history import Year
from intervalobs.errors import InputError
from intervalobs.models.age import equations
from intervalobs.models.age.model import AgeStructuredModel

SURVEY = "surveys."
"""With a survey's name, the kind of its residuals. The other kinds are named as deviations."""

# Whatever depends on a number that was not published is unbounded too, and has no residual.
_UNKNOWN = Interval(0, math.inf)
_WEIGHTS = {"biomass": "weight", "spawning": "fecundity"}


class Residual(NamedTuple):
    year: int
    """The last year whose figures it depends on."""
    age: int | None
    """The true age, and for survival the age reached. None for recruits and totals."""
    factor: Interval
    """What was published or reported, over what the model gives."""


Residuals = dict[str, list[Residual]]
"""By kind. In a model with no catchability, the factor of `fishing` is F itself."""


class _Comparison(NamedTuple):
    kind: str
    age: int | None
    actual: Fraction | None
    modelled: Interval


class Stock:
    """One published year in intervals, with that year's biology."""

    def __init__(self, model: AgeStructuredModel, published: Year) -> None:
        self.published = published
        self.values = model.values(lambda _, value: value.interval, Fraction(published.year))
        self.numbers = [_UNKNOWN if n is None else Interval(n) for n in published.numbers]
        self.rates = [
            equations.rates(Interval(fishing), mortality, 1, is_immortal=mortality.hi == 0)
            for fishing, mortality in zip(published.fishing, self.values["mortality"], strict=True)
        ]
        self.caught = [n * rates.catch for n, rates in zip(self.numbers, self.rates, strict=True)]
        none = [0] * model.ages
        before = (self.values.get(f"spawning_{name}", none) for name in ("fishing", "mortality"))
        self.spawners = self._alive(*before)
        self.spawning: Interval = equations.weighted_sum(self.values["fecundity"], self.spawners)

    def alive_at(self, timing: Interval) -> list[Interval]:
        return self._alive([timing] * len(self.numbers), [timing] * len(self.numbers))

    def _alive(self, fishing_shares: list[Any], mortality_shares: list[Any]) -> list[Interval]:
        alive = []
        for place, number in enumerate(self.numbers):
            deaths = fishing_shares[place] * self.rates[place].fishing
            deaths += mortality_shares[place] * self.values["mortality"][place]
            alive.append(number * exp(-deaths) if deaths.hi else number)
        return alive


def find_residuals(model: AgeStructuredModel, history: list[Year]) -> Residuals:
    """The model's deviations play no part."""
    stocks = [Stock(model, published) for published in history]
    return _divide(
        (
            stock.published.year,
            (
                *_fishery(model, stock),
                *_surveys(model, stock),
                *_recruits(model, stocks, k),
                *(_survivors(model, stocks[k - 1], stock) if k else ()),
            ),
        )
        for k, stock in enumerate(stocks)
    )


def survey_residuals(model: AgeStructuredModel, history: list[Year]) -> Residuals:
    surveyed = history if model.surveys else []
    return _divide((each.year, _surveys(model, Stock(model, each))) for each in surveyed)


def _divide(by_year: Iterable[tuple[int, Iterable[_Comparison]]]) -> Residuals:
    residuals = defaultdict(list)
    for year, comparisons in by_year:
        for kind, age, actual, modelled in comparisons:
            if actual is None or modelled.hi == _UNKNOWN.hi:
                continue
            if modelled.lo > 0:
                residuals[kind].append(Residual(year, age, Interval(actual) / modelled))
            elif actual > 0:
                where = "" if age is None else f" at age {age}"
                raise InputError(
                    f"{kind}{where} in {year} is above 0 where the model gives 0, and no factor "
                    "explains that; check that year's effort, fishing mortality and biology"
                )
    return dict(residuals)


def _fishery(model: AgeStructuredModel, stock: Stock) -> Iterator[_Comparison]:
    published, row = stock.published, stock.published.row
    if published.is_closing:
        return
    for place, age in enumerate(model.true_ages):
        if row.inputs or model.free_fishing is not None:
            # Any one effort in a range will do, since the model allows them all.
            effort = Interval((row.inputs[0].min + row.inputs[0].max) / 2 if row.inputs else 1)
            modelled = stock.values["catchability"][place] * effort
            yield _Comparison("fishing", age, published.fishing[place], modelled)
        if (reading := row.columns.get(f"catch_{age}")) is not None:
            yield _Comparison("catch_at_age", age, reading.value, stock.caught[place])
    if row.outputs and (reading := row.outputs[0]) is not None:
        total = equations.weighted_sum(stock.values.get("catch_weight"), stock.caught)
        yield _Comparison("catch", None, reading.value, total)


def _surveys(model: AgeStructuredModel, stock: Stock) -> Iterator[_Comparison]:
    columns = stock.published.row.columns
    for name, survey in model.surveys.items():
        catchability = stock.values[f"survey_{name}_catchability"]
        alive = stock.alive_at(survey.timing.interval)
        for place, age in enumerate(model.true_ages):
            if (reading := columns.get(f"survey_{name}_{age}")) is not None:
                modelled = catchability[place] * alive[place]
                yield _Comparison(SURVEY + name, age, reading.value, modelled)
        if (reading := columns.get(f"survey_{name}")) is not None:
            if survey.is_at_spawning:
                alive = stock.spawners
            seen = [q * number for q, number in zip(catchability, alive, strict=True)]
            weights = stock.values.get(_WEIGHTS.get(survey.kind or "", ""))
            total = equations.weighted_sum(weights, seen)
            yield _Comparison(SURVEY + name, None, reading.value, total)


def _recruits(model: AgeStructuredModel, stocks: list[Stock], k: int) -> Iterator[_Comparison]:
    recruits = stocks[k].published.numbers[0]
    if model.recruitment.is_constant:
        yield _Comparison("recruitment", None, recruits, model.recruitment(1))
    elif k >= model.lag and (spawning := stocks[k - model.lag].spawning).hi < _UNKNOWN.hi:
        yield _Comparison("recruitment", None, recruits, model.recruitment(spawning))


def _survivors(model: AgeStructuredModel, before: Stock, stock: Stock) -> Iterator[_Comparison]:
    survivors = [n * rates.survival for n, rates in zip(before.numbers, before.rates, strict=True)]
    expected = equations.next_numbers(
        0, survivors, equations.no_deviation, plus_group=model.plus_group
    )
    for place in range(1, model.ages):
        actual = stock.published.numbers[place]
        yield _Comparison("survival", model.true_ages[place], actual, expected[place])
