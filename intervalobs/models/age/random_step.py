"""Trace a stock with standard deviations, in numbers or in their logarithms.

In logarithms, survival, catches at age and surveys are nearly linear in the errors, so the
relaxation loses far less. They are used where the data are by age and every number is above 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.noise import Noise
from intervalobs.data.series import Observation
from intervalobs.expression.graph import Term
from intervalobs.models.age import equations, readings, step
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.tracer import Amount, TracedStep, WindowTracer


def suits_logs(stock: StockParameters, rows: Sequence[Observation], first: Floats | None) -> bool:
    """From numbers above 0, all later ones are above 0 if no factor, spawning or law can be 0."""
    has_ages = any(name.rpartition("_")[2].isdecimal() for row in rows for name in row.columns)
    factors = [n.factor for name in ("recruitment", "survival") for n in stock.noises.get(name, ())]
    law = stock.recruitment
    if not has_ages or not all(limits.min for limits in (*factors, law.parameters["alpha"])):
        return False
    if law.law == "deriso-schnute":
        return False
    for row in rows:
        yearly = stock.yearly.get("fecundity")
        fecundity = stock.by_age["fecundity"] if yearly is None else yearly.at(row.time)
        if not law.is_constant and not any(value.min for value in fecundity):
            return False
    if first is None:
        return True
    carried = [first[: stock.ages], first[len(first) - max(stock.lag - 1, 0) :]]
    states = np.concatenate(carried)
    return bool(np.all(states[:, 0] > 0) and np.isfinite(states).all())


def trace_start(
    stock: StockParameters, tracer: WindowTracer, bounds: Floats, *, is_first: bool
) -> list[Amount]:
    hidden = range(len(bounds) - max(stock.lag - 1, 0), len(bounds))
    state = []
    for place in (*range(stock.ages), *hidden):
        if place == 0 and stock.lag == 0 and not is_first:
            state.append(Amount(None))
        else:
            state.append(tracer.start(place, bounds[place]))
    return state


class Year:
    """One year of a window. With no lag, recruits of level None are still to come from the law."""

    def __init__(
        self,
        stock: StockParameters,
        tracer: WindowTracer,
        state: Sequence[Amount],
        constants: Sequence[Term],
        row: Observation,
    ) -> None:
        self.stock = stock
        self.tracer = tracer
        self.row = row
        self.state = list(state)
        self._factors: dict[tuple[str, int], Amount] = {}
        self._has_recruits = state[0].level is not None
        self.values = step.traced_values(stock, tracer.graph.lift, constants, row.time)
        self._medians = dict(self.values)
        for name in stock.surveys:
            key = f"survey_{name}_catchability"
            by_age = enumerate(self.values[key])
            self.values[key] = [q * self._catchability_factor(name, age).level for age, q in by_age]
        levels = [0 if part.level is None else part.level for part in state]
        effort = tracer.noise(stock.input_ranges(row)[0])
        self.step = step.advance(stock, levels, effort, self.values, self._level_of_factor)
        if not self._has_recruits:
            log = (
                self._log_expected() + self._factor("recruitment", 0).log
                if tracer.in_logs
                else None
            )
            self.state[0] = Amount(self.step.numbers[0], log)

    def traced(self, bounds: Floats) -> TracedStep:
        stock, tracer = self.stock, self.tracer
        for age in range(stock.ages):
            tracer.limit(self.state[age], bounds[age])
        if not tracer.in_logs:
            step.add_hints(tracer, stock, self.step, self.values)
        self._read()
        fishing = [rate.fishing for rate in self.step.rates]
        tracer.watched += [*self.step.numbers, self.step.spawning, *fishing]
        hidden = [part.level for part in self.state[stock.ages :]] if stock.lag else [0]
        quantities = [*step.quantities(stock, self.step, self.values), *hidden]
        return TracedStep(quantities, self.step.catch, self._next_state())

    def _factor(self, name: str, age: int) -> Amount:
        if (name, age) not in self._factors:
            key, noise = (self.row.time, name, age), self.stock.noise(name, age)
            if name == "fishing":
                # F itself is what the equations need, and its limits may start at 0.
                self._factors[name, age] = Amount(noise.pick_factor(self.tracer.picker(key)))
            else:
                self._factors[name, age] = self.tracer.factor(key, noise)
        return self._factors[name, age]

    def _level_of_factor(self, name: str, age: int) -> Any:
        if name == "recruitment" and self.stock.lag == 0 and self._has_recruits:
            return 0
        return self._factor(name, age).level

    def _catchability_factor(self, survey: str, age: int) -> Amount:
        sds = self.stock.surveys[survey].catchability_sds
        noise = Noise(factor_sd=sds[age]) if sds else Noise()
        return self.tracer.factor(("catchability", survey, age), noise)

    def _read(self) -> None:
        stock, row = self.stock, self.row
        channels = readings.channels(stock)
        levels = step.readings(stock, self.step, self.values)
        for name, reading in (*zip(["catch"], row.outputs, strict=False), *row.columns.items()):
            if reading is None:
                continue
            place, noise = channels[name.lower()]
            # Only a reading above 0 shows that its logarithm exists.
            has_log = self.tracer.in_logs and reading.limits(with_rounding=False)[0] > 0
            log = self._log_reading(place) if has_log else None
            value = Amount(levels[place], log)
            self.tracer.read((row.time, name.lower()), value, noise, reading, non_negative=True)

    def _log_reading(self, place: int) -> Any:
        """For a reading at age. The outputs are a total and then the ages, for each source."""
        source, position = divmod(place, self.stock.ages + 1)
        age = position - 1
        if age < 0:
            return None
        rate = self.step.rates[age]
        if source == 0:
            return self.state[age].log + self.tracer.fuse(rate.catch.log())
        name = list(self.stock.surveys)[source - 1]
        median = self._medians[f"survey_{name}_catchability"][age]
        losses = step.losses_by_survey(self.stock, name, age, rate, self.values)
        return (
            self.state[age].log - losses + median.log() + self._catchability_factor(name, age).log
        )

    def _log_expected(self) -> Any:
        """The logarithm of the recruits that this year's spawners give."""
        log_alpha = self.values["alpha"].log()
        if self.stock.recruitment.is_constant:
            return log_alpha
        return log_alpha + self.tracer.fuse(self.step.shape.log())

    def _next_state(self) -> list[Amount]:
        following = [Amount(level) for level in self.step.next_numbers]
        if self.stock.lag == 0:
            following[0] = Amount(None)
        if not self.tracer.in_logs:
            return following
        logs = self._next_logs()
        return [
            plain if log is None else Amount(log.exp(), log)
            for plain, log in zip(following, logs, strict=True)
        ]

    def _next_logs(self) -> list[Any]:
        stock = self.stock
        survivors = []
        for age, rate in enumerate(self.step.rates):
            losses = equations.losses(
                rate.fishing, self.values["mortality"][age], self.values["season"]
            )
            survivors.append(self.state[age].log - losses)
        arrivals = survivors[:-1]
        if stock.plus_group:
            # log(a + b) = log a + log(1 + exp(log b - log a)), which is one curve.
            gap = survivors[-1] - arrivals[-1]
            arrivals[-1] = arrivals[-1] + self.tracer.fuse((1 + gap.exp()).log())
        older = [log + self._factor("survival", age).log for age, log in enumerate(arrivals)]
        if stock.lag == 0:
            return [None, *older]
        expected = [*(part.log for part in self.state[stock.ages :]), self._log_expected()]
        return [expected[0] + self._factor("recruitment", 0).log, *older, *expected[1:]]
