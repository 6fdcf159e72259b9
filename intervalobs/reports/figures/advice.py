"""The stock's history, its forecast under advice, and the limit, in one figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from intervalobs.advice.result import Advice
from intervalobs.reports.figures.panel import Panel, draw_panel
from intervalobs.reports.figures.style import ORANGE, RED, add_legend

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_advice(advice: Advice) -> Figure:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    history, future = advice.history or advice.forecast, advice.forecast
    past = history.bounds[:, history.quantities.index(advice.quantity)]
    ahead = future.bounds[:, future.quantities.index(advice.quantity)]
    limit = float(advice.limit)
    figure = Figure(figsize=(9, 3.8))
    figure.subplots_adjust(0.08, 0.19, 0.98, 0.96)
    axes = figure.add_subplot()
    # The present has bounds in both. They may rest on different sets, so each is drawn whole.
    draw_panel(axes, history, Panel(past))
    axes.collections[0].set_label("history")
    bottom, top = axes.get_ylim()
    # Advice rests on the lower bounds, so a far upper one must not flatten them.
    shown = np.append(ahead[np.isfinite(ahead[:, 0]), 0], limit)
    top = max(top, 1.5 * shown.max())
    for line in axes.lines:
        if line.get_marker() == "^":
            line.set_ydata(np.full(np.shape(line.get_ydata()), top))
    if axes.get_yscale() == "log":
        bottom = min(bottom, 0.7 * shown[shown >= limit / 100].min())
    else:
        bottom = 0.0
    lower, upper = np.clip(ahead, bottom / 10, 10 * top).T
    plan = "under the advice" if advice.is_given else "with no fishing"
    axes.fill_between(
        future.times, lower, upper, color=ORANGE, alpha=0.25, lw=0, label=f"forecast {plan}"
    )
    for side in (lower, upper):
        axes.plot(future.times, side, color=ORANGE, linewidth=1, marker="_", markersize=5)
    cut = future.times[upper > top]
    if len(cut):
        label = "bound beyond the panel"
        axes.plot(cut, [top] * len(cut), "^", color=ORANGE, ms=5, clip_on=False, label=label)
    axes.axhline(limit, color=RED, linestyle="--", linewidth=1.2, label="limit")
    axes.set(xlim=(history.times[0] - 0.5, future.times[-1] + 0.5), ylim=(bottom, top))
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))
    add_legend(figure)
    return figure
