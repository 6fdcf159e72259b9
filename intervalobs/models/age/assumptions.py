"""What the bounds on an age-structured stock assume, in words."""

from __future__ import annotations

import math

from intervalobs.arithmetic.interval import Interval
from intervalobs.data.noise import PRINTED_PRECISION, describe_factors, factors_of
from intervalobs.data.ranges import list_ranges
from intervalobs.data.series import time_label
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.yearly import SPAWNING_SHARES


def list_assumptions(stock: StockParameters, prior: Interval) -> list[str]:
    ages = f"{stock.ages} ages"
    if stock.plus_group:
        ages += " with a plus group"
    if stock.first_age is not None:
        ages += f", from age {stock.first_age}"
    lines = [f"{ages}, recruitment {stock.recruitment}", *_describe_timing(stock)]
    lines += _describe_prior(stock, prior)
    for name, value in stock.unknowns.items():
        lines.append(f"{name} is constant, within {value}")
    for name, noises in stock.noises.items():
        lines.append(f"{name} {describe_factors(noises, if_unequal='by age')}")
    if stock.free_fishing is not None:
        limits = list_ranges(factors_of(stock.free_fishing))
        lines.append(f"each year's fishing mortality is within {limits}, times any effort given")
    for name, survey in stock.surveys.items():
        lines.append(f"survey {name}: {survey}")
    for name, table in stock.yearly.items():
        lines.append(
            f"{name} is exactly as given for each year from {time_label(table.times[0])} to "
            f"{time_label(table.times[-1])}, and unchanged before and after"
        )
    return lines + _describe_exact_parts(stock)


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


def _describe_exact_parts(stock: StockParameters) -> list[str]:
    lines = []
    exact = [name for name in ("recruitment", "fishing", "survival") if name not in stock.noises]
    if stock.free_fishing is not None and "fishing" in exact:
        exact.remove("fishing")
    if exact:
        lines.append(f"no deviation in {', '.join(exact)}: the equations hold exactly")
    kinds = {"catch": "total catch", "catch_at_age": "catch at age"}
    printed = [words for name, words in kinds.items() if name not in stock.noises]
    if printed:
        lines.append(f"any {' or '.join(printed)} {PRINTED_PRECISION}")
    return lines
