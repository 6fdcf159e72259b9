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
from intervalobs.files.text import FilePath
from intervalobs.models.simulation import Simulation
from intervalobs.reports.figures.saving import save_figure
from intervalobs.reports.figures.scale import logarithmic_floor, visible_range
from intervalobs.reports.figures.style import BLUE, RED, add_legend, style_panel
from intervalobs.search.status import Status

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_MARKERS = 60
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
) -> Figure:
    """Draw one panel for each quantity, and write the figure to `path` if one is given.

    `truth` is a simulation, or maps some quantities to one value for each time (NaN if unknown).
    `quantities` chooses the panels.
    """
    from matplotlib.figure import Figure

    require_result(result, Estimate, "estimate or forecast")
    true_values = _true_values(result, truth)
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
        bounds = result.bounds[:, result.quantities.index(name)]
        _draw_panel(axes, result, bounds, _between(result, name), true_values.get(name))
        axes.set_title(name, fontsize=11, parse_math=False, usetex=False)
        if k + columns >= count:
            axes.set_xlabel("time")
    figure.suptitle(
        f"{heading(result)} (horizon {result.horizon})", y=1 - 0.1 / height, parse_math=False
    )
    add_legend(figure)
    if path is not None:
        save_figure(figure, path)
    return figure


def _between(result: Estimate, name: str) -> Floats | None:
    """In continuous time, bounds that hold from each time to the next."""
    if result.between is None:
        return None
    if name in result.quantities[: result.state_count]:
        return result.between[:, result.quantities.index(name)]
    return result.between.sum(axis=1) if name == "total" else None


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


def _draw_panel(
    axes: Axes, result: Estimate, bounds: Floats, between: Floats | None, truth: Floats | None
) -> None:
    from matplotlib.ticker import EngFormatter, MaxNLocator, NullFormatter

    times = result.times
    bottom, top = visible_range(
        bounds, truth, starts_at_prior=result.kind in ("filtered", "corrected")
    )
    reach = 10 * (top - bottom)
    lowest = bottom - reach
    floor = logarithmic_floor(bounds, truth)
    is_logarithmic = False
    if floor is not None and floor < top:
        is_logarithmic = True
        lowest = floor / 10
        bottom = floor
        top = 1.3 * top
    lower, upper = np.clip(bounds, lowest, top + reach).T
    edges = times
    band = bounds
    if between is not None:
        edges, band = np.repeat(times, 2)[1:-1], np.repeat(between, 2, axis=0)
    band = np.clip(band, lowest, top + reach).T
    axes.fill_between(edges, band[0], band[1], color=BLUE, alpha=0.2, linewidth=0, label="bounds")
    is_dense = len(times) > _MOST_MARKERS
    margin = np.diff(times).min() / 2 if len(times) > 1 else 0.5
    for side in (lower, upper):
        axes.plot(
            times, side, color=BLUE, linewidth=1, marker="" if is_dense else "_", markersize=5
        )
    for is_cut, edge, marker in ((upper > top, top, "^"), (lower < bottom, bottom, "v")):
        if is_cut.any():
            heights = np.full(is_cut.sum(), edge)
            label = "bound beyond the panel"
            axes.plot(times[is_cut], heights, marker, color=BLUE, ms=5, clip_on=False, label=label)
    if truth is not None:
        axes.plot(
            times,
            truth,
            "-" if is_dense else ".-",
            color="black",
            linewidth=1,
            markersize=4,
            label="truth",
        )
    for time in result.wrong_catches:
        if times[0] <= time <= times[-1]:
            axes.axvline(time, color=RED, linestyle=":", linewidth=1.2, label="catch proved wrong")
    refuted = times[[status == Status.INCONSISTENT for status in result.status]]
    if len(refuted):
        start, end = refuted[0] - margin, refuted[-1] + margin
        axes.axvspan(start, end, color=RED, alpha=0.12, linewidth=0, label="inconsistent")
    axes.set(xlim=(times[0] - margin, times[-1] + margin), ylim=(bottom, top))
    axes.xaxis.set_major_locator(
        MaxNLocator(5, integer=times.dtype.kind == "i", steps=[1, 2, 5, 10])
    )
    axes.locator_params(axis="y", nbins=5)
    axes.ticklabel_format(useOffset=False)
    if is_logarithmic:
        axes.set_yscale("log")
        axes.yaxis.set_minor_formatter(NullFormatter())
        axes.set_ylabel("log scale", fontsize=8, labelpad=1)
    if 1e5 <= max(-bottom, top) < 1e15:
        # As 200k and 3M, since a shared "1e6" above the axis is easily missed.
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    style_panel(axes)
