"""Bring a series and a stock into each other's terms."""

import dataclasses
import warnings
from fractions import Fraction
from typing import TypeVar

from intervalobs.data.description import ages_by_stem, split_column
from intervalobs.data.ranges import Range
from intervalobs.data.series import Series, time_label
from intervalobs.errors import InputError, InputWarning
from intervalobs.models.age.columns.matching import match_columns
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.surveys import Survey
from intervalobs.models.age.yearly import YEARLY_NAMES

Stock = TypeVar("Stock", bound=StockParameters)


def align(stock: Stock, series: Series) -> tuple[Stock, Series]:
    """Match the series' columns to the model, and move its biology and timings into a copy."""
    series = match_columns(stock, series, _warn)
    tables, rest = split_biology(series, stock.true_ages)
    surveys = {
        name: _timed(survey, series.description.timings.get(name))
        for name, survey in stock.surveys.items()
    }
    if not tables and surveys == stock.surveys:
        return stock, rest
    other = stock._with(surveys=surveys)
    other._add_yearly(tables)
    return other, rest


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def _timed(survey: Survey, period: Range | None) -> Survey:
    """Unless the model gives a timing, it is the middle of the survey's period, as in SAM."""
    if period is None or survey.has_timing:
        return survey
    return dataclasses.replace(survey, timing=Range((period.min + period.max) / 2))


def split_biology(
    series: Series, ages: range
) -> tuple[dict[str, dict[Fraction, list[Fraction]]], Series]:
    """Take columns such as `mortality_1` out of a series, as values by name and time."""
    kinds = {name: split_column(name).stem for name in series.headings}
    kinds = {name: kind for name, kind in kinds.items() if kind in YEARLY_NAMES and kind != name}
    tables: dict[str, dict[Fraction, list[Fraction]]] = {}
    if not kinds:
        return tables, series
    for kind, given in ages_by_stem(kinds).items():
        if given[0] > ages[0]:
            raise InputError(
                f"{kind}_{ages[0]} is missing: the series' {kind} starts at age {given[0]} and "
                f"the model at age {ages[0]}; give it for every age, or check the model's first_age"
            )
    for row in series.rows_with_closing:
        for kind in sorted({kinds[name] for name in row.columns if name in kinds}):
            wanted = [f"{kind}_{age}" for age in ages]
            if missing := [name for name in wanted if name not in row.columns]:
                raise InputError(
                    f"{missing[0]} is missing at time {time_label(row.time)}; "
                    f"give {kind} for all {len(ages)} ages in a year, or for none"
                )
            tables.setdefault(kind, {})[row.time] = [row.columns[name].value for name in wanted]
    return tables, series.without_columns(kinds)
