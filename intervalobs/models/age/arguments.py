"""Check the arguments of a stock that are not plain ranges."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

from intervalobs.data.ranges import Range, as_ranges, is_sequence
from intervalobs.errors import InputError

MAX_AGES = 100
_UNITS = ("numbers", "biomass", "catch")


def count_ages(given: Mapping[str, Any]) -> int:
    for name, value in given.items():
        for candidate in value.values() if isinstance(value, Mapping) else [value]:
            if is_sequence(candidate):
                if not 1 <= len(candidate) <= MAX_AGES:
                    raise InputError(f"{name} has {len(candidate)} ages; give from 1 to {MAX_AGES}")
                return len(candidate)
    raise InputError(
        "the number of ages is unknown; give fecundity as a list with one value for each age"
    )


def _is_whole(value: Any) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def as_first_age(given: Any) -> int | None:
    if given is None:
        return None
    if not _is_whole(given) or not 0 <= given <= MAX_AGES:
        raise InputError(f"first_age is {given!r}; give a whole number from 0 to {MAX_AGES}")
    return int(given)


def as_span_of_ages(given: Any, ages: range) -> range | None:
    if given is None:
        return None
    is_pair = is_sequence(given) and len(given) == 2 and all(map(_is_whole, given))
    if not is_pair or not ages[0] <= given[0] <= given[1] <= ages[-1]:
        raise InputError(
            f"mean_fishing_ages is {given!r}; give the first and the last age, "
            f"each from {ages[0]} to {ages[-1]}"
        )
    return range(int(given[0]), int(given[1]) + 1)


def as_same_fishing_from(given: Any, ages: range, limits: Sequence[Range] | None) -> int | None:
    if given is None:
        return None
    if limits is None:
        raise InputError("same_fishing_from needs fishing_mortality; give that, or remove it")
    if not _is_whole(given) or not ages[0] <= given <= ages[-1]:
        raise InputError(
            f"same_fishing_from is {given!r}; give an age from {ages[0]} to {ages[-1]}"
        )
    if len({(part.min, part.max) for part in limits[ages.index(int(given)) :]}) > 1:
        raise InputError(
            f"the ages from {given} on share one fishing mortality, but their limits differ; "
            "give them the same min and max"
        )
    return int(given)


def as_spawning_shares(given: Any, ages: int) -> dict[str, tuple[Range, ...]]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not given or set(given) - {"fishing", "mortality"}:
        raise InputError(
            "spawning_time needs the keys fishing and mortality, "
            "for the shares of each that come before spawning"
        )
    return {
        f"spawning_{key}": as_ranges(given[key], ages, f"spawning_time.{key}")
        for key in ("fishing", "mortality")
        if key in given
    }


def as_units(given: Any) -> dict[str, str]:
    if given is not None and (not isinstance(given, Mapping) or set(given) - set(_UNITS)):
        raise InputError(f"units may have the keys {', '.join(_UNITS)}, each with a name")
    return {key: str(unit) for key, unit in (given or {}).items()}
