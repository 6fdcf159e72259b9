"""How one number may differ from what the equations give. Every kind of model uses this."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.exact import enclose_number
from intervalobs.data.ranges import ONE, Range, list_ranges
from intervalobs.data.series import Reading

ZERO = Range(0)

Pick = Callable[[Range], Any]
"""Chooses a value in a range: a random float, a variable of a graph, or the whole interval."""


@dataclass(frozen=True)
class Noise:
    """A true value becomes factor·value + offset. The factor is never negative."""

    factor: Range = ONE
    offset: Range = ZERO
    is_declared: bool = True
    """A reading with no declared noise is taken to be right to its last printed digit."""

    def apply(self, value: Any, pick: Pick) -> Any:
        return pick(self.factor) * value + pick(self.offset)

    def true_value(self, reading: Reading, *, non_negative: bool) -> tuple[float, float]:
        """Solve reading = factor·value + offset for the value, exactly, and round outward."""
        least, greatest = reading.limits(with_rounding=not self.is_declared)
        if self.offset is not ZERO:
            least -= self.offset.max
            greatest -= self.offset.min
        # Now factor·value lies from least to greatest.
        if self.factor.min == 0:
            if not non_negative:
                return -math.inf, math.inf
            # A factor near 0 can hide a value of any size.
            return max(enclose_number(least / self.factor.max)[0], 0.0), math.inf
        if self.is_declared:
            # A larger factor moves a quotient toward 0. Comparing numerators is faster.
            least /= self.factor.max if least.numerator >= 0 else self.factor.min
            greatest /= self.factor.min if greatest.numerator >= 0 else self.factor.max
        lower = enclose_number(least)[0]
        if non_negative:
            lower = max(lower, 0.0)
        return lower, enclose_number(greatest)[1]

    def loosened(self, extra_offset: Fraction = Fraction(0)) -> Noise:
        """Much more noise, with `extra_offset` added to each side of the offset."""
        reach = 2 * (self.offset.max - self.offset.min) + extra_offset
        return Noise(
            Range(self.factor.min / 2, self.factor.max * 2),
            Range(self.offset.min - reach, self.offset.max + reach),
        )

    def with_error(self, error: Fraction) -> Noise:
        """Widened to allow at least this relative error either way."""
        factor = self.factor.with_error(error)
        if factor == self.factor:
            return self
        return Noise(factor, self.offset)


NO_NOISE = Noise(is_declared=False)


def factors_of(noises: Sequence[Noise]) -> tuple[Range, ...]:
    return tuple(noise.factor for noise in noises)


def describe_factors(noises: Sequence[Noise], *, if_unequal: str = "") -> str:
    """Such as `factor 0.9 to 1.1`. `if_unequal` says what a list of several runs over."""
    factors = factors_of(noises) or (ONE,)
    if if_unequal and factors.count(factors[0]) < len(factors):
        return f"factor {if_unequal} {list_ranges(factors)}"
    return f"factor {list_ranges(factors)}"


def describe_noise(name: str, noises: Sequence[Noise]) -> str:
    """The factors and the added noise in words; empty if there are none."""
    parts = []
    if set(factors_of(noises)) != {ONE}:
        parts.append(f"{name} {describe_factors(noises)}")
    offsets = tuple(noise.offset for noise in noises)
    if set(offsets) != {ZERO}:
        parts.append(f"{name} noise {list_ranges(offsets)}")
    return "; ".join(parts)


PRINTED_PRECISION = "is right to its last printed digit, and to no better than 1e-12 of its value"
