"""Members of the released model classes that programs may call, and the library does not."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.data.series import Observation, Series
from intervalobs.expression.graph import Term
from intervalobs.models.interface import aligned


class ReleasedMembers:
    """Each is another name for something in `models.interface` or `Transition`."""

    @property
    def catch_outputs(self: Any) -> Any:
        return self.transition(uncertain_inputs=False).fallible_outputs

    def absorb(self: Any, series: Series) -> tuple[Any, Series]:
        return aligned(self, series)

    def yearly_bounds(self: Any, time: Fraction) -> Any:
        coefficients_at = self.transition(uncertain_inputs=False).coefficients_at
        if coefficients_at is None:
            return np.empty((0, 2))
        return coefficients_at(time)

    def respond(
        self: Any, state: Sequence[Term], parameters: Sequence[Term], row: Observation
    ) -> Any:
        return self.noise_free_step(state, parameters, row)

    def with_catch_error(self: Any, error: Fraction) -> Any:
        return self.with_output_error(error)
