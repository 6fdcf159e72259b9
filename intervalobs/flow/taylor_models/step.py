"""One step: a polynomial p in time, ξ and η, and a proof that the solutions stay near it."""

import math
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.float_errors import (
    UNDERFLOW,
    error_share,
    magnitude_sums,
    rounded_down,
    rounded_up,
    sum_up,
)
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.flow.taylor_models import series
from intervalobs.flow.taylor_models.basis import ORDER, Basis
from intervalobs.flow.taylor_models.programme import Programme
from intervalobs.flow.taylor_models.sets import BentSet

# Within these limits, UNDERFLOW covers what the unit and the powers of time magnify.
_LARGEST_UNIT_EXPONENT = 200
LONGEST_SPAN = 4.0
_POWERS = np.arange(ORDER + 1)
_TUBE_ATTEMPTS = 3


class Fit(NamedTuple):
    """Bounds for each state, which hold while time is at most `span` units."""

    span: float
    defect: Floats
    """On |dp/dt - f(p)|, wherever f(p) is defined."""
    sizes: Floats
    """On the sum of the magnitudes of p's terms."""
    spreads: Floats
    """The same without the constant term."""
    by_power: Floats
    """The same for each power of time."""
    reaches: list[float]
    """For guessing: how far the argument of each call is from its centre as the step starts."""


