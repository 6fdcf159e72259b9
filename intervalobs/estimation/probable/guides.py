"""Guess a typical state for each time, from the model and the readings before that time.

With a random constant no reading is used: earlier readings depend on it, and so would the set.
"""

from __future__ import annotations

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.series import Observation
from intervalobs.estimation.forking import Forkable
from intervalobs.estimation.probable.directions import Guide, typical, typical_next
from intervalobs.estimation.probable.tracing import Span
from intervalobs.estimation.probable.window import Limits
from intervalobs.models.interface import RandomModel

# A state may be this many times its typical size, unless more is known.
_SPREAD = 10.0


class Guides(Forkable):
    def __init__(self, model: RandomModel, first: Limits) -> None:
        self._model = model
        self._states = len(model.state_names)
        centres = np.zeros(len(first.known[0]))
        centres[: self._states] = model.typical_start()
        # Hidden states, if there are any, are recruits to come.
        centres[len(model.quantity_names) :] = centres[:1]
        self._guides = [Guide(centres, _radii(centres, first.known[0]), first.constants)]

    def __getitem__(self, place: int) -> Guide:
        return self._guides[place]

    def add(self, row: Observation, bounds: Floats, outer: Limits) -> None:
        """Guess the time after this row. `bounds` are those reported for the row's own time.

        They and `outer`, which is for the time after, use no reading later than this row's.
        """
        latest = self._guides[-1]
        uses_readings = not self._model.has_random_constants
        if uses_readings:
            centres = latest.centres.copy()
            centres[: self._states] = _finite(typical(*bounds[: self._states].T), centres)
            constants = bounds[len(self._model.quantity_names) :]
            constants = constants if np.isfinite(constants).all() else latest.constants
            latest = Guide(centres, latest.radii, constants)
        unread = [Observation(row.time + k, row.inputs, ()) for k in range(2)]
        following = typical_next(self._model, Span(unread, len(self._guides) == 1), latest)
        centres = _finite(following, latest.centres)
        radii = _radii(centres, outer.known[0]) if uses_readings else _SPREAD * np.abs(centres)
        self._guides.append(Guide(centres, radii, latest.constants))


def _finite(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.abs(values) < 1e100, values, otherwise[: len(values)])


def _radii(centres: Floats, limits: Floats) -> Floats:
    """Half the width, but for a state above 0 no more than some times its size."""
    radii = _finite(limits[:, 1] / 2 - limits[:, 0] / 2, 1e3 * (1 + np.abs(centres)))
    is_sized = (limits[:, 0] >= 0) & (centres > 0)
    return np.where(is_sized, np.minimum(radii, _SPREAD * centres), radii)
