"""Bounded noise on a vector: each value becomes factor·value + offset."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.ranges import ONE, Range, as_range, is_sequence, list_ranges, to_box
from intervalobs.data.series import Observation, Reading, time_label
from intervalobs.errors import InputError

EXACT_READINGS = (
    "each reading is right to its last printed digit, and to no better than 1e-12 of its value"
)

_NONE = Range(0)


class Noise:
    def __init__(self, name: str, offset: Any, factor: Any, count: int) -> None:
        self.name = name
        self.offsets = _spread(offset, count, f"{name}_noise", _as_offset, _NONE)
        self.factors = _spread(factor, count, f"{name}_factor", as_range, ONE)

    def removed(self) -> Noise:
        return Noise(self.name, None, None, len(self.offsets))

    def loosened(self, extra: Sequence[Fraction] | None = None) -> Noise:
        """Much more noise, with `extra` added to each side of each offset."""
        reaches = [
            2 * (r.max - r.min) + more
            for r, more in zip(
                self.offsets, extra or [Fraction(0)] * len(self.offsets), strict=True
            )
        ]
        offsets = [
            Range(r.min - reach, r.max + reach)
            for r, reach in zip(self.offsets, reaches, strict=True)
        ]
        factors = [Range(r.min / 2, r.max * 2) for r in self.factors]
        return Noise(self.name, offsets, factors, len(offsets))

    def with_error(self, error: Fraction) -> Noise:
        factors = [factor.with_error(error) for factor in self.factors]
        return Noise(self.name, list(self.offsets), factors, len(factors))

    def apply(self, values: Sequence[Any], pick: Callable[[Range], Any]) -> list[Any]:
        """Add the noise, with `pick` choosing a value of the same kind from each range."""
        return [
            pick(f) * x + pick(w)
            for x, f, w in zip(values, self.factors, self.offsets, strict=True)
        ]

    def enclose(self, values: Interval) -> Interval:
        return to_box(self.factors) * values + to_box(self.offsets)

    def true_values(self, row: Observation) -> Floats:
        """Where a row puts each noise-free output; the whole line if it is missing."""
        count = len(self.offsets)
        if row.columns:
            raise InputError(f"this model has no use for the column {min(row.columns)}; remove it")
        if len(row.outputs) != count and any(row.outputs):
            raise InputError(
                f"the model has {count} outputs but time {time_label(row.time)} has "
                f"{len(row.outputs)}; give one value for each, or leave it empty"
            )
        bounds = np.full((count, 2), ENTIRE)
        for i, reading in enumerate(row.outputs):
            if reading is not None:
                bounds[i] = self._true_value(reading, i)
        return bounds

    def _true_value(self, reading: Reading, index: int) -> tuple[float, float]:
        """Solve reading = factor·value + offset for the value, in exact arithmetic."""
        factor, offset = self.factors[index], self.offsets[index]
        least, greatest = reading.limits(with_rounding=factor == ONE and offset == _NONE)
        if factor.min == 0:
            return -math.inf, math.inf
        ends = [
            end / f
            for end in (least - offset.max, greatest - offset.min)
            for f in (factor.min, factor.max)
        ]
        value = Interval(min(ends), max(ends))
        return value.lo, value.hi

    def describe(self) -> str:
        parts = [
            f"{self.name} {kind} {list_ranges(ranges)}"
            for kind, ranges, neutral in (
                ("factor", self.factors, ONE),
                ("noise", self.offsets, _NONE),
            )
            if set(ranges) != {neutral}
        ]
        return "; ".join(parts)


def _as_offset(value: Any, name: str) -> Range:
    given = as_range(
        value, name, signed=is_sequence(value) or isinstance(value, Range | Interval | dict)
    )
    is_bound = given.is_known and not is_sequence(value) and not isinstance(value, Range)
    return Range(-given.max, given.max) if is_bound else given


def _spread(
    value: Any, count: int, name: str, convert: Callable[[Any, str], Range], default: Range
) -> tuple[Range, ...]:
    if value is None:
        return (default,) * count
    is_pair = isinstance(value, tuple) and len(value) == 2 and not any(map(is_sequence, value))
    if is_pair or not is_sequence(value):
        return (convert(value, name),) * count
    if len(value) != count:
        raise InputError(
            f"{name} has {len(value)} values but needs {count}; "
            f"give a list of {count}, or one (min, max) tuple"
        )
    return tuple(convert(item, f"{name}[{i}]") for i, item in enumerate(value, 1))
