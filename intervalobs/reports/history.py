"""What an estimate of a stock lacks for a report: its catch, its F, and its readings."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.series import Observation, RangeReading, Reading, Series
from intervalobs.errors import InputError
from intervalobs.estimation.result import Estimate
from intervalobs.estimation.rows import check_series
from intervalobs.estimation.true_catch import bound_true_catch
from intervalobs.estimation.within_steps import bound_within_steps
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.age.readings import Channel, channels


class Readings(NamedTuple):
    """One column of a series, with one value for each time of the estimate."""

    reported: Floats
    allowed: Floats
    """What the bounds on the stock, and the column's deviation, let a reading be.

    It is NaN for bounds with a probability, which cannot be combined at that probability.
    """
    is_missing: Any
    is_outside: Any
    """Proved, with the rounding of the reading allowed for."""
    is_suspect: Any
    ranges: Floats
    """The ends of each reading that is a range, whose middle is `reported`; otherwise NaN."""


class History(NamedTuple):
    catch: Floats
    """Bounds on the true total."""
    reported_catch: Floats
    """The total, or else the sum over the ages if every one has a reading."""
    mean_fishing: Floats | None
    """None for bounds with a probability."""
    readings: dict[str, Readings]
    """The columns that have a reading."""


def stock_history(result: Estimate, model: AgeStructuredModel, series: Series) -> History:
    stock, series = check_series(model, series)
    assert isinstance(stock, AgeStructuredModel)
    is_same_model = result.quantities == (*stock.quantity_names, *stock.unknowns)
    if not is_same_model or result.times[:-1].tolist() != series.times.tolist():
        raise InputError("the result is of another model or series; give those that it came from")
    rows = list(series)
    if series.closing is not None and series.closing.columns:
        inputs = series.closing.inputs or rows[-1].inputs
        rows.append(dataclasses.replace(series.closing, inputs=inputs))
    cells = [_cells(row) for row in rows]
    known = channels(stock)
    if result.confidence is None:
        stock = stock.with_mean_fishing()
        found = bound_within_steps(stock, rows, result)
        expected = found.expected
        catch = found.outputs[:, known["catch"].place]
        mean_fishing = found.quantities[:, stock.quantity_names.index("mean_fishing")]
    else:
        expected = np.full((len(result.times), len(known), 2), math.nan)
        catch = np.full((len(result.times), 2), math.nan)
        mean_fishing = None
        for k, row in enumerate(rows):
            catch[k] = bound_true_catch(stock, row.time, cells[k], result.confidence)
    readings = {
        name: _readings(result, name, channel, cells, expected[:, channel.place])
        for name, channel in known.items()
        if any(name in row for row in cells)
    }
    totals = np.full(len(result.times), math.nan)
    totals[: len(rows)] = [_total_catch(stock, row) for row in rows]
    return History(catch, totals, mean_fishing, readings)


def _cells(row: Observation) -> dict[str, Reading]:
    cells = {name.lower(): reading for name, reading in row.columns.items()}
    if row.outputs and row.outputs[0] is not None:
        cells["catch"] = row.outputs[0]
    return cells


def _total_catch(stock: AgeStructuredModel, row: Observation) -> float:
    cells = {name: float(reading.value) for name, reading in _cells(row).items()}
    if "catch" in cells:
        return cells["catch"]
    values = stock.values(lambda _, limits: limits.middle, row.time)
    at_age = [cells.get(f"catch_{age}", math.nan) for age in stock.true_ages]
    return float(np.dot(values.get("catch_weight", np.ones(stock.ages)), at_age))


def _readings(
    result: Estimate,
    name: str,
    channel: Channel,
    cells: Sequence[dict[str, Reading]],
    expected: Floats,
) -> Readings:
    count = len(result.times)
    reported = np.full(count, math.nan)
    allowed = np.full((count, 2), math.nan)
    ranges = np.full((count, 2), math.nan)
    is_outside = np.zeros(count, dtype=bool)
    for k, (lower, upper) in enumerate(expected[: len(cells)].tolist()):
        if not math.isnan(lower):
            # No catch or index is negative.
            true_value = Interval(max(lower, 0.0), upper)
            reading = channel.noise.apply(true_value, lambda limits: limits.interval)
            allowed[k] = reading.lo, reading.hi
        if name in cells[k]:
            cell = cells[k][name]
            reported[k] = cell.value
            if isinstance(cell, RangeReading):
                ranges[k] = float(cell.range.min), float(cell.range.max)
            least, greatest = channel.noise.true_value(cell, non_negative=True)
            is_outside[k] = greatest < lower or upper < least
    is_missing = np.isnan(reported)
    # The last time has no catch yet, and a survey only if the series has a row for it.
    is_missing[-1] &= len(cells) == count and name.startswith("survey_")
    suspects = result.contradiction.suspects if result.contradiction else ()
    is_suspect = np.isin(result.times, [c.time for c in suspects if c.column.lower() == name])
    return Readings(reported, allowed, is_missing, is_outside, is_suspect, ranges)
