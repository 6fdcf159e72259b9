"""Bring a series and a stock into each other's terms."""

from fractions import Fraction
from typing import TypeVar

from intervalobs.data.series import Observation, Series, time_label
from intervalobs.errors import InputError
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.yearly import YEARLY_NAMES

Stock = TypeVar("Stock", bound=StockParameters)


def align(stock: Stock, series: Series) -> tuple[Stock, Series]:
    """Move columns such as `mortality_1` from a series into a copy of the model."""
    tables, rest = split_biology(series, stock.true_ages)
    if not tables:
        return stock, series
    other = stock._with()
    other._add_yearly(tables)
    return other, rest


def split_biology(
    series: Series, ages: range
) -> tuple[dict[str, dict[Fraction, list[Fraction]]], Series]:
    """Take columns such as `mortality_1` out of a series, as values by name and time."""
    names = [name for name in series.column_names if name.rpartition("_")[0] in YEARLY_NAMES]
    tables: dict[str, dict[Fraction, list[Fraction]]] = {}
    if not names:
        return tables, series
    rows = []
    for row in series:
        others = dict(row.columns)
        for kind in sorted({name.rpartition("_")[0] for name in names if name in others}):
            wanted = [f"{kind}_{age}" for age in ages]
            if missing := [name for name in wanted if name not in others]:
                raise InputError(
                    f"{missing[0]} is missing at time {time_label(row.time)}; "
                    f"give {kind} for all {len(ages)} ages in a year, or for none"
                )
            tables.setdefault(kind, {})[row.time] = [others.pop(name).value for name in wanted]
        rows.append(Observation(row.time, row.inputs, row.outputs, others))
    return tables, Series.from_rows(rows, series.closing)
