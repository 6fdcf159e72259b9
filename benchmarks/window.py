"""A window of the age-structured model in plain numbers, written apart from intervalobs.

The peers build on this, so their answers are an independent check of ours.
"""

import math
from dataclasses import dataclass

# What intervalobs allows a catch that has no declared deviation.
EXACT = (1 - 1e-12, 1 + 1e-12)


@dataclass(frozen=True)
class Window:
    law: str
    alpha: float
    beta: float
    fecundity: list[float]
    catchability: list[float]
    mortality: list[float]
    prior_upper: list[float]
    effort: list[float]
    catch: list[float]
    catch_factor: tuple[float, float] = EXACT
    recruitment_factor: tuple[float, float] = (1.0, 1.0)

    @property
    def ages(self) -> int:
        return len(self.fecundity)

    @property
    def true_catch_ranges(self) -> list[tuple[float, float]]:
        least, greatest = self.catch_factor
        return [(catch / greatest, catch / least) for catch in self.catch]

    @property
    def most_recruits(self) -> float:
        peak = {"beverton-holt": 1, "ricker": 1 / math.e}[self.law]
        return self.recruitment_factor[1] * peak * self.alpha / self.beta

    def recruits(self, spawning, exp=math.exp):
        if self.law == "ricker":
            return self.alpha * spawning * exp(-self.beta * spawning)
        # With one occurrence of the argument, intervals give the exact range.
        return self.alpha / self.beta * (1 - 1 / (1 + self.beta * spawning))

    def rates(self, number=float, exp=math.exp) -> list[tuple[list, list]]:
        """For each step, the shares of each age that survive and that are caught."""
        steps = []
        for effort in self.effort:
            fishing = [number(q) * effort for q in self.catchability]
            total = [f + m for f, m in zip(fishing, self.mortality, strict=True)]
            survival = [exp(-z) for z in total]
            caught = [f / z * (1 - v) for f, z, v in zip(fishing, total, survival, strict=True)]
            steps.append((survival, caught))
        return steps

    def unroll(self, start, recruit, rates) -> tuple[list, list]:
        """The catches and the last state, in any arithmetic.

        `recruit(step, spawning)` gives the next first age: a formula, or a solver's variable.
        """
        state, catches = list(start), []
        for step, (survival, caught) in enumerate(rates):
            catches.append(_dot(caught, state))
            survivors = [v * x for v, x in zip(survival[:-1], state, strict=False)]
            state = [recruit(step, _dot(self.fecundity, state)), *survivors]
        return catches, state

    def most_spawning(self) -> list[float]:
        """An upper bound for each step, from the prior and the peak of the law."""
        bounds = []

        def recruit(_, spawning):
            bounds.append(spawning)
            return self.most_recruits

        self.unroll(self.prior_upper, recruit, self.rates())
        return bounds


def _dot(weights, values):
    first, *others = (weight * value for weight, value in zip(weights, values, strict=True))
    return sum(others, first)
