"""The stage-structured stock with pre-recruits of El Mazoudi et al. (2008) and Guiro et al."""

import itertools
import operator
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.interval import Interval
from intervalobs.data.ranges import Range, as_range, as_ranges, is_sequence, parameter_names
from intervalobs.errors import InputError
from intervalobs.models.continuous.domains import Box
from intervalobs.models.continuous.effort import Effort
from intervalobs.models.continuous.model import ContinuousModel

MAX_STAGES = 100
OUTPUTS = ("catch", "catch-per-effort")


class StageModel(ContinuousModel):
    """Stages 0 (pre-recruits) to n, with α = ageing and α_i = ageing + mortality_i:

        dX_0/dt = -α_0 X_0 + Σ fecundity_i X_i - X_0 Σ predation_i X_i
        dX_i/dt = α X_(i-1) - (α_i + catchability_i·effort) X_i

    Each list has one value for each stage. `fecundity` is the papers' f_i·l_i, and `predation[0]`
    is the competition among pre-recruits, which neither spawn nor are caught. The output is
    Σ catchability_i X_i, times the effort if it is the "catch". A parameter may be a `Range`.
    `prior`, `deviations`, `sampling` and the noise are as in `ContinuousModel`.
    """

    is_fishery = True

    def __init__(
        self,
        ageing: Any,
        mortality: Any,
        fecundity: Any,
        predation: Any,
        catchability: Any,
        effort: Any,
        *,
        effort_range: Any = None,
        output: str = "catch",
        domain: Any = None,
        **observation: Any,
    ) -> None:
        if not is_sequence(fecundity) or not 2 <= len(fecundity) <= MAX_STAGES:
            raise InputError(
                f"fecundity needs a list of 2 to {MAX_STAGES} values, one for each stage from 0"
            )
        if output not in OUTPUTS:
            raise InputError(f"output {output!r} is unknown; use {' or '.join(map(repr, OUTPUTS))}")
        self.size = len(fecundity)
        self.output_kind = output
        given = {
            "mortality": mortality,
            "fecundity": fecundity,
            "predation": predation,
            "catchability": catchability,
        }
        self.ageing = as_range(ageing, "ageing", positive=True)
        self.by_stage = {name: as_ranges(value, self.size, name) for name, value in given.items()}
        for name in ("fecundity", "catchability"):
            if self.by_stage[name][0].max:
                raise InputError(
                    f"{name} must start with 0, for the pre-recruits; "
                    "give one value for each stage from 0"
                )
        self.effort = Effort(effort, effort_range)
        self._names = {
            name: parameter_names(name, ranges, first=0) for name, ranges in self.by_stage.items()
        }
        parameters = {"ageing": self.ageing}
        for name, ranges in self.by_stage.items():
            parameters.update(zip(self._names[name], ranges, strict=True))
        super().__init__(
            self._field,
            self._output,
            self._default_domain() if domain is None else domain,
            effort=self.effort,
            parameters=parameters,
            names=[f"stage_{i}" for i in range(self.size)],
            **observation,
        )

    def _sum(self, name: str, x: Sequence[Any], p: Mapping[str, Any]) -> Any:
        pairs = zip(self._names[name], self.by_stage[name], x, strict=True)
        return sum(p[key] * number for key, limits, number in pairs if limits.max)

    def _field(self, x: Sequence[Any], effort: Any, p: Mapping[str, Any]) -> list[Any]:
        losses = [p["ageing"] + p[name] for name in self._names["mortality"]]
        rates = [self._sum("fecundity", x, p) - x[0] * (losses[0] + self._sum("predation", x, p))]
        for i, name in enumerate(self._names["catchability"][1:], 1):
            fishing = p[name] * effort if self.by_stage["catchability"][i].max else 0
            rates.append(p["ageing"] * x[i - 1] - (losses[i] + fishing) * x[i])
        return rates

    def _output(self, x: Sequence[Any], effort: Any, p: Mapping[str, Any]) -> Any:
        return self._sum("catchability", x, p) * (effort if self.output_kind == "catch" else 1)

    def exact(self, name: str) -> list[Fraction]:
        """One parameter by stage, as exact numbers."""
        if self.unknowns:
            raise InputError("this needs each parameter as one number, not a range")
        return [item.min for item in self.by_stage[name]]

    def profile(self, *, least: bool = False) -> list[Fraction]:
        """π, each stage over stage 0 at rest: the greatest over all ranges, or the least."""
        limits = self.effort.limits if least or self.effort.has_limits else Range(0)
        ageing = self.ageing.min if least else self.ageing.max
        pick = operator.attrgetter("max" if least else "min")
        stages = zip(self.by_stage["mortality"][1:], self.by_stage["catchability"][1:], strict=True)
        shares = [ageing / (ageing + pick(m) + pick(q) * pick(limits)) for m, q in stages]
        return list(itertools.accumulate(shares, operator.mul, initial=Fraction(1)))

    @property
    def predation_limit(self) -> Fraction | None:
        """μ: the X_0 at which some spawning predator eats as many pre-recruits as it lays."""
        stages = zip(self.by_stage["fecundity"], self.by_stage["predation"], strict=True)
        return min(
            (eggs.min / eaten.max for eggs, eaten in stages if eggs.min and eaten.max), default=None
        )

    def scaled_box(self, low: Any, high: Any) -> Box:
        """[low·π, high·π]."""
        limits = Range(low, high)
        lower = self.profile(least=True) if limits.min else [Fraction(0)] * self.size
        return Box(
            tuple(limits.min * x for x in lower), tuple(limits.max * x for x in self.profile())
        )

    def _default_domain(self) -> Box:
        """[0, μπ], or the least larger such box whose upper face for X_0 does not leak.

        That face holds at X_0 = b if Σ max(fecundity_i - predation_i·b, 0)·π_i <= α_0 + p_0·b.
        Each parameter is taken at the end of its range that makes the box largest, so the box holds
        that of any narrower ranges.
        """
        eggs = [item.max for item in self.by_stage["fecundity"]]
        eaten = [item.min for item in self.by_stage["predation"]]
        profile = self.profile()
        loss = self.ageing.min + self.by_stage["mortality"][0].min
        top = self._greatest_predation_limit()
        while True:
            gaining = [i for i in range(1, self.size) if eggs[i] > eaten[i] * top]
            supply = sum(eggs[i] * profile[i] for i in gaining) - loss
            brake = sum(eaten[i] * profile[i] for i in [0, *gaining])
            if top and supply <= brake * top:
                return self.scaled_box(0, top)
            if supply <= 0 or not brake:
                raise InputError(
                    "the parameters set no size for the stock, which dies out or grows without "
                    "limit; "
                    "give a domain with one upper bound for each stage"
                )
            top = supply / brake

    def _greatest_predation_limit(self) -> Fraction:
        """The most that μ can be over the ranges; 0 if no stage both spawns and preys."""
        pairs = zip(self.by_stage["fecundity"], self.by_stage["predation"], strict=True)
        stages = [(eggs, eaten) for eggs, eaten in pairs if eggs.max and eaten.max]
        # μ is a minimum over stages, and only these take part in it whatever their values.
        certain = [eggs.max / eaten.min for eggs, eaten in stages if eggs.min and eaten.min]
        if certain:
            return min(certain)
        if any(eaten.min == 0 for _, eaten in stages):
            self.domain_caveats = (
                "a range of predation starts at 0, so a narrower range may give a default D that "
                "is not inside this one; give a prior or a domain to compare the two",
            )
        return max(
            (eggs.max / (eaten.min or eaten.max) for eggs, eaten in stages), default=Fraction(0)
        )

    def exact_equilibrium(self) -> list[Fraction] | None:
        """X* = X_0*·π, the rest point other than extinction; None if it is not positive."""
        self.require_known("an equilibrium")
        profile = self.profile()
        supply, brake = (
            sum(a * b for a, b in zip(self.exact(name), profile, strict=True))
            for name in ("fecundity", "predation")
        )
        supply -= self.ageing.min + self.exact("mortality")[0]
        return [supply / brake * share for share in profile] if supply > 0 and brake else None

    def equilibrium(self, guess: Any = None) -> Interval:
        if guess is not None:
            return super().equilibrium(guess)
        exact = self.exact_equilibrium()
        if exact is None:
            raise InputError(
                "the stock has no positive equilibrium; lower the effort, or add predation"
            )
        return Interval(exact)
