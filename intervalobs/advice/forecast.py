"""Guaranteed futures under planned inputs, such as an effort, or under planned catches."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from intervalobs.advice.supply import ANY_EFFORT, Supply, fishing_rates
from intervalobs.data.ranges import Range, as_range, is_sequence
from intervalobs.data.series import Observation, Series, as_times, time_label
from intervalobs.errors import InputError
from intervalobs.estimation.estimator import DEFAULT_TOLERANCE, Options, run_loop
from intervalobs.estimation.loop import Loop
from intervalobs.estimation.method import Progress, require_enclosing
from intervalobs.estimation.result import Estimate, SetFinder, Statuses, as_reported, checked_status
from intervalobs.estimation.rows import future_rows
from intervalobs.estimation.summary import PASSED_OVER, SHORTFALL
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.kinds import Model
from intervalobs.search.options import require_count
from intervalobs.search.status import Status
from intervalobs.wording import option

MAX_YEARS = 200


def require_years(years: Any) -> None:
    require_count(years, option("years"), 1)
    if years > MAX_YEARS:
        raise InputError(
            f"{option('years')} is {years} and the limit is {MAX_YEARS}; look less far ahead"
        )


def require_stock(model: Model, purpose: str) -> AgeStructuredModel:
    """An age-structured model in which some age is fished."""
    if not isinstance(model, AgeStructuredModel):
        raise InputError(
            f"{purpose} needs an age-structured model; for others, forecast a planned effort"
        )
    fishing_rates(model)
    return model


def forecast(
    model: Model,
    series: Series,
    effort: Any = None,
    years: int | None = None,
    *,
    catch: Any = None,
    horizon: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    budget: int | None = None,
    outliers: int = 0,
    progress: Progress | None = None,
    corrected: bool = False,
    confidence: float | None = None,
) -> Estimate:
    """Bound the stock and its catch from the end of the data on, under a planned effort or catch.

    Either is a list, or one value for `years` years. The other options are those of `estimate`.
    Where the stock is not proved able to supply a catch, the bounds also hold the futures that
    fall short of it, and the assumptions name those times.
    """
    if (effort is None) == (catch is None):
        raise InputError("give a planned effort or a planned catch, but not both")
    plan = _by_year(effort, "effort", years) if catch is None else _by_year(catch, "catch", years)
    options = Options(
        horizon,
        tolerance=tolerance,
        budget=budget,
        outliers=outliers,
        corrected=corrected,
        confidence=confidence,
    )
    if catch is None:
        loop = run_loop(model, series, options, progress, plan=[*plan, plan[-1]])
        return forecast_efforts(loop, plan)
    require_stock(model, "a planned catch")
    catches = [as_range(item, option("catch")) for item in plan]
    loop = run_loop(model, series, options, progress, plan=[ANY_EFFORT] * (len(plan) + 1))
    return forecast_catches(loop, Supply(loop, len(plan) + 1), catches)


def _by_year(given: Any, name: str, years: int | None) -> list[Any]:
    if is_sequence(given) and years not in (None, len(given)):
        raise InputError(f"years is {years} but {name} has {len(given)} values; leave out years")
    require_years(len(given) if is_sequence(given) else years)
    return list(given) if is_sequence(given) else [given] * int(years or 0)


def forecast_efforts(loop: Loop, inputs: list[Any], floor_of: int | None = None) -> Estimate:
    """The future from the end of the data that the loop has taken in."""
    # One more step gives the output of the last time, at the last input.
    rows = future_rows(loop.model.row_format, loop.time, [*inputs, inputs[-1]])
    efforts = _describe([" and ".join(map(str, row.inputs)) for row in rows])
    assumption = f"the same limits hold in the future, with effort {efforts}"
    return _forecast(loop, rows, "effort", [assumption], floor_of)


def forecast_catches(
    loop: Loop, supply: Supply, catches: list[Range], floor_of: int | None = None
) -> Estimate:
    """The last time takes the last catch again."""
    catches = [*catches, catches[-1]]
    plan = supply.plan([] if loop.status == Status.INCONSISTENT else catches)
    assumptions = [
        f"the same limits hold in the future, with a true catch of {_describe(catches)}",
        "each catch is taken by the least effort that yields it, and fishing at age is that "
        "effort times what the model allows for an effort of 1",
    ]
    result = _forecast(loop, plan.rows, "catch", assumptions, floor_of)
    if not plan.unsupplied:
        return result
    times = ", ".join(map(time_label, plan.unsupplied))
    shortfall = (
        f"{SHORTFALL} in {times}, so the bounds allow any effort there, "
        "and any catch up to the planned one"
    )
    return dataclasses.replace(result, assumptions=(*result.assumptions, shortfall))


def _forecast(
    loop: Loop,
    rows: Sequence[Observation],
    planned: str,
    assumptions: list[str],
    floor_of: int | None,
) -> Estimate:
    past = loop.result()
    contradiction = past.contradiction
    if loop.status == Status.INCONSISTENT:
        bounds = np.zeros((len(rows), len(past.quantities) + 1, 2))
        statuses: list[Status] = [loop.status] * len(rows)
    else:
        future = require_enclosing(loop.method, "a forecast").look_ahead(rows, floor_of=floor_of)
        bounds = np.concatenate([future.bounds, future.first_outputs[:, None]], axis=1)
        statuses = future.statuses
        if contradiction is not None:
            # Only with a probability does a series go on after one, and its later windows stand.
            lost = past.times[[status == Status.INCONSISTENT for status in past.status]]
            times = ", ".join(map(str, lost))
            passed_over = f"{PASSED_OVER} for {times} to be rare events"
            if contradiction.suspects:
                passed_over += f"; check {', '.join(map(str, contradiction.suspects))}"
            assumptions = [*assumptions, passed_over]
            contradiction = None
    reported = as_reported(bounds, statuses, is_prior=False)
    covered = f"every future that the model, deviations, data and planned {planned} admit"
    findings = loop.method.solver.findings([row.time for row in rows], reported, in_hindsight=True)
    return dataclasses.replace(
        past,
        times=as_times([row.time for row in rows]),
        quantities=(*past.quantities, "catch" if "catch" not in past.quantities else "output"),
        bounds=reported,
        status=Statuses(map(checked_status, reported, statuses)),
        assumptions=(*past.assumptions, *assumptions),
        guarantee=f"{covered if past.confidence is None else past.guarantee}; "
        "the catch is the true one, as it would be reported at each time without error",
        contradiction=contradiction,
        kind="forecast",
        _set_finder=SetFinder(),
        between=findings.between,
        valid_until=findings.valid_until,
    )


def _describe(plan: Sequence[object]) -> str:
    texts = list(map(str, plan))
    return texts[0] if len(set(texts)) == 1 else ", ".join(texts)
