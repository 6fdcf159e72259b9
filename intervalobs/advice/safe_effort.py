"""The largest constant effort that is proved to keep a stock above a limit."""

from __future__ import annotations

import decimal
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.advice.forecast import forecast_from, require_years
from intervalobs.arithmetic.interval import Interval
from intervalobs.data.ranges import LARGEST_VALUE, as_range
from intervalobs.data.series import Series
from intervalobs.errors import InputError
from intervalobs.estimation.estimator import DEFAULT_TOLERANCE, Options, run_loop
from intervalobs.estimation.method import Progress, require_enclosing
from intervalobs.estimation.result import Estimate
from intervalobs.estimation.rows import future_rows
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.kinds import Model
from intervalobs.search.status import Status

# The search starts where the least fished age has this fishing mortality, which leaves nothing.
_DEADLY = 20
# It ends where the most fished age has this one.
_SLIGHT = Fraction(_DEADLY, 2**18)
_HALVINGS_TOWARD_ZERO = 8


@dataclass(frozen=True)
class Advice:
    """The largest constant effort found that is proved to keep the stock at or above a limit."""

    effort: Fraction | None
    """An exact decimal. None if no effort, not even 0, is proved safe."""
    limit: Fraction
    years: int
    forecast: Estimate
    """Under that effort, or with no fishing if there is none."""
    message: str


def safe_effort(
    model: Model,
    series: Series,
    limit: Any,
    years: int,
    *,
    horizon: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    budget: int | None = None,
    outliers: int = 0,
    progress: Progress | None = None,
    corrected: bool = False,
    confidence: float | None = None,
) -> Advice:
    """Seek the largest constant effort that keeps `spawning` at or above `limit` for `years` years.

    The limit applies after each year of fishing. Only the effort returned is proved safe.
    """
    if not isinstance(model, AgeStructuredModel):
        raise InputError("a safe effort needs an age-structured model; use forecast for others")
    least = as_range(limit, "limit", positive=True).max
    require_years(years)
    rates = [
        q.max * model.deviation("fishing", age).max * model.season.max
        for age, q in enumerate(model.by_age["catchability"])
    ]
    if not any(rates):
        raise InputError(
            "no age is fished, so the effort does not matter; give a catchability above 0"
        )
    options = Options(
        horizon,
        tolerance=tolerance,
        budget=budget,
        outliers=outliers,
        corrected=corrected,
        confidence=confidence,
    )
    loop = run_loop(model, series, options, progress, plan=[0] * (years + 1))
    method = require_enclosing(loop.method, "advice")
    column = loop.model.quantity_names.index("spawning")

    def is_safe(effort: Fraction) -> bool:
        rows = future_rows(loop.model.row_format, loop.time, [effort] * years)
        future = method.look_ahead(rows, [column])
        if Status.INCONSISTENT in future.statuses:
            return False
        return float(future.bounds[1:, column, 0].min()) >= least

    efforts = _efforts_to_scan([rate for rate in rates if rate])
    effort = None if loop.status == Status.INCONSISTENT else _largest(is_safe, efforts)
    future = forecast_from(loop, [effort or 0] * years)
    aim = f"keep spawning at or above {float(least):.15g} for {years} years"
    if future.status == Status.INCONSISTENT:
        effort = None
        message = "the data contradict the assumptions, so there is no advice"
    elif effort is None:
        is_doomed = float(future["spawning"].hi[1:].min()) < least
        standing = "is proved unable" if is_doomed else "cannot be proved"
        message = f"even with no fishing, the stock {standing} to {aim}"
    else:
        message = f"a constant effort of {float(effort):g} is proved to {aim}"
        # The search proved this already, perhaps a little more sharply than the forecast did.
        future.bounds[1:, column, 0] = np.maximum(future.bounds[1:, column, 0], Interval(least).lo)
        if effort == efforts[0]:
            message += "; no larger one was tried"
    return Advice(effort, least, years, future, message)


def _three_digits(value: Fraction) -> Fraction:
    context = decimal.Context(prec=3, rounding=decimal.ROUND_FLOOR)
    return Fraction(context.divide(value.numerator, value.denominator))


def _efforts_to_scan(rates: list[Fraction]) -> list[Fraction]:
    """Halve from an effort that kills every fished age, to one that barely touches any, then 0.

    Efforts at which each age is either killed or barely touched are passed over.
    """
    effort = min(_DEADLY / min(rates), Fraction(LARGEST_VALUE))
    efforts = [_three_digits(effort)]
    while effort * max(rates) > _SLIGHT:
        effort /= 2
        if any(_SLIGHT < effort * rate <= _DEADLY for rate in rates):
            efforts.append(_three_digits(effort))
    return [*efforts, Fraction(0)]


def _largest(is_safe: Callable[[Fraction], bool], efforts: list[Fraction]) -> Fraction | None:
    """Scan downward first: with overcompensation, less effort need not be safer."""
    for high, low in itertools.pairwise([efforts[0], *efforts]):
        if is_safe(low):
            return _bisect(is_safe, low, high)
    return None


def _bisect(is_safe: Callable[[Fraction], bool], low: Fraction, high: Fraction) -> Fraction:
    """Raise the safe `low` until no effort of three digits is left between it and `high`."""
    halvings = 0
    while low or halvings < _HALVINGS_TOWARD_ZERO:
        halvings += 1
        if low and high > 4 * low:
            middle = _three_digits(low * math.isqrt(high // low))
        else:
            middle = _three_digits((low + high) / 2)
        if middle <= low:
            break
        if is_safe(middle):
            low = middle
        else:
            high = middle
    return low
