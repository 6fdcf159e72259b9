"""The figure of observers or feedback loops over time."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import require_result
from intervalobs.files.text import FilePath
from intervalobs.observers.result import Run
from intervalobs.reports.figures.saving import save_figure
from intervalobs.reports.figures.style import BLUE, RED, add_legend, style_panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PANEL_WIDTH = 4.2
_PANEL_HEIGHT = 1.55
_HEADER = 1.25
_FOOTER = 0.95
_NARROWEST = 7.5
_LETTERS_PER_INCH = 12
# How far a panel follows an estimate, in sizes of the reference.
_REACH = 2.0


def plot_run(run: Run, path: FilePath | None = None) -> Figure:
    """Draw each state, the effort if it varies, and the error if it is known."""
    require_result(run, Run, "observe or simulate_feedback")
    title = run.method if _is_loop(run) else f"{run.method} observer"
    return plot_runs({"": run}, title.capitalize(), path)


def plot_runs(runs: Mapping[str, Run], title: str, path: FilePath | None = None) -> Figure:
    """Draw runs of one model side by side, each under its heading and its outcome."""
    from matplotlib.figure import Figure

    shows_effort = any(np.ptp(run.effort) > 0 for run in runs.values())
    shows_error = all(run.reference is not None for run in runs.values())
    rows = len(next(iter(runs.values())).quantities) + shows_effort + shows_error
    width = max(_PANEL_WIDTH * len(runs), _NARROWEST)
    header = _HEADER if any(runs) else 0.6 * _HEADER
    height = _PANEL_HEIGHT * rows + header + _FOOTER
    figure = Figure(figsize=(width, height), dpi=100)
    grid = figure.add_gridspec(
        rows,
        len(runs),
        left=0.95 / width,
        right=1 - 0.25 / width,
        top=1 - header / height,
        bottom=_FOOTER / height,
        wspace=0.22,
        hspace=0.14,
    )
    for column, (heading, run) in enumerate(runs.items()):
        panels = [figure.add_subplot(grid[row, column]) for row in range(rows)]
        _draw_run(panels, run, shows_effort, shows_error)
        letters = int(_LETTERS_PER_INCH * (width - 1) / len(runs))
        texts = [*heading.splitlines(), f"Here it {run.summary}"]
        lines = [line for text in texts for line in textwrap.wrap(text, letters)]
        colour = RED if run.stopped_early or run.outcome == "not-converged" else "black"
        panels[0].set_title("\n".join(lines), fontsize=9.5, color=colour, parse_math=False)
        if column:
            for axes in panels:
                axes.set_ylabel("")
    figure.suptitle(title, y=1 - 0.12 / height, parse_math=False)
    add_legend(figure, bbox_to_anchor=(0.5, 0.18 / height))
    figure.text(0.5, 0.08 / height, Run.guarantee, ha="center", fontsize=9, color="dimgrey")
    if path is not None:
        save_figure(figure, path)
    return figure


def _is_loop(run: Run) -> bool:
    return run.method.endswith("feedback")


def _draw_run(panels: list[Axes], run: Run, shows_effort: bool, shows_error: bool) -> None:
    own, other = ("stock", "equilibrium") if _is_loop(run) else ("estimate", "simulated stock")
    marker = "." if run.reference is None else ""
    for k, (axes, name) in enumerate(zip(panels, run.quantities, strict=False)):
        if run.reference is not None:
            axes.plot(run.times, run.reference[:, k], color="black", linewidth=1, label=other)
        axes.plot(run.times, run[name], "--", marker=marker, color=BLUE, linewidth=1.4, label=own)
        if run.reference is not None:
            _cut_peaks(axes, run.times, run[name], run.reference[:, k])
        axes.set_ylabel(name, parse_math=False)
    if shows_effort:
        axes = panels[len(run.quantities)]
        axes.plot(run.times, run.effort, color=BLUE, linewidth=1, drawstyle="steps-post")
        axes.set_ylabel("effort")
    for axes in panels[: len(panels) - shows_error]:
        axes.ticklabel_format(useOffset=False)
    if shows_error:
        panels[-1].semilogy(run.times, np.maximum(run.errors, run.tolerance / 1000), color=BLUE)
        # Two decades at least, so that the axis has two labels.
        low, high = panels[-1].get_ylim()
        panels[-1].set_ylim(min(low, high / 100), max(high, 3 * run.peak_error))
        panels[-1].minorticks_off()
        panels[-1].set_ylabel("error")
    span = run.end_time - run.times[0] or 1.0
    for axes in panels:
        if run.stopped_early:
            axes.axvline(run.end_time, color=RED, linewidth=1, label="run stopped")
        axes.set_xlim(run.times[0] - 0.02 * span, run.times[0] + 1.02 * span)
        axes.tick_params(labelbottom=axes is panels[-1])
        style_panel(axes)
    panels[-1].set_xlabel("time")


def _cut_peaks(axes: Axes, times: Floats, values: Floats, reference: Floats) -> None:
    """A high gain's first peak would flatten all else, so it is cut off and marked."""
    reach = _REACH * max(np.abs(reference).max(), abs(values[0]))
    low, high = reference.min() - reach, reference.max() + reach
    if low <= values.min() and values.max() <= high:
        return
    shown = np.append(np.clip(values, low, high), reference)
    margin = 0.05 * np.ptp(shown) or 1.0
    bottom, top = shown.min() - margin, shown.max() + margin
    axes.set_ylim(bottom, top)
    for index, edge, marker in ((values.argmax(), top, "^"), (values.argmin(), bottom, "v")):
        if not bottom <= values[index] <= top:
            label = "peak beyond the panel"
            axes.plot(times[index], edge, marker, color=BLUE, ms=5, clip_on=False, label=label)
