"""Read the noise of a stock, which users write as factors named `deviations`."""

import difflib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

from intervalobs.data.gaussian import LogNormal, Normal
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
    """Each value is a (min, max) pair, a list of pairs by age, a {min, max} or {sd} mapping,
    or a `LogNormal`. Each part of a mapping may have one value for each age.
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
    if isinstance(value, Mapping) and "sd" in value:
        if set(value) != {"sd"}:
            raise InputError(f"{name}: give either sd, or min and max")
        value = as_log_normal(value["sd"], name)
    if isinstance(value, Normal):
        raise InputError(f"{name} is a factor; give LogNormal(sd) in place of Normal(sd)")
    if isinstance(value, LogNormal):
        return tuple(Noise(factor_sd=sd) for sd in value.spread(count, name))
    if isinstance(value, list | tuple) and any(isinstance(x, LogNormal | Normal) for x in value):
        if len(value) != count:
            raise InputError(f"{name} has {len(value)} values but needs {count}")
        return tuple(as_noises(item, 1, name)[0] for item in value)
    is_pair = is_sequence(value) and len(value) == 2
    if is_pair and all(isinstance(end, Real | str | Decimal) for end in value):
        value = as_range(value, name)
    return tuple(Noise(factor) for factor in as_ranges(value, count, name))


def as_log_normal(sd: Any, name: str) -> LogNormal:
    try:
        return LogNormal(sd)
    except InputError as error:
        raise InputError(f"{name}.{error}") from None


def as_written(noises: Sequence[Noise]) -> tuple[Any, ...]:
    """The factors in a form that `as_noises` takes back."""
    return tuple(LogNormal(n.factor_sd) if n.factor_sd else n.factor for n in noises)
