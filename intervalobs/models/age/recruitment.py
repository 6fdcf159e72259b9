"""The recruitment laws f of Guiro, Iggidr and Ngom (2009), a constant one, and their ranges."""

import difflib
import functools
import itertools
import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from intervalobs.arithmetic.balls import Ball
from intervalobs.arithmetic.functions import exp, maximum
from intervalobs.arithmetic.interval import Interval
from intervalobs.data.ranges import Range, as_range
from intervalobs.errors import InputError

# Enough for the bounds to be the nearest doubles, which makes them inclusion monotone.
_PRECISION = 160


class _Law(NamedTuple):
    """f(s) = alpha·shape(s), which rises to at most one peak and then falls."""

    extra: str | None
    """The name of the parameter beside alpha and beta."""
    shape: Callable[[Any, Any, Any], Any]
    peak: Callable[[Fraction, Fraction], Any]
    """Where the shape peaks, as a ball, for beta > 0; None if it is monotone."""
    limit: Callable[[Fraction, Fraction], Fraction | float]
    """The shape at infinity, for beta > 0."""


def _ball(value: Any) -> Ball:
    return Ball(value, _PRECISION)


def _clipped_power(base: Any, exponent: Any) -> Any:
    if not isinstance(base, Ball):
        return maximum(base, 0) ** exponent
    if base.arb > 0:
        return base**exponent
    return (base.upper() ** exponent).union(0) if base.upper().arb > 0 else _ball(0)


def _power_at_infinity(exponent: Fraction, scale: Fraction = Fraction(1)) -> Fraction | float:
    """The limit of scale·s^exponent as s grows."""
    if exponent > 0:
        return math.inf
    return scale if exponent == 0 else Fraction(0)


_LAWS = {
    "beverton-holt": _Law(
        None, lambda s, b, _: s / (1 + b * s), lambda b, _: None, lambda b, _: 1 / b
    ),
    "ricker": _Law(
        None, lambda s, b, _: s * exp(-b * s), lambda b, _: _ball(1 / b), lambda b, _: 0
    ),
    "power": _Law(
        None,
        lambda s, b, _: s ** (1 - b),
        lambda b, _: None,
        lambda b, _: _power_at_infinity(1 - b),
    ),
    "shepherd": _Law(
        "c",
        lambda s, b, c: s / (1 + b * s**c),
        lambda b, c: _ball(b * (c - 1)) ** _ball(-1 / c) if c > 1 else None,
        lambda b, c: _power_at_infinity(1 - c, scale=1 / b),
    ),
    "saila-lorda": _Law(
        "gamma",
        lambda s, b, g: s**g * exp(-b * s),
        lambda b, g: _ball(g / b),
        lambda b, g: 0,
    ),
    # The printed formula holds only up to s = 1/beta; beyond, there are no recruits.
    "deriso-schnute": _Law(
        "gamma",
        lambda s, b, g: s * _clipped_power(1 - b * s, 1 / g),
        lambda b, g: _ball(g / (b * (1 + g))),
        lambda b, g: 0,
    ),
}
LAW_NAMES = (*_LAWS, "constant")


class Recruitment:
    """Recruits f(s) from spawning stock s. A parameter may be a `Range`."""

    def __init__(
        self, law: str, alpha: Any, beta: Any = None, gamma: Any = None, c: Any = None
    ) -> None:
        if law not in LAW_NAMES:
            nearest = difflib.get_close_matches(str(law).lower(), LAW_NAMES, n=1)
            advice = (
                f"did you mean {nearest[0]!r}?" if nearest else f"use one of {', '.join(LAW_NAMES)}"
            )
            raise InputError(f"recruitment.law: unknown law {law!r}; {advice}")
        self.law = law
        self.parameters: dict[str, Range] = {"alpha": as_range(alpha, "recruitment.alpha")}
        needed = () if self.is_constant else ("beta", _LAWS[law].extra)
        for name, value in (("beta", beta), ("gamma", gamma), ("c", c)):
            if name in needed:
                if value is None:
                    raise InputError(f"recruitment.{name} is missing; the {law} law needs it")
                place = f"recruitment.{name}"
                self.parameters[name] = as_range(value, place, positive=name != "beta")
            elif value is not None:
                raise InputError(f"recruitment.{name} is not part of the {law} law; remove it")

    @property
    def is_constant(self) -> bool:
        """Whether recruits have no relation to spawners."""
        return self.law == "constant"

    def shape(self, spawning: Any, values: Mapping[str, Any]) -> Any:
        """f/alpha on any kind of number, with the parameters given as that kind."""
        if self.is_constant:
            return 1
        law = _LAWS[self.law]
        return law.shape(spawning, values["beta"], values.get(law.extra or ""))

    def __call__(self, spawning: Any) -> Interval:
        """The exact range of f over an interval of spawning stock, rounded outward."""
        stock = Interval(spawning)
        if stock.ndim:
            return Interval([self(item) for item in stock])
        if stock.is_empty:
            return stock
        if self.is_constant:
            return self.parameters["alpha"].interval
        if stock.lo < 0:
            values = {name: value.interval for name, value in self.parameters.items()}
            return values["alpha"] * Interval(self.shape(stock, values))
        # At any one s, f is monotone in each parameter, so corners give its extremes.
        corners = itertools.product(*({item.min, item.max} for item in self.parameters.values()))
        return functools.reduce(operator.or_, (self._range(stock, *corner) for corner in corners))

    def _range(
        self, spawning: Interval, alpha: Fraction, beta: Fraction, extra: Fraction = Fraction(1)
    ) -> Interval:
        law = _LAWS[self.law]

        def recruits(s: Any) -> Interval:
            if s not in (0, math.inf):
                shape = law.shape(_ball(s), _ball(beta), _ball(extra))
                return Interval.from_arb((shape * alpha).arb) & Interval(0, math.inf)
            if s == math.inf:
                limit = law.limit(beta, extra) if beta else math.inf
            elif self.law == "power":
                # s^(1 - beta) near 0 is (1/s)^(beta - 1).
                limit = _power_at_infinity(beta - 1)
            else:
                limit = 0
            if limit == math.inf and alpha:
                return Interval.unchecked(math.nextafter(math.inf, 0), math.inf)
            return Interval(alpha * limit if alpha else 0)

        result = recruits(spawning.lo) | recruits(spawning.hi)
        peak = law.peak(beta, extra) if beta else None
        if peak is not None and not (peak.arb < spawning.lo or peak.arb > spawning.hi):
            result |= recruits(peak)
        return result

    def __repr__(self) -> str:
        values = ", ".join(f"{name} {value}" for name, value in self.parameters.items())
        return f"{self.law} ({values})"
