"""How one number may differ from what the equations give. Every kind of model uses this."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.exact import enclose_number
from intervalobs.arithmetic.interval import Interval
from intervalobs.data.gaussian import LogNormal, Normal
from intervalobs.data.ranges import ONE, Range, list_ranges
from intervalobs.data.series import Reading
from intervalobs.errors import InputError

ZERO = Range(0)

Pick = Callable[[Any], Any]
"""Chooses a value of a `Range`, `Normal` or `LogNormal`: a random float, or a term of a graph."""


@dataclass(frozen=True)
class Noise:
    """A true value becomes factor·exp(factor_sd·ε₁)·value + offset + offset_sd·ε₂.

    The factor is never negative. Each ε is standard normal, and independent of all others.
    """

    factor: Range = ONE
    offset: Range = ZERO
    is_declared: bool = True
    """A reading with no declared noise is taken to be right to its last printed digit."""
    factor_sd: Fraction = Fraction(0)
    offset_sd: Fraction = Fraction(0)

    @property
    def is_random(self) -> bool:
        return bool(self.factor_sd or self.offset_sd)

    def pick_factor(self, pick: Pick) -> Any:
        factor = pick(self.factor)
        return factor * pick(LogNormal(self.factor_sd)) if self.factor_sd else factor

    def apply(self, value: Any, pick: Pick) -> Any:
        result = self.pick_factor(pick) * value + pick(self.offset)
        return result + pick(Normal(self.offset_sd)) if self.offset_sd else result

    def boxed(self, z: float) -> Noise:
        """The hard limits that hold whenever each |ε| is at most z."""
        if not self.is_random:
            return self
        factor = self.factor
        if self.factor_sd:
            most = Fraction((Interval(self.factor_sd) * z).exp().hi)
            factor = Range(factor.min / most, factor.max * most)
        reach = self.offset_sd * Fraction(z)
        return Noise(factor, Range(self.offset.min - reach, self.offset.max + reach))

    def true_value(self, reading: Reading, *, non_negative: bool) -> tuple[float, float]:
        """Solve reading = factor·value + offset for the value, exactly, and round outward."""
        if self.is_random:
            return 0.0 if non_negative else -math.inf, math.inf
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
    if any(noise.factor_sd for noise in noises):
        words = [_describe_one(noise.factor, noise.factor_sd, "lognormal") for noise in noises]
        return f"factor {_join(words, if_unequal)}"
    factors = factors_of(noises) or (ONE,)
    if if_unequal and factors.count(factors[0]) < len(factors):
        return f"factor {if_unequal} {list_ranges(factors)}"
    return f"factor {list_ranges(factors)}"


def _describe_one(limits: Range, sd: Fraction, law: str) -> str:
    if not sd:
        return str(limits)
    text = f"{law} with sd {Range(sd)}"
    return text if limits in (ONE, ZERO) else f"{text} and {limits}"


def _join(words: Sequence[str], if_unequal: str = "") -> str:
    if len(set(words)) == 1:
        return words[0]
    return f"{if_unequal} {', '.join(words)}".strip()


def describe_noise(name: str, noises: Sequence[Noise]) -> str:
    """The factors and the added noise in words; empty if there are none."""
    parts = []
    if any(noise.factor != ONE or noise.factor_sd for noise in noises):
        parts.append(f"{name} {describe_factors(noises)}")
    offsets = tuple(noise.offset for noise in noises)
    if any(noise.offset_sd for noise in noises):
        words = [_describe_one(noise.offset, noise.offset_sd, "normal") for noise in noises]
        parts.append(f"{name} noise {_join(words)}")
    elif set(offsets) != {ZERO}:
        parts.append(f"{name} noise {list_ranges(offsets)}")
    return "; ".join(parts)


PRINTED_PRECISION = "is right to its last printed digit, and to no better than 1e-12 of its value"


def require_hard_limits(is_random: bool, purpose: str) -> None:
    if is_random:
        raise InputError(
            f"{purpose} cannot be proved with standard deviations, since those set no limit; "
            "give each deviation a min and a max"
        )
