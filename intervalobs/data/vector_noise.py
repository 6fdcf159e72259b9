"""The noise on all the states, or all the outputs, of a model that a user writes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.gaussian import LogNormal, Normal
from intervalobs.data.noise import (
    NO_NOISE,
    PRINTED_PRECISION,
    ZERO,
    Noise,
    Pick,
    describe_noise,
    factors_of,
    require_hard_limits,
)
from intervalobs.data.ranges import ONE, Range, as_range, is_sequence
from intervalobs.data.series import Observation, time_label
from intervalobs.errors import InputError

EXACT_READINGS = f"each reading {PRINTED_PRECISION}"


@dataclass(frozen=True)
class VectorNoise:
    """One `Noise` for each component."""

    name: str
    components: tuple[Noise, ...]

    @property
    def factors(self) -> tuple[Range, ...]:
        return factors_of(self.components)

    @property
    def offsets(self) -> tuple[Range, ...]:
        return tuple(noise.offset for noise in self.components)

    @property
    def is_random(self) -> bool:
        return any(noise.is_random for noise in self.components)

    def boxed(self, z: float) -> VectorNoise:
        return VectorNoise(self.name, tuple(noise.boxed(z) for noise in self.components))

    def removed(self) -> VectorNoise:
        return VectorNoise(self.name, (NO_NOISE,) * len(self.components))

    def loosened(self, extra: Sequence[Fraction] | None = None) -> VectorNoise:
        """Much more noise, with `extra` added to each side of each offset."""
        extra = extra or [Fraction(0)] * len(self.components)
        pairs = zip(self.components, extra, strict=True)
        return VectorNoise(self.name, tuple(noise.loosened(more) for noise, more in pairs))

    def with_error(self, error: Fraction) -> VectorNoise:
        return VectorNoise(self.name, tuple(noise.with_error(error) for noise in self.components))

    def apply(self, values: Sequence[Any], pick: Pick) -> list[Any]:
        return [noise.apply(x, pick) for noise, x in zip(self.components, values, strict=True)]

    def enclose(self, values: Interval) -> Interval:
        require_hard_limits(self.is_random, "an enclosure of one step")
        return Interval(self.apply(list(values), lambda limits: limits.interval))

    def true_values(self, row: Observation) -> Floats:
        """Where a row puts each noise-free output; the whole line if it is missing."""
        count = len(self.components)
        if row.columns:
            raise InputError(f"this model has no use for the column {min(row.columns)}; remove it")
        if len(row.outputs) != count and any(row.outputs):
            raise InputError(
                f"the model has {count} outputs but time {time_label(row.time)} has "
                f"{len(row.outputs)}; give one value or Range for each, or leave it empty"
            )
        bounds = np.full((count, 2), ENTIRE)
        for i, reading in enumerate(row.outputs):
            if reading is not None:
                bounds[i] = self.components[i].true_value(reading, non_negative=False)
        return bounds

    def describe(self) -> str:
        return describe_noise(self.name, self.components)


def as_vector_noise(name: str, offset: Any, factor: Any, count: int) -> VectorNoise:
    """From the arguments `<name>_noise` and `<name>_factor` of a model."""
    offset, offset_sds = _take_sds(offset, Normal, 0, count, f"{name}_noise")
    factor, factor_sds = _take_sds(factor, LogNormal, 1, count, f"{name}_factor")
    offsets = _spread(offset, count, f"{name}_noise", _as_offset, ZERO)
    factors = _spread(factor, count, f"{name}_factor", as_range, ONE)
    components = []
    for i in range(count):
        noise = Noise(factors[i], offsets[i], factor_sd=factor_sds[i], offset_sd=offset_sds[i])
        components.append(NO_NOISE if noise == Noise() else noise)
    return VectorNoise(name, tuple(components))


def _take_sds(
    value: Any, law: type[Normal | LogNormal], neutral: int, count: int, name: str
) -> tuple[Any, tuple[Fraction, ...]]:
    """Part an argument into its hard limits, and a standard deviation for each component."""
    items = list(value) if isinstance(value, list | tuple) else [value]
    laws = [item for item in items if isinstance(item, Normal | LogNormal)]
    if not laws:
        return value, (Fraction(0),) * count
    if not all(isinstance(item, law) for item in laws):
        raise InputError(f"{name}: a factor takes LogNormal(sd), and added noise Normal(sd)")
    if isinstance(value, law):
        return None, value.spread(count, name)
    sds = (item.spread(1, name)[0] if isinstance(item, law) else Fraction(0) for item in items)
    return [neutral if isinstance(item, law) else item for item in items], tuple(sds)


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
