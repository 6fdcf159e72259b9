"""A model's biology as the keys of a model file."""

from fractions import Fraction
from typing import Any

from intervalobs.data.ranges import Range
from intervalobs.errors import InputError
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.age.yearly import SPAWNING_SHARES

_NAMES = ("fecundity", "mortality", "weight", "catch_weight", *SPAWNING_SHARES)


def biology_keys(model: AgeStructuredModel) -> dict[str, Any]:
    """Only what differs between years goes under `yearly`."""
    keys: dict[str, Any] = {}
    for name in (name for name in _NAMES if name in model.by_age):
        ranges = model.by_age[name]
        if all(item.is_known for item in ranges):
            if name not in SPAWNING_SHARES:
                keys[name] = _values(ranges)
            elif any(_values(ranges)):
                shares = keys.setdefault("spawning_time", {})
                shares[name.removeprefix("spawning_")] = _values(ranges)
        elif name in model.yearly:
            table = model.yearly[name]
            by_year = {int(time): _values(table.at(time)) for time in table.times}
            keys.setdefault("yearly", {})[name] = by_year
        else:
            raise InputError(f"{name} is a range; give one number for each age")
    return keys


def _values(ranges: tuple[Range, ...]) -> list[Fraction]:
    return [item.min for item in ranges]
