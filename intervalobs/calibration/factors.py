"""Enclose the factors by which a published assessment departs from a model."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from intervalobs.arithmetic.interval import Interval
from intervalobs.calibration.assessment import Assessment
from intervalobs.data.series import Observation, Series
from intervalobs.errors import InputError
from intervalobs.models.age import equations
from intervalobs.models.age.model import AgeStructuredModel


class Factor(NamedTuple):
    year: int
    """The last year whose figures it depends on."""
    place: int
    """Its place in the deviation's list of bounds."""
    value: Interval


def published_factors(
    model: AgeStructuredModel, assessment: Assessment, series: Series
) -> dict[str, list[Factor]]:
    """By the name of the deviation. `series` has one row for each year of the assessment."""
    factors = defaultdict(list)
    for k, row in enumerate(series):
        for name, year, place, actual, modelled in _comparisons(model, assessment, k, row):
            if modelled.lo > 0:
                factors[name].append(Factor(year, place, actual / modelled))
            elif actual.hi > 0:
                where = "" if name in ("catch", "recruitment") else f" at age {place + 1}"
                raise InputError(
                    f"{name}{where} in {year} is above 0 where the model gives 0, and no factor "
                    "explains that; check that year's effort and fishing mortality"
                )
    return dict(factors)


def _comparisons(
    model: AgeStructuredModel, assessment: Assessment, k: int, row: Observation
) -> Iterator[tuple[str, int, int, Interval, Interval]]:
    values = model.values(lambda _, value: value.interval)
    year, numbers = assessment.years[k], _intervals(assessment.numbers[k])
    caught, survivors = [], []
    for age, fishing in enumerate(_intervals(assessment.fishing_mortality[k])):
        mortality = values["mortality"][age]
        rates = equations.rates(fishing, mortality, 1, is_immortal=mortality.hi == 0)
        caught.append(numbers[age] * rates.catch)
        survivors.append(numbers[age] * rates.survival)
        yield "fishing", year, age, fishing, values["catchability"][age] * row.inputs[0].interval
        if (reading := row.columns.get(f"catch_{age + 1}")) is not None:
            yield "catch_at_age", year, age, Interval(reading.value), caught[age]
    if (reading := row.outputs[0]) is not None:
        total = equations.weighted_sum(values.get("catch_weight"), caught)
        yield "catch", year, 0, Interval(reading.value), total
    if year != assessment.years[-1]:
        recruits = model.recruitment(equations.weighted_sum(values["fecundity"], numbers))
        expected = equations.next_numbers(
            recruits, survivors, equations.no_deviation, plus_group=model.plus_group
        )
        following = _intervals(assessment.numbers[k + 1])
        yield "recruitment", year + 1, 0, following[0], expected[0]
        for age in range(1, model.ages):
            yield "survival", year + 1, age - 1, following[age], expected[age]


def _intervals(values: Sequence[Fraction]) -> list[Interval]:
    return [Interval(value) for value in values]
