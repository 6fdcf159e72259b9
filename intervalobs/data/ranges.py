"""Exact parameter values, and ranges for those that are unknown."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.exact import enclose_number, to_fraction
from intervalobs.arithmetic.interval import Interval
from intervalobs.errors import InputError

LARGEST_VALUE = 10**100


@dataclass(frozen=True, init=False)
class Range:
    """The exact numbers from `min` to `max`. As a parameter, an unknown constant in them."""

    min: Fraction
    max: Fraction

    def __init__(self, min: Any, max: Any = None) -> None:
        for end in (min, max):
            if isinstance(end, bool):
                raise InputError(f"{end} is not a number; give a number")
        least = to_fraction(min)
        greatest = least if max is None else to_fraction(max)
        if least > greatest:
            raise InputError(f"min {min} is above max {max}; swap them")
        if greatest > LARGEST_VALUE or least < -LARGEST_VALUE:
            raise InputError("the value is beyond 1e100; use a larger unit")
        object.__setattr__(self, "min", least)
        object.__setattr__(self, "max", greatest)

    @functools.cached_property
    def is_known(self) -> bool:
        return self.min == self.max

    @property
    def middle(self) -> float:
        return float(self.min if self.is_known else (self.min + self.max) / 2)

    @functools.cached_property
    def bounds(self) -> tuple[float, float]:
        """The nearest doubles around the range."""
        lo, hi = enclose_number(self.min)
        return lo, hi if self.is_known else enclose_number(self.max)[1]

    @property
    def interval(self) -> Interval:
        return Interval.unchecked(*self.bounds)

    def with_error(self, error: Fraction) -> "Range":
        """As a factor, widened to allow at least this relative error either way."""
        return Range(min(self.min, max(1 - error, Fraction(0))), max(self.max, 1 + error))

    def __str__(self) -> str:
        low = f"{float(self.min):.12g}"
        return low if self.is_known else f"{low} to {float(self.max):.12g}"


ONE = Range(1)


def as_range(value: Any, name: str, *, signed: bool = False, positive: bool = False) -> Range:
    """A range from a number, a (min, max) pair, a {min, max} mapping or an interval."""
    try:
        result = _convert(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if not signed and (result.min < 0 or (positive and result.min == 0)):
        wanted = "above 0" if positive else "of 0 or more"
        raise InputError(
            f"{name}: {result} is {'negative' if result.min else 'zero'}; give a value {wanted}"
        )
    return result


def _convert(value: Any) -> Range:
    if isinstance(value, Range):
        return value
    if isinstance(value, Interval) and not value.ndim:
        return Range(value.lo, value.hi) if value.exact is None else Range(value.exact)
    if isinstance(value, Mapping):
        return Range(*_min_and_max(value))
    if is_sequence(value) and len(value) == 2:
        return Range(*value)
    return Range(value)


def _min_and_max(table: Mapping[Any, Any]) -> tuple[Any, Any]:
    if set(table) != {"min", "max"}:
        raise InputError(
            f"a range needs the keys min and max, but has {', '.join(map(str, table)) or 'none'}"
        )
    return table["min"], table["max"]


def is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or getattr(value, "ndim", 0) > 0


def as_ranges(value: Any, count: int, name: str, *, signed: bool = False) -> tuple[Range, ...]:
    """One range for each of `count` places. A single value is repeated as the same object."""
    if isinstance(value, Mapping) and any(map(is_sequence, value.values())):
        try:
            ends = [list(end) if is_sequence(end) else [end] * count for end in _min_and_max(value)]
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        for end in ends:
            _require_length(end, count, name)
        value = list(zip(*ends, strict=True))
    if not is_sequence(value):
        return (as_range(value, name, signed=signed),) * count
    _require_length(value, count, name)
    items = [as_range(item, f"{name}[{i}]", signed=signed) for i, item in enumerate(value, 1)]
    return tuple(Range(item.min, item.max) for item in items)


def _require_length(values: Any, count: int, name: str) -> None:
    if len(values) != count:
        raise InputError(
            f"{name} has {len(values)} values but needs {count}; give {count}, or one for all"
        )


def as_prior(prior: Any, count: int, *, signed: bool = False) -> tuple[Range, ...]:
    """A prior box from (lower, upper) pairs, an interval vector, or a {lower, upper} mapping."""
    if isinstance(prior, Mapping):
        if "upper" not in prior or set(prior) - {"lower", "upper"}:
            raise InputError("prior needs the key upper, and may have lower; give no others")
        lower = as_ranges(prior.get("lower", 0), count, "prior.lower", signed=signed)
        upper = as_ranges(prior["upper"], count, "prior.upper", signed=signed)
        for i, (low, high) in enumerate(zip(lower, upper, strict=True), 1):
            if low.min > high.max:
                raise InputError(
                    f"prior.lower[{i}] = {low} is above prior.upper[{i}] = {high}; swap them"
                )
        prior = [(low.min, high.max) for low, high in zip(lower, upper, strict=True)]
    return as_ranges(prior, count, "prior", signed=signed)


def to_box(ranges: tuple[Range, ...]) -> Interval:
    return Interval.unchecked(*np.reshape([item.bounds for item in ranges], (-1, 2)).T)


def are_all_equal(ranges: tuple[Range, ...]) -> bool:
    # Not by a set, since a fraction is slow to hash.
    return ranges[1:] == ranges[:-1]


def list_ranges(ranges: tuple[Range, ...]) -> str:
    """In words; just one if they are all the same."""
    return ", ".join(map(str, ranges[:1] if are_all_equal(ranges) else ranges))


def parameter_names(name: str, ranges: tuple[Range, ...], *, first: int) -> list[str]:
    """One name for each place, or the same for all if one range was given for all."""
    is_shared = all(item is ranges[0] for item in ranges)
    return [name if is_shared else f"{name}_{i}" for i in range(first, first + len(ranges))]
