"""The fished zone and reserve of Guiro, Iggidr, Ngom and Touré (2009)."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.interval import Interval
from intervalobs.data.ranges import Range, as_range, as_ranges
from intervalobs.errors import InputError
from intervalobs.models.continuous.domains import Triangle
from intervalobs.models.continuous.effort import Effort
from intervalobs.models.continuous.model import ContinuousModel


class TwoZoneModel(ContinuousModel):
    """Logistic growth in a fished zone (1) and a reserve (2), with the catch as output:

        dx_1/dt = r_1 x_1 (1 - x_1/K_1) - m_12 x_1 + m_21 x_2 - catchability·effort·x_1
        dx_2/dt = r_2 x_2 (1 - x_2/K_2) + m_12 x_1 - m_21 x_2

    `growth` is (r_1, r_2), `capacity` (K_1, K_2) and `migration` (m_12, m_21). The default domain
    is the triangle whose total is w₀, rounded up to two digits. A parameter may be a `Range`.
    `prior`, `deviations`, `sampling` and the noise are as in `ContinuousModel`.
    """

    is_fishery = True

    def __init__(
        self,
        growth: Any,
        capacity: Any,
        migration: Any,
        catchability: Any,
        effort: Any,
        *,
        effort_range: Any = None,
        domain: Any = None,
        **observation: Any,
    ) -> None:
        self.effort = Effort(effort, effort_range)
        self.parameters = {"catchability": as_range(catchability, "catchability")}
        for name, value in (("growth", growth), ("capacity", capacity), ("migration", migration)):
            for zone, item in enumerate(as_ranges(value, 2, name), 1):
                self.parameters[f"{name}_{zone}"] = as_range(
                    item, f"{name}[{zone}]", positive=name != "migration"
                )
        if domain is None:
            # w₀ is convex in the fishing mortality, so the ends of its range give the most.
            least = max(self._total_at(fishing).hi for fishing in self._fishing_limits())
            unit = Fraction(10) ** (math.floor(math.log10(least)) - 1)
            domain = Triangle(math.ceil(Fraction(least) / unit) * unit)
        super().__init__(
            _field,
            _catch,
            domain,
            effort=self.effort,
            parameters=self.parameters,
            names=("fished", "reserve"),
            **observation,
        )

    def least_total(self) -> Interval:
        """w₀: every triangle with at least this total is invariant, for each effort in range.

        It is the total at which the greatest growth of x_1 + x_2 along the sloping face is 0.
        """
        return self._total_at(self._fishing_limits()[0])

    def _fishing_limits(self) -> tuple[Fraction, Fraction]:
        effort = self.effort.limits if self.effort.has_limits else Range(0)
        catchability = self.parameters["catchability"]
        return catchability.min * effort.min, catchability.max * effort.max

    def _total_at(self, fishing: Fraction) -> Interval:
        r1, r2, k1, k2 = (
            self.parameters[f"{name}_{zone}"].interval
            for name in ("growth", "capacity")
            for zone in (1, 2)
        )
        net = r1 - fishing
        # The formula rearranged, with K_i/r_i as each zone's room, so no parameter cancels itself.
        peak = k1 * net**2 / r1 + k2 * r2
        return (k1 * net / r1 + k2 + ((k1 / r1 + k2 / r2) * peak).sqrt()) / 2

    def equilibrium(self, guess: Any = None) -> Interval:
        rest = super().equilibrium(guess)
        if guess is None and not (rest.lo > 0).all():
            raise InputError("no positive equilibrium was found; lower the effort, or pass a guess")
        return rest


def _field(x: Sequence[Any], effort: Any, p: Mapping[str, Any]) -> list[Any]:
    fished, reserve = x
    leaving = p["migration_1"] + p["catchability"] * effort
    return [
        fished * (p["growth_1"] * (1 - fished / p["capacity_1"]) - leaving)
        + p["migration_2"] * reserve,
        reserve * (p["growth_2"] * (1 - reserve / p["capacity_2"]) - p["migration_2"])
        + p["migration_1"] * fished,
    ]


def _catch(x: Sequence[Any], effort: Any, p: Mapping[str, Any]) -> Any:
    return p["catchability"] * effort * x[0]
