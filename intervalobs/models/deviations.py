"""Bounds on the factors by which a stock and its reports may differ from the equations."""

import difflib
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from intervalobs.errors import InputError
from intervalobs.models.ranges import Range, as_range, as_ranges, is_sequence

Deviations = dict[str, tuple[Range, ...]]
"""The declared deviations by name, each with one range for each age that it applies to."""


def deviation_counts(ages: int) -> dict[str, int]:
    return {
        "catch": 1,
        "catch_at_age": ages,
        "recruitment": 1,
        "fishing": ages,
        "survival": ages - 1,
    }


def as_deviations(given: Mapping[str, Any] | None, ages: int) -> Deviations:
    """Each value is a (min, max) pair or a {min, max} mapping; an end may have one value per age."""
    counts, result = deviation_counts(ages), {}
    for name, value in (given or {}).items():
        if name not in counts:
            nearest = difflib.get_close_matches(name, counts, n=1, cutoff=0)[0]
            raise InputError(f"deviations.{name} is not a deviation; did you mean {nearest!r}?")
        is_pair = is_sequence(value) and len(value) == 2
        if is_pair and all(
            isinstance(end, int | float | str | Decimal | Fraction) for end in value
        ):
            value = as_range(value, f"deviations.{name}")
        result[name] = as_ranges(value, counts[name], f"deviations.{name}")
        if name.startswith("catch") and any(item.max == 0 for item in result[name]):
            raise InputError(f"deviations.{name}: max is 0; give a factor above 0")
    return result


def describe(name: str, ranges: tuple[Range, ...]) -> str:
    if len(set(ranges)) <= 1:
        return f"{name} factor {ranges[0] if ranges else 1}"
    return f"{name} factor by age " + ", ".join(map(str, ranges))
