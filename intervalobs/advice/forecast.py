"""Guaranteed futures under a planned effort, and the largest effort that is proved safe."""

import dataclasses
import decimal
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.data.ranges import LARGEST_VALUE, as_range, is_sequence
from intervalobs.data.series import Series, as_times
from intervalobs.errors import InputError
from intervalobs.estimation.continuous_window import continuous_parts
from intervalobs.estimation.estimator import (
    DEFAULT_TOLERANCE,
    Estimator,
    Model,
    Progress,
    bounded_error_of,
    future_rows,
    run_estimator,
)
from intervalobs.estimation.result import Estimate, Statuses, as_reported, checked_status
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.search.options import require_count
from intervalobs.search.status import Status
from intervalobs.wording import option

MAX_YEARS = 200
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


def _require_years(years: Any) -> None:
    require_count(years, option("years"), 1)
    if years > MAX_YEARS:
        raise InputError(
            f"{option('years')} is {years} and the limit is {MAX_YEARS}; look less far ahead"
        )


def _look_ahead(estimator: Estimator, efforts: list[Any]) -> Estimate:
    past = estimator.result()
    # One more step gives the catch of the last time, at the last effort.
    rows = future_rows(estimator.model, estimator.time, [*efforts, efforts[-1]])
    bounds, statuses = (
        np.zeros((len(rows), len(past.quantities) + 1, 2)),
        [past.status[-1]] * len(rows),
    )
    if estimator.status != Status.INCONSISTENT:
        states, catches, statuses = bounded_error_of(estimator, "a forecast").look_ahead(rows)
        bounds = np.concatenate([states[:-1], catches[:, None]], axis=1)
    bounds, times = as_reported(bounds, statuses, is_prior=False), [row.time for row in rows]
    solver = bounded_error_of(estimator, "a forecast").solver
    planned = dict.fromkeys(str(item) for row in rows for item in row.inputs)
    course = ", ".join(
        planned if len(planned) == 1 else (" and ".join(map(str, row.inputs)) for row in rows)
    )
    return dataclasses.replace(
        past,
        times=as_times(times),
        quantities=(*past.quantities, "catch" if "catch" not in past.quantities else "output"),
        bounds=bounds,
        status=Statuses(map(checked_status, bounds, statuses)),
        assumptions=(
            *past.assumptions,
            f"the same limits hold in the future, with effort {course}",
        ),
        guarantee="every future that the model, deviations, data and planned effort admit; "
        "the catch is the true one, as it would be reported at each time without error",
        kind="forecast",
        **continuous_parts(solver, times, bounds, in_hindsight=True),
    )


def forecast(
    model: Model,
    series: Series,
    effort: Any,
    years: int | None = None,
    *,
    horizon: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    budget: int | None = None,
    outliers: int = 0,
    progress: Progress | None = None,
) -> Estimate:
    """Bound the stock and its catch from the end of the data on, under a planned effort.

    `effort` is a list, or one value for `years` years. The other options are those of `estimate`.
    """
    if is_sequence(effort) and years not in (None, len(effort)):
        raise InputError(f"years is {years} but effort has {len(effort)} values; leave out years")
    _require_years(len(effort) if is_sequence(effort) else years)
    efforts = list(effort) if is_sequence(effort) else [effort] * int(years or 0)
    options: dict[str, Any] = {
        "horizon": horizon,
        "tolerance": tolerance,
        "budget": budget,
        "outliers": outliers,
    }
    estimator = run_estimator(model, series, progress, plan=[*efforts, efforts[-1]], **options)
    return _look_ahead(estimator, efforts)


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
) -> Advice:
    """Seek the largest constant effort that keeps `spawning` at or above `limit` for `years` years.

    The limit applies after each year of fishing. Only the effort returned is proved safe.
    """
    if not isinstance(model, AgeStructuredModel):
        raise InputError("a safe effort needs an age-structured model; use forecast for others")
    least = as_range(limit, "limit", positive=True).max
    _require_years(years)
    rates = [
        q.max * model.deviation("fishing", age).max * model.season.max
        for age, q in enumerate(model.by_age["catchability"])
    ]
    if not any(rates):
        raise InputError(
            "no age is fished, so the effort does not matter; give a catchability above 0"
        )
    options: dict[str, Any] = {
        "horizon": horizon,
        "tolerance": tolerance,
        "budget": budget,
        "outliers": outliers,
    }
    estimator = run_estimator(model, series, progress, plan=[0] * (years + 1), **options)
    method, column = (
        bounded_error_of(estimator, "advice"),
        estimator.model.quantity_names.index("spawning"),
    )

    def is_safe(effort: Fraction) -> bool:
        rows = future_rows(estimator.model, estimator.time, [effort] * years)
        bounds, _, statuses = method.look_ahead(rows, [column])
        return Status.INCONSISTENT not in statuses and float(bounds[1:, column, 0].min()) >= least

    efforts = _efforts_to_scan([rate for rate in rates if rate])
    effort = None if estimator.status == Status.INCONSISTENT else _largest(is_safe, efforts)
    future = _look_ahead(estimator, [effort or 0] * years)
    aim = f"keep spawning at or above {float(least):.15g} for {years} years"
    if future.status == Status.INCONSISTENT:
        effort, message = None, "the data contradict the assumptions, so there is no advice"
    elif effort is None:
        is_doomed = float(future["spawning"].hi[1:].min()) < least
        standing = "is proved unable" if is_doomed else "cannot be proved"
        message = f"even with no fishing, the stock {standing} to {aim}"
    else:
        message = f"a constant effort of {float(effort):g} is proved to {aim}"
        # The search proved this already, perhaps a little more sharply than the forecast did.
        future.bounds[1:, column, 0] = np.maximum(future.bounds[1:, column, 0], Interval(least).lo)
        message += "; no larger one was tried" * (effort == efforts[0])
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
        low, high = (middle, high) if is_safe(middle) else (low, middle)
    return low
