"""An elementary function as its Taylor polynomial about a point, with a bound on the rest."""

import math

import numpy as np

from intervalobs.arithmetic.float_errors import rounded_down, rounded_up
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression import operators as ops
from intervalobs.expression.function import trace
from intervalobs.expression.rules import OPERATOR_RULES
from intervalobs.flow import taylor
from intervalobs.flow.taylor_models.basis import ORDER


class SmoothFunction:
    degree = ORDER

    def __init__(self, op: int) -> None:
        # Along dx/dt = 1, the series of g(x) in time is its series in x.
        field = trace(lambda z: [1, OPERATOR_RULES[op](z[0])], 2)
        self._expansion = taylor.prepare(field, ORDER + 2)

    def coefficients(self, centre: float, _reach: float) -> Floats | None:
        """As (lo, hi) rows; None where the function is not smooth."""
        series = self._series(centre, centre)
        return None if series is None else series[:-1]

    def rest(self, centre: float, offsets: Floats, _used: Floats) -> float:
        """Lagrange's bound on the polynomial's error, for a (lo, hi) range of offsets."""
        # The two sides are taken apart, as the derivative often peaks on the shorter one.
        greatest = 0.0
        for offset in (min(offsets[0], 0.0), max(offsets[1], 0.0)):
            far = centre + offset
            series = self._series(min(centre, rounded_down(far)), max(centre, rounded_up(far)))
            if series is None:
                return math.inf
            bound = float(np.abs(series[-1]).max())
            for _ in range(ORDER + 1):
                bound = math.nextafter(bound * abs(offset), math.inf)
            greatest = max(greatest, bound)
        return greatest

    def _series(self, lo: float, hi: float) -> Floats | None:
        expansion = self._expansion
        expansion.series[0, :2] = (lo, hi), (0.0, 0.0)
        if taylor.expand(expansion, ORDER + 2) < ops.SMOOTH:
            return None
        series = expansion.series[: ORDER + 2, expansion.rates[1]].copy()
        return series if np.isfinite(series).all() else None


class AbsoluteValue:
    """The best line over the argument's reach, which is exact if that stops short of the kink."""

    degree = 1

    def coefficients(self, centre: float, reach: float) -> Floats:
        value, slope = abs(centre), math.copysign(1.0, centre)
        if reach > value:
            slope = centre / reach
            value = reach * (1 + slope * slope) / 2
        return np.array([[value, value], [slope, slope]])

    def rest(self, centre: float, offsets: Floats, used: Floats) -> float:
        """The error is linear on each side of the kink, so it is greatest there or at an end."""
        points = Interval(np.append(offsets, np.clip(-centre, *offsets)))
        return float(abs(abs(points + centre) - used[0] - points * used[1]).hi.max())
