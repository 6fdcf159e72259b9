"""The largest constant catch that is proved to keep a stock above a limit."""

from __future__ import annotations

import dataclasses
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.advice.aim import Aim
from intervalobs.advice.digits import three_digits
from intervalobs.advice.forecast import forecast_catches, require_stock, require_years
from intervalobs.advice.result import Advice, CatchOption
from intervalobs.advice.supply import ANY_EFFORT, Supply
from intervalobs.data.ranges import Range, as_range
from intervalobs.data.series import Series
from intervalobs.estimation.estimator import DEFAULT_TOLERANCE, Options, run_loop
from intervalobs.estimation.method import Progress
from intervalobs.models.kinds import Model
from intervalobs.search.status import Status

_MOST_TRIES = 24
_SCAN_STEPS = 8
_BLIND_STRIDE, _LONGEST_STRIDE = 4, 8
_COARSER = 5
_OPTIONS = (Fraction(0), Fraction(1, 2), Fraction(1), Fraction(5, 4), Fraction(3, 2))
"""The catches of the table, as shares of the advised one."""
_RISING_LAWS = ("beverton-holt", "constant")


def safe_catch(
    model: Model,
    series: Series,
    limit: Any,
    years: int,
    *,
    horizon: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    budget: int | None = None,
    outliers: int = 0,
    progress: Progress | None = None,
    corrected: bool = False,
    confidence: float | None = None,
) -> Advice:
    """Seek the largest constant catch that keeps `spawning` at or above `limit` for `years` years.

    A future in which the stock cannot supply the catch is unsafe. With standard deviations, the
    probability of either failure is at most 1 - `confidence` in each year.
    """
    stock = require_stock(model, "a safe catch")
    least = as_range(limit, "limit", positive=True).max
    require_years(years)
    options = Options(
        horizon,
        tolerance=tolerance,
        budget=budget,
        outliers=outliers,
        corrected=corrected,
        confidence=confidence,
    )
    loop = run_loop(model, series, options, progress, plan=[ANY_EFFORT] * (years + 1))
    aim, supply = Aim(loop, least, years), Supply(loop, years + 1)
    # With a probability each try is dear, and the bounds are too loose to tell near catches apart.
    search = _Search(aim, supply, Fraction(tolerance) * (_COARSER if stock.is_random else 1))
    table: list[CatchOption] = []
    if loop.status != Status.INCONSISTENT:
        if not search.option(Fraction(0)).is_safe and stock.recruitment.law not in _RISING_LAWS:
            search.scan()
        table = search.table()
    best = search.best()
    catch = None if best is None else best.catch
    future = forecast_catches(loop, supply, [Range(catch or 0)] * years, floor_of=aim.column)
    floors = None if best is None else np.array(best.least_spawning)
    advice = aim.advice(future, "catch", catch, floors)
    if future.status == Status.INCONSISTENT:
        return advice
    return dataclasses.replace(advice, options=tuple(table))


class _Search:
    """Which catch to try is a guess. Each one that is called safe has its own proof."""

    def __init__(self, aim: Aim, supply: Supply, tolerance: Fraction) -> None:
        self._aim = aim
        self._supply = supply
        self._tolerance = tolerance
        self._tried: dict[Fraction, CatchOption] = {}

    def option(self, catch: Fraction) -> CatchOption:
        if catch not in self._tried:
            aim = self._aim
            years = aim.years + 1 if aim.spawns_after_fishing else aim.years
            plan = self._supply.plan([Range(catch)] * years, stop_early=True)
            option = CatchOption(catch, (), is_supplied=False, is_safe=False)
            if not plan.unsupplied:
                floors = aim.floors(plan.rows)
                option = CatchOption(
                    catch, tuple(floors.tolist()), is_supplied=True, is_safe=aim.is_met_by(floors)
                )
            self._tried[catch] = option
        return self._tried[catch]

    def best(self) -> CatchOption | None:
        safe = [option for option in self._tried.values() if option.is_safe]
        return max(safe, key=lambda option: option.catch, default=None)

    def scan(self) -> None:
        """With overcompensation, some catch may be safe although 0 is not."""
        most = self._supply.first_catch(self._supply.deadly_effort)
        for step in reversed(range(1, _SCAN_STEPS)):
            if self.option(three_digits(most * step / _SCAN_STEPS)).is_safe:
                return

    def table(self) -> list[CatchOption]:
        """Raise the best catch as far as it goes, and try its neighbours."""
        for _ in range(_MOST_TRIES):
            catch = self._next_try()
            if catch is None:
                break
            self.option(catch)
        best = self.best()
        advised = Fraction(0) if best is None else best.catch
        catches = {three_digits(share * advised) for share in _OPTIONS}
        table = [self.option(catch) for catch in sorted(catches)]
        # Safety need not fall with the catch, so a larger neighbour may turn out to be safe.
        return table if self.best() is best else self.table()

    def _next_try(self) -> Fraction | None:
        low = self.best()
        if low is None:
            return None
        above = [option for catch, option in sorted(self._tried.items()) if catch > low.catch]
        if not above:
            guess = self._beyond(low)
        elif above[0].catch <= low.catch * (1 + self._tolerance):
            return None
        else:
            guess = self._between(low, above[0])
        # Each try moves by at least the tolerance, or by a last digit, so that the gap closes.
        guess = max(guess, low.catch * (1 + self._tolerance))
        catch = three_digits(min(guess, ANY_EFFORT.max))
        if catch <= low.catch:
            catch = three_digits(min(guess, ANY_EFFORT.max), upward=True)
        if catch <= low.catch or (above and catch >= above[0].catch):
            return None
        return catch

    def _beyond(self, low: CatchOption) -> Fraction:
        if not low.catch:
            return self._supply.first_catch()
        previous = self._tried[max(catch for catch in self._tried if catch < low.catch)]
        crossing = None if self._is_cut_off(low) else self._crossing(previous, low)
        return min(crossing or _BLIND_STRIDE * low.catch, _LONGEST_STRIDE * low.catch)

    def _between(self, low: CatchOption, high: CatchOption) -> Fraction:
        middle = (low.catch + high.catch) / 2
        latest = list(self._tried.values())[-3:]
        # Lines through the last two tries close in fast, unless they keep to one side.
        is_stalled = len(latest) == 3 and len({option.is_safe for option in latest}) == 1
        crossing = self._crossing(*latest[-2:])
        if crossing is None or not low.catch < crossing < high.catch:
            crossing = self._crossing(low, high)
        if crossing is None or is_stalled or self._is_cut_off(low):
            return middle
        return min(crossing, high.catch / (1 + self._tolerance / 2))

    def _is_cut_off(self, option: CatchOption) -> bool:
        """A floor that was proved only as far as the limit does not show how much room is left."""
        return min(option.least_spawning) == Range(self._aim.limit).bounds[1]

    def _crossing(self, one: CatchOption, other: CatchOption) -> Fraction | None:
        """The least catch at which a line through two falling floors meets the limit."""
        crossings = []
        for first, second in zip(one.least_spawning, other.least_spawning, strict=False):
            slope = (Fraction(second) - Fraction(first)) / (other.catch - one.catch)
            if slope < 0:
                crossings.append(one.catch + (self._aim.limit - Fraction(first)) / slope)
        return min(crossings, default=None)
