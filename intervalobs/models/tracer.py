"""Trace a whole window of a model with standard deviations, with a term for each normal error."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from intervalobs.arithmetic.exact import enclose_number
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.gaussian import LogNormal, Normal
from intervalobs.data.noise import ZERO, Noise, Pick
from intervalobs.data.ranges import Range
from intervalobs.data.series import RangeReading, Reading
from intervalobs.expression.graph import Term
from intervalobs.models.builder import GraphBuilder


class Amount(NamedTuple):
    """A value, and its logarithm if the window is traced in logarithms."""

    level: Any
    log: Any = None


class TracedStep(NamedTuple):
    quantities: Sequence[Any]
    """Those that are reported, and then the hidden states."""
    first_output: Any
    next_state: Sequence[Amount]


class HardReading(NamedTuple):
    value: Term
    noise: Noise


class WindowTracer(GraphBuilder):
    """Each error has a key, such as its time, name and age, that is the same in every tracing.

    A `blind` tracing is for guesses. It sees which readings there are, but not their values.
    """

    def __init__(self, error_limit: float, *, in_logs: bool = False, blind: bool = False) -> None:
        super().__init__()
        self.in_logs = in_logs
        self.errors: dict[Hashable, Term] = {}
        """For each standard normal error, the term that equals it along the true trajectory."""
        self.constraints: list[tuple[Term, float, float]] = []
        self.starts: dict[int, Term] = {}
        """The variables of the first state, by their place among the quantities."""
        self.hard: list[tuple[Term, Range]] = []
        self.hard_readings: list[HardReading] = []
        self.watched: list[Term] = []
        """States, and arguments of curves: the terms whose ranges decide how tight the rest is."""
        self.curved_errors: list[Term] = []
        self._error_limit = error_limit
        self._is_blind = blind

    def start(self, place: int, bounds: Floats) -> Amount:
        """One part of the window's first state, which is known to be within these bounds."""
        if self.in_logs:
            logs = Interval(*bounds).log()
            self.starts[place] = self.variable((logs.lo, logs.hi))
            return Amount(self.starts[place].exp(), self.starts[place])
        self.starts[place] = self.variable((bounds[0], bounds[1]))
        return Amount(self.starts[place])

    def noise(self, limits: Range) -> Term:
        term = super().noise(limits)
        if not limits.is_known:
            self.hard.append((term, limits))
        return term

    def error(self, key: Hashable) -> Term:
        if key not in self.errors:
            self.errors[key] = self.variable((-self._error_limit, self._error_limit))
        return self.errors[key]

    def picker(self, key: Hashable) -> Pick:
        """For `Noise.apply`."""

        def pick(source: Range | Normal | LogNormal) -> Term:
            if isinstance(source, Range):
                return self.noise(source)
            if isinstance(source, Normal):
                return self.error((key, "offset")) * source.sd  # type: ignore[no-any-return]
            self.curved_errors.append(self.error((key, "factor")))
            return (self.curved_errors[-1] * source.sd).exp()  # type: ignore[no-any-return]

        return pick

    def factor(self, key: Hashable, noise: Noise) -> Amount:
        """A factor. In logarithms its hard limits must be above 0."""
        if not self.in_logs:
            return Amount(noise.pick_factor(self.picker(key)))
        if noise.factor.is_known:
            log = self.graph.lift(noise.factor.min).log() if noise.factor.min != 1 else 0
        else:
            limits = noise.factor.interval.log()
            log = self.variable((limits.lo, limits.hi))
        log = self.graph.lift(log)
        if noise.factor_sd:
            log = log + self.error((key, "factor")) * noise.factor_sd
        return Amount(self.graph.lift(1) if log.exact == 0 else log.exp(), log)

    def limit(self, value: Amount, bounds: Any) -> None:
        """Say that the true value is within these bounds."""
        lo, hi = bounds
        if value.log is None:
            self.constraints.append((self.graph.lift(value.level), lo, hi))
        elif hi > 0:
            logs = Interval(max(lo, 0.0), hi).log()
            self.constraints.append((value.log, logs.lo, logs.hi))
        else:
            # A value that has a logarithm is above 0, so this is a contradiction.
            self.constraints.append((value.log, math.inf, -math.inf))

    def read(
        self, key: Hashable, value: Amount, noise: Noise, reading: Reading, *, non_negative: bool
    ) -> None:
        """Solve reading = noise applied to the value for the reading's own error."""
        level = self.graph.lift(value.level)
        if not noise.is_random:
            self.hard_readings.append(HardReading(level, noise))
            if not self._is_blind:
                self.limit(value, noise.true_value(reading, non_negative=non_negative))
            return
        reported = self.graph.lift(1) if self._is_blind else self._enclosed(reading)
        pick = self.picker(key)
        if noise.offset_sd:
            expected = noise.pick_factor(pick) * level + pick(noise.offset)
            self._solved((key, "offset"), (reported - expected) / noise.offset_sd)
        elif noise.offset != ZERO or noise.factor.min == 0:
            self._require_equal(key, level, noise, reported)
        elif self._is_blind:
            scaled = abs(pick(noise.factor) * level)
            self._solved((key, "factor"), -scaled.log() / noise.factor_sd)
        elif isinstance(reading, RangeReading) and 0 in reading.range.interval:
            # The value may be 0, or of either sign, so it need have no logarithm.
            self._require_equal(key, level, noise, reported)
        elif reading.value == 0:
            # A factor above 0 gives 0 only from 0, and then says nothing of its error.
            self.limit(Amount(level), (0.0, 0.0))
            self.error((key, "factor"))
        else:
            # The value has the reading's sign, so these logarithms exist on the true trajectory.
            sign = 1 if reading.value > 0 else -1
            log = value.log if value.log is not None and sign > 0 else (sign * level).log()
            if noise.factor != Range(1):
                log = log + pick(noise.factor).log()
            self._solved((key, "factor"), ((sign * reported).log() - log) / noise.factor_sd)

    def _require_equal(self, key: Hashable, level: Term, noise: Noise, reported: Term) -> None:
        """Where the error cannot be solved for, it is a variable, and the reading an equation."""
        noisy = noise.apply(level, self.picker(key))
        self.hard_readings.append(HardReading(noisy, Noise()))
        self.constraints.append((noisy - reported, 0.0, 0.0))

    def _enclosed(self, reading: Reading) -> Term:
        least, greatest = reading.limits(with_rounding=False)
        ends = enclose_number(least)[0], enclose_number(greatest)[1]
        return self.graph.lift(Interval.unchecked(*ends))

    def _solved(self, key: Hashable, error: Term) -> None:
        self.errors[key] = error
        self.constraints.append((error, -self._error_limit, self._error_limit))
