"""Wide bounds that hold at all times at once, whenever no error of the series is extreme.

They give each window a start. Nothing else is carried from one window to the next.
"""

from __future__ import annotations

import dataclasses

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE
from intervalobs.data.series import Observation
from intervalobs.estimation.bounded_error import BoundedError
from intervalobs.estimation.method import Settings
from intervalobs.estimation.probable.window import Limits
from intervalobs.estimation.windows.interface import constant_bounds, step_data, unknown_quantities
from intervalobs.models.interface import RandomModel
from intervalobs.search.status import Status

_SETTINGS = Settings(horizon=3, tolerance=1.0, budget=0, outliers=0)


class OuterBounds(BoundedError):  # noqa: N818
    remembers = False

    def __init__(self, model: RandomModel, error_limit: float) -> None:
        super().__init__(model.boxed(error_limit), _SETTINGS)
        self._error_limit = error_limit
        self._has_failed = False

    def take(self, row: Observation) -> None:
        """A contradiction shows that the event behind these bounds has failed.

        Its risk is already paid, so any way to go on is sound. The row's readings are left out,
        and if the next row fails too, all that was known is forgotten.
        """
        if self.advance(row).status != Status.INCONSISTENT:
            self._has_failed = False
            return
        unread = dataclasses.replace(row, outputs=(), columns={})
        if self._has_failed or self.advance(unread).status == Status.INCONSISTENT:
            self._steps = [step.unobserved() for step in self._steps]
            self._steps.append(step_data(self.model, unread))
            self._known.append(unknown_quantities(self.model)[0])
            self._known[-_SETTINGS.horizon :] = [np.full_like(self._known[-1], ENTIRE)] * len(
                self._known[-_SETTINGS.horizon :]
            )
            self._constants = constant_bounds(self.model)
        self._has_failed = not self._has_failed

    def limits(self, first: int, times: int) -> Limits:
        """For `times` times from place `first` in the series. Of the future nothing is known."""
        known = self._known[first : first + times]
        future = unknown_quantities(self.model, times=times - len(known))
        return Limits(np.array([*known, *future]), self._constants.copy(), self._error_limit)
