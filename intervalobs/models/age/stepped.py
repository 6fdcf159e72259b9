"""An age-structured stock as the estimator sees it."""

from __future__ import annotations

import functools
from typing import Self

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.noise import require_hard_limits
from intervalobs.data.ranges import to_box
from intervalobs.data.series import Observation, Series
from intervalobs.models.age import inclusion, readings, step
from intervalobs.models.age.columns.alignment import align
from intervalobs.models.age.parameters import PRIOR_SDS, StockParameters
from intervalobs.models.transition import Transition


@functools.cache
def _age_names(ages: range) -> tuple[str, ...]:
    return tuple(f"age_{age}" for age in ages)


class SteppedStock(StockParameters):
    """The members of `SteppedModel` that a bound rests on."""

    @property
    def state_names(self) -> tuple[str, ...]:
        return _age_names(self.true_ages)

    @property
    def quantity_names(self) -> tuple[str, ...]:
        """In the order of `step.quantities`."""
        names = [*self.state_names, "total", "spawning"]
        if "weight" in self.by_age:
            names.append("biomass")
        if self.mean_fishing_ages is not None:
            names.append("mean_fishing")
        return tuple(names)

    def prior_box(self) -> Interval:
        """The declared prior, or else the box that is invariant for every effort."""
        return self._prior_box

    def transition(self, *, uncertain_inputs: bool) -> Transition:
        if uncertain_inputs not in self._transitions:
            require_hard_limits(self.is_random, "this")
            self._transitions[uncertain_inputs] = step.trace_transition(
                self, uncertain_inputs=uncertain_inputs
            )
        return self._transitions[uncertain_inputs]

    def output_bounds(self, row: Observation) -> Floats:
        readings.require_total_noise(self, row)
        return readings.output_bounds(self._channels, row, self.true_ages)

    def aligned_with(self, series: Series) -> tuple[Self, Series]:
        return align(self, series)

    @functools.cached_property
    def _prior_box(self) -> Interval:
        if self.prior is not None:
            return to_box(self.prior)
        return inclusion.default_prior(self.boxed(PRIOR_SDS) if self.is_random else self)

    @functools.cached_property
    def _transitions(self) -> dict[bool, Transition]:
        return {}

    @functools.cached_property
    def _channels(self) -> dict[str, readings.Channel]:
        return readings.channels(self)
