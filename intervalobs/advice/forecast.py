"""Guaranteed futures under planned inputs, such as an effort."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from intervalobs.data.ranges import is_sequence
from intervalobs.data.series import Observation, Series, as_times
from intervalobs.errors import InputError
from intervalobs.estimation.estimator import DEFAULT_TOLERANCE, Options, run_loop
from intervalobs.estimation.loop import Loop
from intervalobs.estimation.method import Progress, require_enclosing
from intervalobs.estimation.result import Estimate, Statuses, as_reported, checked_status
from intervalobs.estimation.rows import future_rows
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
    corrected: bool = False,
    confidence: float | None = None,
) -> Estimate:
    """Bound the stock and its catch from the end of the data on, under a planned effort.

    `effort` is a list, or one value for `years` years. The other options are those of `estimate`.
    """
    if is_sequence(effort) and years not in (None, len(effort)):
        raise InputError(f"years is {years} but effort has {len(effort)} values; leave out years")
    require_years(len(effort) if is_sequence(effort) else years)
    efforts = list(effort) if is_sequence(effort) else [effort] * int(years or 0)
    options = Options(
        horizon,
        tolerance=tolerance,
        budget=budget,
        outliers=outliers,
        corrected=corrected,
        confidence=confidence,
    )
    loop = run_loop(model, series, options, progress, plan=[*efforts, efforts[-1]])
    return forecast_from(loop, efforts)


def forecast_from(loop: Loop, inputs: list[Any]) -> Estimate:
    """The future from the end of the data that the loop has taken in."""
    past = loop.result()
    # One more step gives the output of the last time, at the last input.
    rows = future_rows(loop.model.row_format, loop.time, [*inputs, inputs[-1]])
    if loop.status == Status.INCONSISTENT:
        bounds = np.zeros((len(rows), len(past.quantities) + 1, 2))
        statuses: list[Status] = [loop.status] * len(rows)
    else:
        future = require_enclosing(loop.method, "a forecast").look_ahead(rows)
        bounds = np.concatenate([future.bounds[:-1], future.first_outputs[:, None]], axis=1)
        statuses = future.statuses
    reported = as_reported(bounds, statuses, is_prior=False)
    times = [row.time for row in rows]
    findings = loop.method.solver.findings(times, reported, in_hindsight=True)
    return dataclasses.replace(
        past,
        times=as_times(times),
        quantities=(*past.quantities, "catch" if "catch" not in past.quantities else "output"),
        bounds=reported,
        status=Statuses(map(checked_status, reported, statuses)),
        assumptions=(
            *past.assumptions,
            f"the same limits hold in the future, with effort {_describe_plan(rows)}",
        ),
        guarantee="every future that the model, deviations, data and planned effort admit; "
        "the catch is the true one, as it would be reported at each time without error",
        kind="forecast",
        between=findings.between,
        valid_until=findings.valid_until,
    )


def _describe_plan(rows: Sequence[Observation]) -> str:
    distinct = {str(item) for row in rows for item in row.inputs}
    if len(distinct) == 1:
        return distinct.pop()
    return ", ".join(" and ".join(map(str, row.inputs)) for row in rows)
