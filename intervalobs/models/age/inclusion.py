"""Inclusion functions and the invariant box of the age-structured model."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from intervalobs.arithmetic.balls import Ball
from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.data.noise import require_hard_limits
from intervalobs.data.ranges import Range, as_range, to_box
from intervalobs.errors import InputError
from intervalobs.models.age import equations
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.yearly import SPAWNING_SHARES

_PRECISION = 160
# Room for rounding in a guess that is then checked.
_MARGIN = 1 + 1e-12
_TINY = 1e-30


class _Shares(NamedTuple):
    survival: Interval
    catch: Interval


def _shares(stock: StockParameters, effort: Range) -> _Shares:
    """The exact ranges of the shares of each age that survive and that are caught."""
    require_hard_limits(stock.is_random, "an enclosure of one step")
    survival, catch = [], []
    season = [Ball(end, _PRECISION) for end in (stock.season.min, stock.season.max)]
    for age, mortality in enumerate(stock.by_age["mortality"]):
        factor = stock.deviation("fishing", age)
        catchability = stock.by_age["catchability"][age]
        least = factor.min * catchability.min * effort.min
        greatest = factor.max * catchability.max * effort.max
        # Both shares are monotone in F, the season and M, so four corners give the extremes.
        corners = [
            equations.rates(Ball(f, _PRECISION), Ball(m, _PRECISION), tau, is_immortal=m == 0)
            for f, tau in zip((least, greatest), season, strict=True)
            for m in {mortality.min, mortality.max}
        ]
        survival.append(_hull([corner.survival for corner in corners]))
        catch.append(_hull([corner.catch for corner in corners]))
    return _Shares(Interval(survival), Interval(catch))


def _hull(balls: list[Ball]) -> Interval:
    shares = Interval.from_arb([ball.arb for ball in balls])
    return Interval.unchecked(max(shares.lo.min(), 0.0), min(shares.hi.max(), 1.0))


def _prepare(stock: StockParameters, box: Any, effort: Any) -> tuple[Interval, Interval, Interval]:
    numbers = as_box(box)
    if len(numbers) != stock.ages:
        raise InputError(f"the box has {len(numbers)} sides but the model has {stock.ages} ages")
    return numbers, *_shares(stock, as_range(effort, "effort"))


def enclose_step(stock: StockParameters, box: Any, effort: Any) -> Interval:
    numbers, survival, _ = _prepare(stock, box, effort)

    def factor(name: str, age: int) -> Interval:
        return stock.deviation(name, age).interval

    grown = equations.older(list(numbers * survival), factor, plus_group=stock.plus_group)
    if stock.lag == 1:
        spawning = _spawning(stock, numbers, as_range(effort, "effort"))
    elif stock.lag == 0:
        # Next year's effort is not given, and at most all the fish live to spawn.
        spawning = to_box(stock.by_age["fecundity"]) @ Interval([0, *grown])
        if any(name in stock.by_age for name in SPAWNING_SHARES):
            spawning |= 0
    else:
        # The parents are from before this box.
        spawning = Interval(0, math.inf)
    return Interval([factor("recruitment", 0) * stock.recruitment(spawning), *grown])


def _share_of_mortality(stock: StockParameters) -> Interval:
    """The share of each age that natural mortality leaves by spawning time."""
    if "spawning_mortality" not in stock.by_age:
        return Interval(np.ones(stock.ages))
    return (-to_box(stock.by_age["spawning_mortality"]) * to_box(stock.by_age["mortality"])).exp()


def _spawning(stock: StockParameters, numbers: Interval, effort: Range) -> Interval:
    alive = numbers * _share_of_mortality(stock)
    if "spawning_fishing" in stock.by_age:
        factors = to_box(tuple(stock.deviation("fishing", age) for age in range(stock.ages)))
        fishing = factors * to_box(stock.by_age["catchability"]) * effort.interval
        early = to_box(stock.by_age["spawning_fishing"]) * stock.season.interval
        alive = alive * (-early * fishing).exp()
    return to_box(stock.by_age["fecundity"]) @ alive


def enclose_output(stock: StockParameters, box: Any, effort: Any) -> Interval:
    numbers, _, share = _prepare(stock, box, effort)
    if "catch_weight" in stock.by_age:
        share = share * to_box(stock.by_age["catch_weight"])
    return stock.deviation("catch").interval * (share @ numbers)


def find_invariant_box(stock: StockParameters, effort: Any) -> Interval:
    """Guess [0, U·ℓ], where ℓ is the most that can survive to each age, and check it.

    More effort only lowers survival, so a box from 0 that holds at this effort holds above it.
    """
    least = as_range(effort, "effort").min
    survival = _shares(stock, Range(least)).survival.hi
    factors = np.array(
        [stock.deviation("survival", age).bounds[1] for age in range(stock.ages - 1)]
    )
    profile = np.cumprod([1.0, *(survival[:-1] * factors * _MARGIN)])
    if stock.plus_group:
        staying = survival[-1] * factors[-1] * _MARGIN
        if staying >= 1:
            raise _needs_prior("the plus group can grow without limit")
        profile[-1] *= _MARGIN / (1 - staying)

    def candidate(recruits: float) -> Interval:
        return Interval(0, recruits * profile)

    def holds(recruits: float) -> bool:
        return enclose_step(stock, candidate(recruits), least) in candidate(recruits)

    ceiling = (
        stock.deviation("recruitment").interval * stock.recruitment(Interval(0, math.inf))
    ).hi
    if ceiling < 1e100 and holds(ceiling):
        return candidate(ceiling)
    # An unbounded law may still grow more slowly than the stock does.
    # If it dies out from any size, there is no least box, and one recruit sets the scale.
    low = 1.0 if holds(_TINY) else _TINY
    high = 1e30
    if not holds(high):
        raise _needs_prior(
            f"recruitment by the {stock.recruitment.law} law has no upper limit here"
        )
    while high > low * (1 + 1e-9):
        middle = math.sqrt(low * high)
        if holds(middle):
            high = middle
        else:
            low = middle
    return candidate(high)


def default_prior(stock: StockParameters) -> Interval:
    """The box that is invariant for every effort, if the model gives it a size."""
    box = find_invariant_box(stock, 0)
    tiny = box * _TINY
    if (
        stock.recruitment(Interval(0, math.inf)).hi == math.inf
        and enclose_step(stock, tiny, 0) in tiny
    ):
        raise InputError(
            "this stock dies out from any size, so the model does not limit its first state; "
            "add a [prior] with upper = [...], one bound for each age"
        )
    return box


def _needs_prior(reason: str) -> InputError:
    return InputError(
        f"no invariant box exists because {reason}; "
        "add a [prior] with upper = [...], one bound for each age"
    )
