"""The aim of advice, a limit on the stock, and whether a plan is proved to meet it."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from intervalobs.advice.result import Advice
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation, time_label
from intervalobs.estimation.loop import Loop
from intervalobs.estimation.method import require_enclosing
from intervalobs.estimation.result import Estimate
from intervalobs.search.status import Status

_STEPS_AHEAD, _FEWEST_PARTS, _MOST_PARTS = 24, 2, 8


class Aim:
    """Every plan has `years` + 1 rows, so that with a probability all rest on the same sets."""

    def __init__(self, loop: Loop, limit: Fraction, years: int, quantity: str = "spawning") -> None:
        self._loop = loop
        self._method = require_enclosing(loop.method, "advice")
        self.limit = limit
        self.years = years
        self.quantity = quantity
        self.column = loop.model.quantity_names.index(quantity)
        transition = loop.method.model.transition(uncertain_inputs=False)
        self.spawns_after_fishing = bool(transition.needs_own_inputs[self.column])
        """If so, the plan affects the present spawners too, and the last ones need a further year
        of it."""
        self._guarded = slice(0 if self.spawns_after_fishing else 1, None)

    def floors(self, rows: Sequence[Observation]) -> Floats:
        """Lower bounds on the spawning stock, at each time that the limit applies to."""
        found = self._method.floors(rows, self.column, Range(self.limit).bounds[1])
        floors: Floats = np.maximum(found[self._guarded], 0.0)
        return floors

    def is_met_by(self, floors: Floats) -> bool:
        return float(floors.min()) >= self.limit

    def _span(self) -> str:
        return "for 1 year" if self.years == 1 else f"for {self.years} years"

    def advice(
        self, future: Estimate, name: str, amount: Fraction | None, floors: Floats | None
    ) -> Advice:
        """For this `amount` of effort or catch, with the `floors` that proved it safe."""
        aim = f"keep {self.quantity} at or above {float(self.limit):.15g} {self._span()}"
        if future.confidence is not None:
            aim += f", with a risk of at most {100 * (1 - future.confidence):.6g}% in each year"
        kept = future.bounds[self._guarded, self.column]
        if future.status == Status.INCONSISTENT:
            amount = None
            message = "the data contradict the assumptions, so there is no advice"
        elif amount is None or floors is None:
            is_doomed = float(kept[:, 1].min()) < self.limit
            standing = "is proved unable" if is_doomed else "cannot be proved"
            message = f"even with no fishing, the stock {standing} to {aim}"
        else:
            digits = ".15g" if name == "catch" else "g"
            message = f"a constant {name} of {float(amount):{digits}} is proved to {aim}"
            # The search proved these over the same sets, perhaps more sharply than the forecast.
            kept[:, 0] = np.maximum(kept[:, 0], floors)
            kept[:, 1] = np.maximum(kept[:, 1], floors)
        return Advice(
            effort=amount if name == "effort" else None,
            catch=amount if name == "catch" else None,
            limit=self.limit,
            years=self.years,
            forecast=future,
            message=message,
            times=tuple(future.times[self._guarded].tolist()),
            history=self._loop.result(),
            quantity=self.quantity,
        )


class ContinuousAim(Aim):
    """The limit applies at every moment, from the present to the end of the plan."""

    def __init__(self, loop: Loop, limit: Fraction, years: int, quantity: str) -> None:
        super().__init__(loop, limit, years, quantity)
        self._guarded = slice(0, None)
        # In shorter steps the quantity can dip less between the times at which it is bounded.
        self._parts = min(max(_STEPS_AHEAD // years, _FEWEST_PARTS), _MOST_PARTS)

    def floors(self, rows: Sequence[Observation]) -> Floats:
        """For the present, and then for the whole of each year."""
        length = Fraction(1, self._parts)
        parts = [
            dataclasses.replace(row, time=row.time + k * length, duration=length)
            for row in rows[:-1]
            for k in range(self._parts)
        ]
        found = self._method.floors([*parts, rows[-1]], self.column, Range(self.limit).bounds[1])
        return np.append(found[0], found[1:].reshape(-1, self._parts).min(axis=1))

    def _span(self) -> str:
        now = self._loop.time
        return f"at every moment from time {time_label(now)} to {time_label(now + self.years)}"

    def advice(
        self, future: Estimate, name: str, amount: Fraction | None, floors: Floats | None
    ) -> Advice:
        advice = super().advice(future, name, amount, floors)
        least, greatest = future.bounds[0, self.column]
        if not advice.is_given and least < self.limit:
            standing = "is already lower" if greatest < self.limit else "may already be lower"
            message = f"{advice.message}; {self.quantity} {standing}"
            return dataclasses.replace(advice, message=message)
        if floors is not None and future.between is not None and self.column < future.state_count:
            lower = future.between[:, self.column, 0]
            lower[:] = np.maximum(lower, floors[1:])
        return advice
