"""The largest constant effort that is proved to keep a stock above a limit."""

from __future__ import annotations

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from intervalobs.advice.aim import Aim, ContinuousAim
from intervalobs.advice.digits import three_digits
from intervalobs.advice.forecast import forecast_efforts, require_years
from intervalobs.advice.result import Advice
from intervalobs.advice.supply import DEADLY, fishing_rates
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import LARGEST_VALUE, as_range
from intervalobs.data.series import Series
from intervalobs.errors import InputError
from intervalobs.estimation.estimator import DEFAULT_TOLERANCE, Options, run_loop
from intervalobs.estimation.loop import Loop
from intervalobs.estimation.method import Progress
from intervalobs.estimation.rows import future_rows
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.kinds import Model
from intervalobs.search.status import Status
from intervalobs.wording import option

# The search ends where the most fished age has this fishing mortality.
_SLIGHT = Fraction(DEADLY, 2**18)
_HALVINGS_TOWARD_ZERO = 8
_MOST_DOUBLINGS = 10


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
    quantity: str | None = None,
) -> Advice:
    """Seek the largest constant effort that keeps `spawning` at or above `limit` for `years` years.

    The limit applies after each year of fishing. Only the effort returned is proved safe.
    With standard deviations, the risk in each year is at most 1 - `confidence`.

    For a continuous model the limit is on `quantity`, which is a state's name or by default
    `total`, and it applies at every moment from the end of the data on.
    """
    quantity = _limited_quantity(model, quantity)
    rates = None
    if isinstance(model, AgeStructuredModel):
        rates = [rate.max for rate in fishing_rates(model)]
    least = as_range(limit, "limit", positive=True).max
    require_years(years)
    options = Options(
        horizon,
        tolerance=tolerance,
        budget=budget,
        outliers=outliers,
        corrected=corrected,
        confidence=confidence,
    )
    loop = run_loop(model, series, options, progress, plan=[0] * (years + 1))
    aim = (ContinuousAim if rates is None else Aim)(loop, least, years, quantity)

    @functools.cache
    def floors(effort: Fraction) -> Floats:
        return aim.floors(future_rows(loop.model.row_format, loop.time, [effort] * (years + 1)))

    def is_safe(effort: Fraction) -> bool:
        return loop.status != Status.INCONSISTENT and aim.is_met_by(floors(effort))

    efforts = _efforts_around_usual(loop, is_safe) if rates is None else _efforts_to_scan(rates)
    effort = _largest(is_safe, efforts)
    future = forecast_efforts(loop, [effort or 0] * years, floor_of=aim.column)
    advice = aim.advice(future, "effort", effort, None if effort is None else floors(effort))
    if advice.effort == efforts[0]:
        return dataclasses.replace(advice, message=f"{advice.message}; no larger one was tried")
    return advice


def _limited_quantity(model: Model, quantity: str | None) -> str:
    """The name of what a limit is on."""
    if not isinstance(model, AgeStructuredModel | ContinuousModel):
        raise InputError(
            "a safe effort needs an age-structured model or a continuous one; for others, "
            "forecast a planned effort"
        )
    names = ["total", *model.state_names] if isinstance(model, ContinuousModel) else ["spawning"]
    if quantity is not None and quantity not in names:
        raise InputError(
            f"{option('quantity')} is {quantity!r}, but this model's limit can be only on "
            f"{', '.join(names)}"
        )
    return quantity or names[0]


def _efforts_around_usual(loop: Loop, is_safe: Callable[[Fraction], bool]) -> list[Fraction]:
    """Double the data's greatest effort until it is not safe, then go down from there to 0."""
    usual = max(abs(loop.model.input_ranges(row)[0].max) for row in loop.rows) or Fraction(1)
    efforts = [three_digits(usual)]
    while len(efforts) <= _MOST_DOUBLINGS and is_safe(efforts[0]):
        efforts.insert(0, three_digits(min(2 * efforts[0], Fraction(LARGEST_VALUE))))
    return [*efforts, *(three_digits(usual / 2**k) for k in (1, 2, 4, 8)), Fraction(0)]


def _efforts_to_scan(rates: list[Fraction]) -> list[Fraction]:
    """Halve from an effort that kills every fished age, to one that barely touches any, then 0.

    Efforts at which each age is either killed or barely touched are passed over.
    """
    effort = min(DEADLY / min(rates), Fraction(LARGEST_VALUE))
    efforts = [three_digits(effort)]
    while effort * max(rates) > _SLIGHT:
        effort /= 2
        if any(_SLIGHT < effort * rate <= DEADLY for rate in rates):
            efforts.append(three_digits(effort))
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
            middle = three_digits(low * math.isqrt(high // low))
        else:
            middle = three_digits((low + high) / 2)
        if middle <= low:
            break
        if is_safe(middle):
            low = middle
        else:
            high = middle
    return low
