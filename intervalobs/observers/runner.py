"""Integrate an observer beside its source, and record what happens."""

import itertools

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.observers.integration import Integrator, Rate, StoppedError
from intervalobs.observers.observer import Observer
from intervalobs.observers.result import Outcome
from intervalobs.observers.scale import Scale
from intervalobs.observers.sources import Source


class Runner:
    """A simulated stock is recorded at every step, and a series at its own times."""

    def __init__(self, observer: Observer, source: Source, scale: Scale, guess: Floats) -> None:
        self._observer = observer
        self._source = source
        self._scale = scale
        self._split = len(source.stock)
        self._estimate = guess
        self.end_time = source.stops[0]
        self.times = [self.end_time]
        self.estimates = [guess]
        self.stocks = [source.stock]

    def run(self, budget: int) -> Outcome | None:
        """The reason for an early end, if there is one."""
        try:
            self._integrate(budget)
        except StoppedError as stop:
            reached = np.append(self._estimate, self.stocks[-1])
            return self._observer.explain(self._scale.explain(stop.outcome, reached))
        return None

    def _integrate(self, budget: int) -> None:
        observer = self._observer
        source = self._source
        split = self._split
        sizes = np.append(self._scale.sizes[:split], observer.memory_sizes)
        integrator = Integrator(sizes, source.stops[-1] - source.stops[0], budget)
        state = np.append(source.stock, observer.memory)
        for begin, end in itertools.pairwise(source.stops):
            rate = self._rate(begin)
            effort = source.effort_from(begin)
            # One look at the signal tells the observer whether this stretch has an output.
            rate(begin, state)
            observer.accept(state[split:], effort(begin))
            for time, state in integrator.steps(rate, state.copy(), begin, end):  # noqa: B020
                self._estimate = observer.accept(state[split:], effort(time))
                self.end_time = time
                if split or time == end:
                    self.times.append(time)
                    self.estimates.append(self._estimate)
                    self.stocks.append(state[:split])
                if self._scale.has_blown_up(np.append(self._estimate, state[:split])):
                    raise StoppedError(Outcome.BLOW_UP)
                integrator.is_rough = self._scale.is_astray(self._estimate)

    def _rate(self, begin: float) -> Rate:
        source = self._source
        effort_at = self._source.effort_from(begin)

        def rate(time: float, state: Floats) -> Floats:
            stock = state[: self._split]
            memory = state[self._split :]
            effort = effort_at(time)
            output = source.output(begin, time, stock, effort)
            return np.append(
                source.rate(stock, effort), self._observer.rate(memory, effort, output)
            )

        return rate
