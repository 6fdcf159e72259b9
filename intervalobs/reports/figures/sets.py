"""The figure of one time's set, seen along two quantities."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError, require_result
from intervalobs.estimation.state_set import Polytope, StateSet
from intervalobs.files.text import FilePath
from intervalobs.reports.figures.saving import save_figure
from intervalobs.reports.figures.style import BLUE, GREY, RED, add_legend, style_panel

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# An outline is refined until no corner is this share of the piece's box outside it.
_FINE = 1e-2
_MOST_CORNERS = 64


def plot_set(
    states: StateSet,
    quantities: Sequence[str] | None = None,
    path: FilePath | None = None,
    truth: Any = None,
) -> Figure:
    """Draw the set's shadow on two quantities, by default the first two, with the box around it.

    `truth` gives their two true values. The figure is written to `path` if one is given.
    """
    from matplotlib.figure import Figure

    require_result(states, StateSet, "state_set")
    names = states.quantities[:2] if quantities is None else quantities
    if not isinstance(names, list | tuple) or len(names) != 2 or names[0] == names[1]:
        raise InputError(f"give two different quantities, out of {', '.join(states.quantities)}")
    places = [states.place_of(name) for name in names]
    boxes = np.array([piece.box.to_pairs()[places] for piece in states.pieces]).reshape(-1, 2, 2)
    if not np.isfinite(boxes).all():
        raise InputError(f"{names[0]} or {names[1]} has no finite bounds, so it cannot be drawn")
    figure = Figure(figsize=(5.4, 5.2), dpi=110)
    axes = figure.add_axes((0.16, 0.17, 0.8, 0.75))
    style_panel(axes)
    for piece in states.pieces:
        axes.fill(*_outline(piece, places).T, color=BLUE, alpha=0.45, linewidth=1, label="set")
    if len(boxes):
        (left, bottom), (right, top) = boxes[..., 0].min(axis=0), boxes[..., 1].max(axis=0)
        corners = [left, right, right, left, left], [bottom, bottom, top, top, bottom]
        axes.plot(*corners, color=GREY, linestyle="--", linewidth=1, label="bounds")
    if truth is not None:
        if np.shape(truth) != (2,):
            raise InputError(f"truth needs two numbers: the true {names[0]} and {names[1]}")
        axes.plot(*truth, marker="+", markersize=10, color=RED, linestyle="", label="truth")
    text: dict[str, Any] = {"parse_math": False, "usetex": False}
    axes.set_xlabel(names[0], **text)
    axes.set_ylabel(names[1], **text)
    what = "The possible states" if len(boxes) else "No state is possible"
    axes.set_title(f"{what} at time {states.time}", fontsize=11)
    if axes.has_data():
        add_legend(figure)
    if path is not None:
        save_figure(figure, path)
    return figure


def _outline(piece: Polytope, places: list[int]) -> Floats:
    """The corners of the shadow, in floats. Each edge is pushed out until it is a true one."""
    from scipy.optimize import linprog

    box, limits = piece.box.to_pairs(), piece.limits.to_pairs()
    used = np.union1d(places, np.flatnonzero(piece.weights.any(axis=0)))
    low, widths = box[used, 0], np.diff(box[used])[:, 0]
    shown = np.searchsorted(used, places)
    rows, levels = piece.weights[:, used] * widths, limits - (piece.weights[:, used] @ low)[:, None]
    sides = np.concatenate([rows, -rows]), np.concatenate([levels[:, 1], -levels[:, 0]])

    def furthest(direction: Floats) -> Floats:
        costs = np.zeros(len(used))
        costs[shown] = -direction
        found = linprog(costs, *sides, bounds=(0, 1)) if len(rows) else None
        if found is None or not found.success:
            return np.where(direction > 0, 1.0, 0.0)
        return np.asarray(found.x[shown], dtype=np.float64)

    corners = [furthest(np.array(d, float)) for d in ((1, -1), (1, 1), (-1, 1), (-1, -1))]
    edge = 0
    while edge < len(corners) < _MOST_CORNERS:
        along = corners[(edge + 1) % len(corners)] - corners[edge]
        outward = np.array([along[1], -along[0]])
        point = furthest(outward) if along.any() else corners[edge]
        if outward @ (point - corners[edge]) > _FINE * np.hypot(*along):
            corners.insert(edge + 1, point)
        else:
            edge += 1
    outline: Floats = low[shown] + np.array(corners) * widths[shown]
    return outline
