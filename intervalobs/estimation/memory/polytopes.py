"""Turn pieces into the polytopes that users see."""

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.data.series import RELATIVE_DOUBT
from intervalobs.estimation.memory.pieces import Piece
from intervalobs.estimation.state_set import Polytope
from intervalobs.estimation.windows.interface import reported_bounds
from intervalobs.models.interface import SteppedModel


def as_polytope(model: SteppedModel, piece: Piece, place: int) -> Polytope:
    """Over the reported quantities and the unknown constants, at this place of the series."""
    known, shown = piece.known[place - piece.first], len(model.quantity_names)
    states = model.transition(uncertain_inputs=False).state_places
    cuts = piece.cuts_at(place)
    weights = np.zeros((sum(len(cut.weights) for cut in cuts), len(known) + len(piece.constants)))
    limits = np.concatenate([np.empty((0, 2)), *(cut.limits for cut in cuts)])
    if cuts:
        columns = [*states, *range(len(known), weights.shape[1])]
        weights[:, columns] = np.concatenate([cut.weights for cut in cuts])
    # Whatever the hidden states add to a sum is taken off its limits.
    hidden = slice(shown, len(known))
    rest = Interval.unchecked(*limits.T)
    if len(known) > shown:
        rest = rest - Interval(weights[:, hidden]) @ Interval.unchecked(*known[hidden].T)
    weights = np.delete(weights, hidden, axis=1)
    box = Interval.unchecked(*reported_bounds(model, known, piece.constants).T)
    # As in `as_reported`, a state simulated in floats should not fall out by its own rounding.
    room = np.nan_to_num(float(RELATIVE_DOUBT) * abs(box).lo, posinf=0.0)
    drift = np.abs(weights) @ room
    return Polytope(box + Interval(-room, room), weights, rest + Interval(-drift, drift))
