"""Read the noise of a stock, which users write as factors named `deviations`."""

import difflib
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

from intervalobs.data.noise import Noise
from intervalobs.data.ranges import as_range, as_ranges, is_sequence
from intervalobs.errors import InputError

Deviations = dict[str, tuple[Noise, ...]]
"""The declared deviations by name, each with its noise for each age that it applies to."""


def deviation_counts(ages: int) -> dict[str, int]:
    return {
        "catch": 1,
        "catch_at_age": ages,
        "recruitment": 1,
        "fishing": ages,
        "survival": ages - 1,
    }


def as_deviations(given: Mapping[str, Any] | None, ages: int) -> Deviations:
    """Each value is a (min, max) pair, a list of pairs by age, or a {min, max} mapping.

    Either end of a mapping may have one value for each age.
    """
    if given is not None and not isinstance(given, Mapping):
        raise InputError('deviations needs names; write it like {"catch": (0.9, 1.1)}')
    counts = deviation_counts(ages)
    result = {}
    for name, value in (given or {}).items():
        if name not in counts:
            nearest = difflib.get_close_matches(str(name), counts, n=1, cutoff=0)[0]
            raise InputError(f"deviations.{name} is not a deviation; did you mean {nearest!r}?")
        result[name] = as_noises(value, counts[name], f"deviations.{name}")
        if name.startswith("catch") and any(noise.factor.max == 0 for noise in result[name]):
            raise InputError(f"deviations.{name}: max is 0; give a factor above 0")
    return result


def as_noises(value: Any, count: int, name: str) -> tuple[Noise, ...]:
    """One factor for each age. Two plain numbers are a (min, max) pair and not two ages."""
    is_pair = is_sequence(value) and len(value) == 2
    if is_pair and all(isinstance(end, Real | str | Decimal) for end in value):
        value = as_range(value, name)
    return tuple(Noise(factor) for factor in as_ranges(value, count, name))
