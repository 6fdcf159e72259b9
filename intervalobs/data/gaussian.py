"""Noise that is known by its standard deviation, and proved quantiles of the normal law."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist
from typing import Any

from flint import arb

from intervalobs.arithmetic.balls import Ball, at_precision
from intervalobs.data.ranges import as_range, is_sequence
from intervalobs.errors import InputError

_BITS = 128
# exp(sd·ε) has to stay below 1e100 for every ε that a proof allows.
_LARGEST_LOG_SD = 20


@dataclass(frozen=True, init=False)
class _Gaussian:
    sd: Any
    """An exact number, or a tuple with one for each age, state or output."""

    def __init__(self, sd: Any) -> None:
        exact = tuple(map(self._checked, sd)) if is_sequence(sd) else self._checked(sd)
        object.__setattr__(self, "sd", exact)

    def _checked(self, sd: Any) -> Fraction:
        limits = as_range(sd, "sd")
        if not limits.is_known:
            raise InputError(f"sd is {limits}; give one number")
        if isinstance(self, LogNormal) and limits.min > _LARGEST_LOG_SD:
            raise InputError(f"sd is {limits}; give that of the factor's logarithm, such as 0.3")
        return limits.min

    def spread(self, count: int, name: str) -> tuple[Fraction, ...]:
        """One standard deviation for each of `count` places."""
        if not isinstance(self.sd, tuple):
            return (self.sd,) * count
        if len(self.sd) != count:
            raise InputError(
                f"{name}: sd has {len(self.sd)} values but needs {count}; "
                f"give {count}, or one for all"
            )
        return self.sd

    def __repr__(self) -> str:
        sd = list(map(float, self.sd)) if isinstance(self.sd, tuple) else float(self.sd)
        return f"{type(self).__name__}({sd})"


class Normal(_Gaussian):
    """Added noise sd·ε, where ε is standard normal and independent of all others."""


class LogNormal(_Gaussian):
    """A factor exp(sd·ε), where ε is standard normal and independent of all others."""


@functools.lru_cache(maxsize=4096)
def upper_quantile(risk: Fraction) -> float:
    """A double z for which P(ε > z) <= risk is proved, and which is barely larger than need be."""
    if risk >= Fraction(1, 2):
        return 0.0
    z = -NormalDist().inv_cdf(float(risk))
    step = 2.0**-40
    # P(ε > z) = erfc(z/√2)/2. Arb's comparison is true only if it holds for the whole balls.
    while not _erfc(Ball(z, _BITS) / Ball(2, _BITS).sqrt()) <= Ball(2 * risk, _BITS).arb:
        z += step
        step *= 2
    return z


def _erfc(x: Ball) -> Any:
    return at_precision(_BITS, arb.erfc, x.arb)
