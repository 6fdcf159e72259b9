"""The aim of advice, a limit on the spawning stock, and whether a plan is proved to meet it."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from intervalobs.advice.result import Advice
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation
from intervalobs.estimation.loop import Loop
from intervalobs.estimation.method import require_enclosing
from intervalobs.estimation.result import Estimate
from intervalobs.search.status import Status


class Aim:
    """Every plan has `years` + 1 rows, so that with a probability all rest on the same sets."""

    def __init__(self, loop: Loop, limit: Fraction, years: int) -> None:
        self._loop = loop
        self._method = require_enclosing(loop.method, "advice")
        self.limit = limit
        self.years = years
        self.column = loop.model.quantity_names.index("spawning")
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

    def advice(
        self, future: Estimate, name: str, amount: Fraction | None, floors: Floats | None
    ) -> Advice:
        """For this `amount` of effort or catch, with the `floors` that proved it safe."""
        span = "1 year" if self.years == 1 else f"{self.years} years"
        aim = f"keep spawning at or above {float(self.limit):.15g} for {span}"
        if future.confidence is not None:
            aim += f", with a risk of at most {100 * (1 - future.confidence):.6g}% in each year"
        spawning = future.bounds[self._guarded, self.column]
        if future.status == Status.INCONSISTENT:
            amount = None
            message = "the data contradict the assumptions, so there is no advice"
        elif amount is None or floors is None:
            is_doomed = float(spawning[:, 1].min()) < self.limit
            standing = "is proved unable" if is_doomed else "cannot be proved"
            message = f"even with no fishing, the stock {standing} to {aim}"
        else:
            digits = ".15g" if name == "catch" else "g"
            message = f"a constant {name} of {float(amount):{digits}} is proved to {aim}"
            # The search proved these over the same sets, perhaps more sharply than the forecast.
            spawning[:, 0] = np.maximum(spawning[:, 0], floors)
            spawning[:, 1] = np.maximum(spawning[:, 1], floors)
        return Advice(
            effort=amount if name == "effort" else None,
            catch=amount if name == "catch" else None,
            limit=self.limit,
            years=self.years,
            forecast=future,
            message=message,
            times=tuple(future.times[self._guarded].tolist()),
            history=self._loop.result(),
        )
