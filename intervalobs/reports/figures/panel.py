"""One quantity over time: its bounds, and whatever is drawn beside them."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.estimation.result import Estimate
from intervalobs.reports.comparison import Compared
from intervalobs.reports.figures.scale import logarithmic_floor, visible_range
from intervalobs.reports.figures.style import BLUE, GREY, ORANGE, RED, style_panel
from intervalobs.search.status import Status

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MARKERS = 60


@dataclass(frozen=True)
class Panel:
    """Each array has one row for each time of the estimate, and NaN where there is no value."""

    bounds: Floats
    between: Floats | None = None
    """In continuous time, bounds that hold from each time to the next."""
    truth: Floats | None = None
    published: Compared | None = None
    reported: Floats | None = None
    is_flagged: Any = None
    """Which of the reported values to single out."""
    is_missing: Any = None
    ranges: Floats | None = None
    """The ends of the reported values that are ranges."""

    def points(self) -> Floats | None:
        """The values that must be in view."""
        published = None if self.published is None else self.published.values
        given = [item for item in (self.truth, published, self.reported) if item is not None]
        return np.concatenate(given) if given else None


def quantity_panel(result: Estimate, name: str, **beside: Any) -> Panel:
    place = result.quantities.index(name)
    between = None
    if result.between is not None and place < result.state_count:
        between = result.between[:, place]
    elif result.between is not None and name == "total":
        between = result.between.sum(axis=1)
    return Panel(result.bounds[:, place], between, **beside)


def draw_panel(axes: Axes, result: Estimate, panel: Panel) -> None:
    from matplotlib.ticker import EngFormatter, MaxNLocator, NullFormatter

    times = result.times
    starts_at_prior = result.kind in ("filtered", "corrected")
    bottom, top = visible_range(panel.bounds, panel.points(), starts_at_prior=starts_at_prior)
    reach = 10 * (top - bottom)
    lowest = bottom - reach
    floor = logarithmic_floor(panel.bounds, panel.points())
    is_logarithmic = False
    if floor is not None and floor < top:
        is_logarithmic = True
        lowest = floor / 10
        bottom = floor
        top = 1.3 * top
    lower, upper = np.clip(panel.bounds, lowest, top + reach).T
    edges = times
    band = panel.bounds
    if panel.between is not None:
        edges, band = np.repeat(times, 2)[1:-1], np.repeat(panel.between, 2, axis=0)
    band = np.clip(band, lowest, top + reach).T
    if not np.isnan(band).all():
        axes.fill_between(edges, band[0], band[1], color=BLUE, alpha=0.2, lw=0, label="bounds")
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
    _draw_beside(axes, times, panel)
    for time in result.wrong_catches:
        if times[0] <= time <= times[-1]:
            axes.axvline(time, color=RED, linestyle=":", linewidth=1.2, label="catch proved wrong")
    for status, run in groupby(range(len(times)), result.status.__getitem__):
        if status == Status.INCONSISTENT:
            refuted = times[list(run)]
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
    size = max(-bottom, top)
    if 1e5 <= size < 1e15 or (is_logarithmic and bottom >= 1e-4 and size < 1e15):
        # As 200k and 3M, since a shared "1e6" above the axis is easily missed.
        # A small value gets no prefix, since 10m would pass for ten million.
        prefixed = EngFormatter(sep="")
        axes.yaxis.set_major_formatter(lambda y, _: f"{y:g}" if abs(y) < 1 else prefixed(y))
    style_panel(axes)


def _draw_beside(axes: Axes, times: Any, panel: Panel) -> None:
    line = "-" if len(times) > _MOST_MARKERS else ".-"
    if panel.truth is not None:
        axes.plot(times, panel.truth, line, color="black", lw=1, ms=4, label="truth")
    if panel.published is not None:
        if panel.published.interval is not None:
            lower, upper = panel.published.interval.T
            label = "published interval"
            axes.fill_between(times, lower, upper, color=ORANGE, alpha=0.3, lw=0, label=label)
        axes.plot(
            times, panel.published.values, line, color=ORANGE, lw=1.3, ms=3, label="published"
        )
    if panel.reported is None:
        return
    axes.plot(times, panel.reported, "o", color="black", ms=2.5, label="reported")
    if panel.ranges is not None and not np.isnan(panel.ranges).all():
        axes.vlines(times, panel.ranges[:, 0], panel.ranges[:, 1], color="black", lw=0.8)
    if panel.is_flagged is not None and panel.is_flagged.any():
        flagged = times[panel.is_flagged], panel.reported[panel.is_flagged]
        axes.plot(*flagged, "D", color=RED, ms=5, clip_on=False, label="reported, in conflict")
    if panel.is_missing is not None and panel.is_missing.any():
        # A stripe, since a mark at any height would look like a value.
        for time in times[panel.is_missing]:
            axes.axvspan(time - 0.5, time + 0.5, color=GREY, alpha=0.25, lw=0, label="missing")
