"""The figure of bounds over time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError, require_result
from intervalobs.estimation.result import Estimate
from intervalobs.estimation.summary import heading
from intervalobs.files.results.published import PublishedSource, read_published
from intervalobs.files.text import FilePath
from intervalobs.models.kinds import Model
from intervalobs.models.simulation import Simulation
from intervalobs.reports.comparison import line_up
from intervalobs.reports.figures.panel import draw_panel, quantity_panel
from intervalobs.reports.figures.saving import save_figure
from intervalobs.reports.figures.style import add_legend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANEL_WIDTH = 3.9
_PANEL_HEIGHT = 2.6
_HEADER = 0.7
_FOOTER = 0.85


def plot_bounds(
    result: Estimate,
    path: FilePath | None = None,
    truth: Simulation | Mapping[str, Any] | None = None,
    *,
    quantities: Sequence[str] | None = None,
    published: PublishedSource | None = None,
    model: Model | None = None,
) -> Figure:
    """Draw one panel for each quantity, and write the figure to `path` if one is given.

    `truth` is a simulation, or maps some quantities to one value for each time (NaN if unknown).
    `quantities` chooses the panels. `published` is the folder or the tables of an assessment to
    draw beside the bounds. Its mean F needs the `model`, which says over which ages.
    """
    from matplotlib.figure import Figure

    require_result(result, Estimate, "estimate or forecast")
    true_values = _true_values(result, truth)
    compared = {}
    if published is not None:
        states = result.quantities[: result.state_count]
        compared = line_up(read_published(published), states, result.times, model)
    names = [quantities] if isinstance(quantities, str) else quantities or result.quantities
    if unknown := [name for name in names if name not in result.quantities]:
        raise InputError(f"unknown quantity {unknown[0]!r}; use {', '.join(result.quantities)}")
    count = len(names)
    columns = count if count <= 3 else math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    width, height = _PANEL_WIDTH * max(columns, 2), _PANEL_HEIGHT * rows + _HEADER + _FOOTER - 0.5
    figure = Figure(figsize=(width, height), dpi=110)
    # Fixed margins, since a layout engine would double the time that drawing takes.
    grid = figure.add_gridspec(
        rows,
        columns,
        left=0.8 / width,
        right=1 - 0.25 / width,
        top=1 - _HEADER / height,
        bottom=_FOOTER / height,
        wspace=0.24,
        hspace=0.34,
    )
    for k, name in enumerate(names):
        axes = figure.add_subplot(grid[k])
        beside = {"truth": true_values.get(name), "published": compared.get(name)}
        draw_panel(axes, result, quantity_panel(result, name, **beside))
        axes.set_title(name, fontsize=11, parse_math=False, usetex=False)
        if k + columns >= count:
            axes.set_xlabel("time")
    title = f"{heading(result)} (horizon {result.horizon})"
    figure.suptitle(title, y=1 - 0.1 / height, fontsize=11, parse_math=False)
    add_legend(figure)
    if path is not None:
        save_figure(figure, path)
    return figure


def _true_values(
    result: Estimate, truth: Simulation | Mapping[str, Any] | None
) -> dict[str, Floats]:
    if truth is None:
        return {}
    given = truth.quantities if isinstance(truth, Simulation) else truth
    if not isinstance(given, Mapping):
        raise InputError('truth must be a simulation, or a mapping such as {"age_1": [...]}')
    values = {name: np.asarray(column, dtype=float) for name, column in given.items()}
    if values and not values.keys() & set(result.quantities):
        raise InputError(f"truth has no known quantity; use any of {', '.join(result.quantities)}")
    for name, column in values.items():
        if column.shape != result.times.shape:
            raise InputError(
                f"truth has {column.size} values of {name} for {len(result.times)} times; "
                "give one for each time, and NaN where it is unknown"
            )
    return values
