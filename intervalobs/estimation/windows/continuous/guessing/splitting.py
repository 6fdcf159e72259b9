"""When to split a leaf, and where."""

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.estimation.windows.continuous.layout import Layout
from intervalobs.expression.batches import enclose_each
from intervalobs.expression.function import TracedFunction
from intervalobs.flow.tangents import second_derivatives
from intervalobs.models.continuous.sampled import SampledModel
from intervalobs.search.relaxation.guessing.progress import RESOLUTION

_PROGRESS = 0.85
_STATE_WEIGHT = 0.5
_WIDTH_WEIGHT = 0.25


def has_shrunk(layout: Layout, before: Floats, after: Floats) -> bool:
    """Whether rows drawn for the new bounds would be much sharper."""
    with np.errstate(all="ignore"):
        shares = np.nan_to_num(np.diff(after)[:, 0] / np.diff(before)[:, 0], nan=1.0)
    parts = np.concatenate([layout.known(shares)[:, :-1].mean(axis=0), layout.constants(shares)])
    return bool(parts.mean() < _PROGRESS)


class Splitter:
    """Blames the error of the linear rows on the variables, by the model's second derivatives."""

    def __init__(self, model: SampledModel) -> None:
        field, output = model.flow.traced_field, model.flow.traced_output
        self._is_total = model.is_total
        terms = [*field.outputs, *output.outputs]
        second = second_derivatives(terms, field.inputs, range(len(field.inputs)))
        self._rows, self._left, self._right = np.array(list(second) or [(0, 0, 0)]).T
        self._second = TracedFunction(field.inputs, list(second.values()) or [field.graph.lift(0)])

    def choose(
        self, layout: Layout, bounds: Floats, tubes: Floats, slopes: Floats | None
    ) -> tuple[int, float] | None:
        """The place to split, and its middle.

        `slopes` has those of every place by the variables, if a trajectory could be followed.
        """
        lo, hi = bounds[layout.variables].T
        sizes = np.maximum(np.abs(lo), np.abs(hi))
        can_split = np.isfinite(sizes) & (hi - lo > RESOLUTION * sizes)
        if not can_split.any():
            return None
        spans = np.where(can_split, hi - lo, 0.0)
        scores = spans / np.where(can_split, sizes, 1.0)
        if slopes is not None and np.isfinite(tubes).all():
            effects = np.abs(slopes) * spans
            shares = effects / (effects.sum(axis=1, keepdims=True) + 1e-300)
            blame = self._blame(layout, np.diff(bounds)[:, 0], tubes)
            for_error = (blame[..., None] * _by_step(layout, shares)).sum(axis=(0, 1))
            # Where the rows are useless, only boxes prune, and those shrink with their causes.
            ends = layout.known(shares)[1:, :-1].mean(axis=1) + layout.outputs(shares)
            for_width = (blame.sum(axis=1, keepdims=True).clip(0, 1) * ends).mean(axis=0)
            scores = (
                for_error / (for_error.sum() + 1e-300) + _WIDTH_WEIGHT * for_width + 1e-9 * scores
            )
        best = int(scores.argmax())
        return int(layout.variables[best]), float(lo[best] / 2 + hi[best] / 2)

    def _blame(self, layout: Layout, widths: Floats, tubes: Floats) -> Floats:
        """For each step and each input of the field, the error that it causes, in widths."""
        spans, size = _by_step(layout, widths), layout.size
        boxes = tubes[:, : spans.shape[1]]
        bends = abs(
            enclose_each(self._second, Interval.unchecked(*np.moveaxis(boxes, -1, 0)))[0]
        ).hi
        readings = np.array([np.diff(step.outputs)[:, 0] for step in layout.steps])
        readings[:, 0] = np.minimum(readings[:, 0], layout.outputs(widths))
        units = np.concatenate([layout.known(widths)[1:, :size], readings], axis=1)
        units[:, : None if self._is_total else size] /= layout.durations[:, None]
        with np.errstate(all="ignore"):
            errors = bends * spans[:, self._left] * spans[:, self._right] / units[:, self._rows]
        errors = np.nan_to_num(errors).clip(0.0, 1e6) / np.where(self._left == self._right, 4, 1)
        blame = np.zeros(spans.shape)
        for inputs in (self._left, self._right):
            np.add.at(blame.T, inputs, errors.T)
        # The data hold a state's width down, so that splitting its causes does less for it.
        blame[:, :size] *= _STATE_WEIGHT
        return blame


def _by_step(layout: Layout, table: Floats) -> Floats:
    """steps × the inputs of the field."""
    constants = layout.constants(table)
    repeated = np.broadcast_to(constants, (len(layout.steps), *constants.shape))
    states, efforts = layout.known(table)[:-1, :-1], layout.efforts(table)[:, None]
    return np.concatenate([states, efforts, repeated], axis=1)
