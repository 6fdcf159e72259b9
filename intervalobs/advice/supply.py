"""Turn planned catches into future rows, and prove that the stock can supply them.

A catch is taken by the least effort that yields it. The catch is 0 at no effort and continuous in
the effort. So if effort U is proved to yield at least the planned catch in every future, the stock
can supply it, and the true effort is at most U.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from intervalobs.advice.digits import three_digits
from intervalobs.data.ranges import LARGEST_VALUE, Range
from intervalobs.data.series import Observation
from intervalobs.errors import InputError
from intervalobs.estimation.loop import Loop
from intervalobs.estimation.method import require_enclosing
from intervalobs.models.age.model import AgeStructuredModel

NO_EFFORT = Range(0)
ANY_EFFORT = Range(0, LARGEST_VALUE)
DEADLY = 20
"""A fishing mortality that leaves nothing."""

_MOST_TRIES = 6
_ANY_CATCH = Fraction(1, LARGEST_VALUE)
_USUAL_FISHING = Fraction(1, 4)
# A try aims this far above the catch, and one that yields no more than `_NEAR` times it is kept.
_AIM, _NEAR = Fraction(23, 20), Fraction(3, 2)


class Plan(NamedTuple):
    rows: list[Observation]
    unsupplied: list[Fraction]
    """The times at which the stock is not proved to supply its catch."""


def fishing_rates(model: AgeStructuredModel) -> list[Range]:
    """For each age that is fished, limits on its fishing mortality over a season at effort 1."""
    rates = []
    for age, q in enumerate(model.by_age["catchability"]):
        factor = model.noise("fishing", age).factor
        rates.append(
            Range(q.min * factor.min * model.season.min, q.max * factor.max * model.season.max)
        )
    if not any(rate.max for rate in rates):
        raise InputError(
            "no age is fished, so the effort does not matter; give a catchability above 0"
        )
    return [rate for rate in rates if rate.max]


class Supply:
    """Plans of `count` rows each. With a probability, that number fixes the sets of errors."""

    def __init__(self, loop: Loop, count: int) -> None:
        model = loop.model
        assert isinstance(model, AgeStructuredModel)
        self._method = require_enclosing(loop.method, "a forecast")
        self._times = [loop.time + k for k in range(count)]
        rates = fishing_rates(model)
        slowest = min(rate.min or rate.max for rate in rates)
        self.deadly_effort = three_digits(min(DEADLY / slowest, ANY_EFFORT.max))
        self._usual_effort = min(_USUAL_FISHING / max(r.max for r in rates), self.deadly_effort)
        # Baranov's catch over F falls as F grows, so a share of an effort yields at least that
        # share of its catch. It fails only if this year's effort changes this year's recruits.
        needs_own_inputs = loop.method.model.transition(uncertain_inputs=False).needs_own_inputs
        self._may_scale = not needs_own_inputs[: model.ages].any()
        self._tried: dict[tuple[Range, ...], dict[Fraction, Fraction]] = {}
        """After each run of earlier catches, the least catch at each effort that was tried."""
        self._effort_per_catch: dict[int, Fraction] = {}

    def plan(self, catches: Sequence[Range], *, stop_early: bool = False) -> Plan:
        """Rows past the catches have no fishing, as do those past a failure if we `stop_early`."""
        plan = Plan([Observation(time, (NO_EFFORT,), ()) for time in self._times], [])
        for place, catch in enumerate(catches):
            time = self._times[place]
            if catch.max == 0:
                continue
            effort = self._enough_effort(plan.rows, tuple(catches[:place]), catch.max)
            if effort is None:
                # The futures that fall short stay in: they take what they can, with any effort.
                row = Observation(time, (ANY_EFFORT,), (), planned_output=Range(0, catch.max))
                plan.unsupplied.append(time)
            else:
                row = Observation(time, (Range(0, effort),), (), planned_output=catch)
            plan.rows[place] = row
            if plan.unsupplied and stop_early:
                break
        return plan

    def first_catch(self, effort: Fraction | None = None) -> Fraction:
        """A catch that this effort, or by default a usual one, surely yields in the first year."""
        effort = three_digits(self._usual_effort) if effort is None else effort
        return self._least_catch(self.plan([]).rows, (), effort, _ANY_CATCH)

    def _least_catch(
        self,
        rows: Sequence[Observation],
        earlier: tuple[Range, ...],
        effort: Fraction,
        wanted: Fraction,
    ) -> Fraction:
        tried, place = self._tried.setdefault(earlier, {}), len(earlier)
        if effort not in tried:
            trial = list(rows)
            trial[place] = Observation(rows[place].time, (Range(effort),), ())
            least = self._method.least_output(trial, place, Range(wanted).bounds[1])
            tried[effort] = Fraction(least) if 0 < least < math.inf else Fraction(0)
        return tried[effort]

    def _enough_effort(
        self, rows: Sequence[Observation], earlier: tuple[Range, ...], catch: Fraction
    ) -> Fraction | None:
        """A small effort that is proved to yield the catch. The smaller, the tighter the bounds."""
        tried = self._tried.setdefault(earlier, {})
        for tries_left in reversed(range(_MOST_TRIES)):
            effort = self._next_try(tried, len(earlier), catch, is_last=not tries_left)
            if effort is None or effort in tried:
                break
            self._least_catch(rows, earlier, effort, catch)
        enough = [
            three_digits(effort * catch / least, upward=True) if self._may_scale else effort
            for effort, least in tried.items()
            if least >= catch
        ]
        if not enough:
            return None
        self._effort_per_catch[len(earlier)] = min(enough) / catch
        return min(enough)

    def _next_try(
        self, tried: dict[Fraction, Fraction], place: int, catch: Fraction, *, is_last: bool
    ) -> Fraction | None:
        """A guess. None if no further try is worth its work."""
        enough = min((effort for effort in tried if tried[effort] >= catch), default=None)
        short = max((effort for effort in tried if tried[effort] < catch), default=None)
        if enough is not None:
            if short is not None and short < enough:
                if enough <= _NEAR * short:
                    return None
                return three_digits(short * Fraction(math.sqrt(enough / short)))
            if tried[enough] <= _NEAR * catch:
                return None
            guess = enough * _AIM * catch / tried[enough]
        elif short is None:
            known = self._effort_per_catch.get(place) or self._effort_per_catch.get(place - 1)
            guess = self._usual_effort if known is None else _AIM * known * catch
        elif is_last or not tried[short]:
            guess = self.deadly_effort
        else:
            # The catch levels off, so each further failure takes a longer stride.
            guess = short * _AIM ** (len(tried) ** 2) * catch / tried[short]
        return three_digits(min(guess, self.deadly_effort))
