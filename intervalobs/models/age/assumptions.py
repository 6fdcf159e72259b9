"""What the bounds on an age-structured stock assume, in words."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from intervalobs.arithmetic.interval import Interval
from intervalobs.data.noise import PRINTED_PRECISION, describe_factors, factors_of
from intervalobs.data.ranges import ONE, Range, are_all_equal, list_ranges
from intervalobs.data.series import Observation, time_label
from intervalobs.models.age.parameters import PRIOR_SDS, StockParameters
from intervalobs.models.age.yearly import SPAWNING_SHARES

_CATCHES = {"catch": "total catch", "catch_at_age": "catch at age"}
_BIOLOGY = {
    "mortality": "natural mortality",
    "fecundity": "fecundity",
    "weight": "weight",
    "catch_weight": "weight in the catch",
    "catchability": "catchability",
}


def list_assumptions(
    stock: StockParameters, prior: Interval, rows: Sequence[Observation] | None = None
) -> list[str]:
    """With `rows`, nothing is said of a kind of reading that none of them has."""
    lacking = set() if rows is None else _lacking_readings(stock, rows)
    ages = f"{stock.ages} ages"
    if stock.plus_group:
        ages += " with a plus group"
    if stock.first_age is not None:
        ages += f", from age {stock.first_age}"
    lines = [f"{ages}, recruitment {stock.recruitment}", *_describe_timing(stock)]
    lines += _describe_biology(stock)
    lines += _describe_prior(stock, prior)
    for name, value in stock.unknowns.items():
        lines.append(f"{name} is constant, within {value}")
    for name, noises in stock.noises.items():
        if name not in lacking:
            lines.append(f"{name} {describe_factors(noises, if_unequal='by age')}")
    if stock.free_fishing is not None:
        limits = list_ranges(factors_of(stock.free_fishing))
        lines.append(f"each year's fishing mortality is within {limits}, times any effort given")
        if stock.same_fishing_from is not None:
            lines.append(f"the ages from {stock.same_fishing_from} on share one fishing mortality")
    for name, survey in stock.surveys.items():
        if f"survey_{name}" not in lacking:
            lines.append(f"survey {name}: {survey}")
    return lines + _describe_exact_parts(stock, lacking)


def _lacking_readings(stock: StockParameters, rows: Sequence[Observation]) -> set[str]:
    """Of `catch`, `catch_at_age` and each `survey_<name>`, those with no cell."""
    present = {name.lower() for row in rows for name in row.columns}
    if any(reading is not None for row in rows for reading in row.outputs):
        present.add("catch")
    columns = {"catch": ["catch"], "catch_at_age": [f"catch_{age}" for age in stock.true_ages]}
    for name in stock.surveys:
        survey = f"survey_{name}"
        columns[survey] = [survey, *(f"{survey}_{age}" for age in stock.true_ages)]
    return {kind for kind, names in columns.items() if present.isdisjoint(names)}


def _describe_biology(stock: StockParameters) -> list[str]:
    lines = []
    for name, words in _BIOLOGY.items():
        is_unused = name == "catchability" and stock.free_fishing is not None
        if name in stock.by_age and name not in stock.yearly and not is_unused:
            lines.append(f"{words} {_by_age(stock.by_age[name])}")
    if stock.season != ONE:
        lines.append(f"fishing takes the first {stock.season} of each year")
    for name, table in stock.yearly.items():
        first, last = time_label(table.times[0]), time_label(table.times[-1])
        lines.append(
            f"{name} is exactly as given for each year from {first} to {last}, and unchanged "
            f"before and after; in {last} it is {_by_age(table.at(table.times[-1]))}"
        )
    return lines


def _by_age(values: tuple[Range, ...]) -> str:
    if are_all_equal(values):
        return f"{values[0]} at every age"
    return f"by age {list_ranges(values)}"


def _describe_timing(stock: StockParameters) -> list[str]:
    lines = []
    if stock.lag == 0:
        lines.append("after the first time, recruits come from the spawners of the same year")
    elif stock.lag > 1:
        lines.append(
            f"recruits come from the spawners of {stock.lag} years before, "
            "of which nothing is assumed before the first time"
        )
    for name, rate in zip(SPAWNING_SHARES, "FM", strict=True):
        if name in stock.by_age and name not in stock.yearly:
            lines.append(
                f"a share {list_ranges(stock.by_age[name])} of {rate} comes before spawning"
            )
    if "spawning_fishing" in stock.by_age or stock.mean_fishing_ages is not None:
        lines.append(
            "spawning time and mean F need each year's own fishing: a year with no effort given, "
            "such as the last row's, is fished with the effort of the year before and within the "
            "same limits"
        )
    return lines


def _describe_prior(stock: StockParameters, prior: Interval) -> list[str]:
    if stock.prior is not None:
        return [f"the first state lies in the declared prior: {prior:.4}"]
    if stock.is_random:
        return [
            "the first state lies in the default prior, a box that is invariant for every effort "
            f"and for errors of up to {PRIOR_SDS:g} sd: {prior:.4}"
        ]
    lines = [
        "the first state lies in the default prior, a box that is invariant for every effort: "
        f"{prior:.4}"
    ]
    is_ranged = not all(value.is_known for value in stock.recruitment.parameters.values())
    if is_ranged and stock.recruitment(Interval(0, math.inf)).hi == math.inf:
        lines.append(
            "recruitment has no upper limit over its ranges, so narrower ranges may give a "
            "default prior that is not inside this one; declare a prior to compare the two"
        )
    return lines


def _describe_exact_parts(stock: StockParameters, lacking: Collection[str]) -> list[str]:
    lines = []
    exact = [name for name in ("recruitment", "fishing", "survival") if name not in stock.noises]
    if stock.free_fishing is not None and "fishing" in exact:
        exact.remove("fishing")
    if exact:
        lines.append(f"no deviation in {', '.join(exact)}: the equations hold exactly")
    printed = [words for name, words in _CATCHES.items() if name not in {*stock.noises, *lacking}]
    if printed:
        lines.append(f"any {' or '.join(printed)} {PRINTED_PRECISION}")
    return lines