class Step:
    """Time is counted from the step's start, in a `unit` that is a power of two."""

    def __init__(
        self,
        programme: Programme,
        basis: Basis,
        start: BentSet,
        length: float,
        reaches: list[float],
    ) -> None:
        """`length` and `reaches` are those of the step before, and serve only as guesses."""
        self._programme = programme
        exponent = min(max(math.frexp(length)[1], -_LARGEST_UNIT_EXPONENT), _LARGEST_UNIT_EXPONENT)
        self.unit = math.ldexp(1.0, exponent)
        size, count = start.polynomial.shape
        rows = len(programme.code)
        self._share = error_share(int(np.diff(basis.firsts).max()) + ORDER + 3)
        self._series = np.zeros((rows, len(basis.grades), ORDER + 1))
        self._norms = np.zeros((rows, basis.grades.max() + 1, ORDER + 1))
        self._series[:, 0, 0] = programme.constants.mid
        self._constant_errors = np.array(programme.constants.rad)
        self._series[:size, :count, 0] = start.polynomial
        self._series[np.arange(size), count + np.arange(size), 0] = start.radii
        self.is_finite = self._expand_calls(start.polynomial[:, 0], reaches)
        if self.is_finite:
            series.fill_series(
                programme.code, programme.rates, basis, self.unit, self._series, self._norms
            )
            self.is_finite = bool(np.isfinite(self._norms).all())
        self.state_norms = self._norms[:size].sum(axis=1)
        """For guessing the span: states × powers of time."""

    def _expand_calls(self, centre: Floats, reaches: list[float]) -> bool:
        calls = self._programme.calls
        points = self._programme.arguments.at(centre) if calls else np.empty(0)
        for call, point, reach in zip(calls, points, reaches, strict=True):
            ends = call.function.coefficients(point, reach) if math.isfinite(point) else None
            if ends is None:
                return False
            self._series[call.centre, 0, 0] = point
            # The lower end will do, since its distance from the upper is counted as an error.
            self._series[call.coefficients, 0, 0] = ends[:, 0]
            self._constant_errors[call.coefficients] = rounded_up(ends[:, 1] - ends[:, 0])
        return True

    def fit(self, span: float) -> Fit | None:
        programme = self._programme
        rows, grades, powers = self._norms.shape
        bounds = series.Bounds(
            np.empty((rows, grades)),
            np.empty((rows, powers)),
            np.empty(rows),
            np.empty(rows),
            self._constant_errors.copy(),
            np.empty((rows, 2)),
        )
        rest = (self._series, self._norms, span, self._share, bounds)
        done = 0
        for call in programme.calls:
            if not series.bound_rows(programme.code[: call.offset + 1], done, *rest):
                return None
            done = call.offset + 1
            # What the function's polynomial leaves out is an error of its constant term.
            centre, used = self._series[call.centre, 0, 0], self._series[call.coefficients, 0, 0]
            left_out = call.function.rest(centre, bounds.values[call.offset], used)
            first = call.coefficients[0]
            bounds.errors[first] = sum_up(bounds.errors[first], left_out)
        if not (series.bound_rows(programme.code, done, *rest) and span <= LONGEST_SPAN):
            return None
        # dp/dt is the rate's polynomial less its last power, after one rounding of each term.
        rates, size = programme.rates, len(programme.rates)
        rounding = rounded_up(error_share(1) * bounds.sizes[rates])
        defect = sum_up(bounds.errors[rates], bounds.by_power[rates, -1], rounding, UNDERFLOW)
        reaches = [float(bounds.by_power[call.offset, 0]) for call in programme.calls]
        sizes, spreads, by_power = bounds.sizes, bounds.spreads, bounds.by_power
        return Fit(span, defect, sizes[:size], spreads[:size], by_power[:size], reaches)

    def distance(self, fit: Fit) -> Floats | None:
        """A bound E on how far a solution gets from the p(·, ξ, η) that starts where it does.

        While both are in a tube where M bounds the slopes, the distance e has e' <= d + M·e, for
        the defect d. If h·d + h·M·E/2 <= E, then e <= E·t/h by Gronwall's inequality. If that is
        strictly inside the tube too, the solution cannot leave it.
        """
        length = rounded_up(fit.span * self.unit)
        drift = rounded_up(length * fit.defect)
        centre = self._series[: len(drift), 0, 0]
        room = fit.spreads / 64 + 4 * drift
        for _ in range(_TUBE_ATTEMPTS):
            reach = sum_up(fit.spreads, room)
            tube = Interval.unchecked(rounded_down(centre - reach), rounded_up(centre + reach))
            if not np.isfinite(tube.to_pairs()).all():
                return None
            slopes = self._programme.field.jacobian(tube)
            growth = np.maximum(-slopes.lo, slopes.hi)
            # A state's own slope brings it nearer where that is negative.
            np.fill_diagonal(growth, np.maximum(np.diagonal(slopes.hi), 0.0))
            distance = _solve_growth(rounded_up(growth * rounded_up(length / 2)), drift)
            if distance is None or np.all(distance < room):
                return distance
            room = room + 2 * distance
        return None

    def at(self, fit: Fit, time: Floats) -> tuple[Floats, Floats]:
        """p as states × monomials, and a bound on its error at any of these times in the span."""
        # Horner's rule gives each term at most two roundings for each power.
        terms = self._series[: len(fit.sizes)]
        image = terms[..., ORDER].copy()
        for k in range(ORDER - 1, -1, -1):
            image *= time[0]
            image += terms[..., k]
        error = rounded_up(error_share(2 * ORDER) * fit.sizes)
        if time[0] == time[1]:
            return image, sum_up(error, UNDERFLOW)
        # In the span, no term's derivative exceeds ORDER/span times its bound.
        share = rounded_up(ORDER * _share_of_span(time[1], time[0], fit))
        return image, sum_up(error, UNDERFLOW, rounded_up(share * fit.spreads))

    def sag(self, fit: Fit, earlier: float, later: float) -> Floats:
        """How far p strays from its chord between two times: an eighth of |p''| times Δ²."""
        share = _share_of_span(later, earlier, fit)
        bend = magnitude_sums(rounded_up(fit.by_power * (_POWERS * (_POWERS - 1) / 8)))
        return np.asarray(rounded_up(bend * rounded_up(share * share)))


def _share_of_span(later: float, earlier: float, fit: Fit) -> float:
    return float(rounded_up(rounded_up(later - earlier) / fit.span))


def _solve_growth(growth: Floats, drift: Floats) -> Floats | None:
    """An E with drift + growth·E <= E, for arrays that are not negative."""
    if not np.isfinite(growth).all():
        return None
    guess = 1.25 * drift
    for _ in range(len(drift) + 12):
        image = sum_up(drift, magnitude_sums(rounded_up(growth * guess)))
        if np.all(image <= guess):
            # The map is monotone, so the image of such an E is one too.
            return np.asarray(image) if np.isfinite(image).all() else None
        guess = 1.25 * image
    return None
