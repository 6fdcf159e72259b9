"""An age-structured stock as the estimator sees it."""

from __future__ import annotations

import copy
import functools
from collections.abc import Mapping
from typing import Any, Self

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import to_box
from intervalobs.data.series import Observation, Series
from intervalobs.models.age import inclusion, readings, step
from intervalobs.models.age.parameters import StockParameters
from intervalobs.models.age.yearly import YearlyValues, split_biology
from intervalobs.models.transition import Transition


class SteppedStock(StockParameters):
    """The members of `SteppedModel` that a bound rests on."""

    @property
    def state_names(self) -> tuple[str, ...]:
        return tuple(f"age_{age}" for age in range(1, self.ages + 1))

    @property
    def quantity_names(self) -> tuple[str, ...]:
        """In the order of `equations.quantities`."""
        names = (*self.state_names, "total", "spawning")
        return (*names, "biomass") if "weight" in self.by_age else names

    def prior_box(self) -> Interval:
        """The declared prior, or else the box that is invariant for every effort."""
        return self._prior_box

    def transition(self, *, uncertain_inputs: bool) -> Transition:
        if uncertain_inputs not in self._transitions:
            self._transitions[uncertain_inputs] = step.trace_transition(
                self, uncertain_inputs=uncertain_inputs
            )
        return self._transitions[uncertain_inputs]

    def output_bounds(self, row: Observation) -> Floats:
        return readings.output_bounds(self._channels, row, self.ages)

    def aligned_with(self, series: Series) -> tuple[Self, Series]:
        """Move columns such as `mortality_1` from a series into a copy of the model."""
        tables, rest = split_biology(series, self.ages)
        if not tables:
            return self, series
        other = self._with()
        other._add_yearly(tables)
        return other, rest

    def _add_yearly(self, tables: Mapping[str, Any]) -> None:
        added = {name: YearlyValues(name, table, self.ages) for name, table in tables.items()}
        self.yearly = self.yearly | added
        self.by_age = self.by_age | {name: table.envelope() for name, table in added.items()}

    def _with(self, **changes: Any) -> Self:
        """A copy with other parameters, which forgets all that was worked out from the old."""
        other = copy.copy(self)
        for cached in ("_prior_box", "_transitions", "_channels", "unknowns"):
            vars(other).pop(cached, None)
        vars(other).update(changes)
        return other

    @functools.cached_property
    def _prior_box(self) -> Interval:
        return inclusion.default_prior(self) if self.prior is None else to_box(self.prior)

    @functools.cached_property
    def _transitions(self) -> dict[bool, Transition]:
        return {}

    @functools.cached_property
    def _channels(self) -> dict[str, readings.Channel]:
        return readings.channels(self)
