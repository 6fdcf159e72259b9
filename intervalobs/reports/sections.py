"""The parts of the web page that show bounds: headline figures, history and readings."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.estimation.result import Estimate
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.reports import display
from intervalobs.reports.comparison import Compared
from intervalobs.reports.figures.gallery import Gallery, draw_gallery
from intervalobs.reports.figures.panel import Panel, quantity_panel
from intervalobs.reports.history import History, Readings
from intervalobs.reports.labels import CATCH_HEADING, Label, column_groups, label_of
from intervalobs.search.status import Status

_LEADING = ("spawning", "biomass", "total", "catch")
_MOST_CARDS = 4


def arrange_panels(
    result: Estimate, model: object, history: History | None, compared: Mapping[str, Compared]
) -> tuple[dict[str, Panel], dict[str, Panel]]:
    """The panels that head the page, and the others, by quantity."""
    panels = {
        name: quantity_panel(result, name, published=compared.get(name))
        for name in result.quantities
    }
    if history is not None:
        ranges = history.readings["catch"].ranges if "catch" in history.readings else None
        panels["catch"] = Panel(history.catch, reported=history.reported_catch, ranges=ranges)
    if history is not None and history.mean_fishing is not None:
        fishing = Panel(history.mean_fishing, published=compared.get("mean_fishing"))
        panels.setdefault("mean_fishing", fishing)
    wanted: Sequence[str] = _LEADING
    if isinstance(model, AgeStructuredModel):
        wanted = ("spawning", model.state_names[0], "mean_fishing", "catch")
    leading = {name: panels.pop(name) for name in wanted if name in panels}
    if len(leading) <= 1:
        # A lone total says too little to head the page.
        return leading | panels, {}
    return leading, panels


class Card(NamedTuple):
    quantity: str
    label: Label
    time: float
    lower: str
    upper: str
    published: str


def latest_cards(result: Estimate, model: object, panels: Mapping[str, Panel]) -> list[Card]:
    """The headline figures. There are none once hard limits are refuted."""
    if result.status == Status.INCONSISTENT and result.confidence is None:
        return []
    cards = []
    for name, panel in list(panels.items())[:_MOST_CARDS]:
        # The last row starts a year that has no catch yet, or that a forecast's plan leaves out.
        is_planned_catch = result.kind == "forecast" and name == result.quantities[-1]
        is_past_fishing = name == "mean_fishing" and result.kind != "forecast"
        is_of_a_step = is_planned_catch or is_past_fishing or name not in result.quantities
        row = -2 if is_of_a_step and len(result.times) > 1 else -1
        if np.isnan(panel.bounds[row]).any():
            continue
        lower, upper = map(display.grouped, display.format_ends(*panel.bounds[row].tolist()))
        value = math.nan if panel.published is None else panel.published.values[row]
        published = "" if math.isnan(value) else display.grouped(f"{value:.4g}")
        cards.append(Card(name, label_of(name, model), result.times[row], lower, upper, published))
    return cards


class Agreement(NamedTuple):
    """How a published quantity lies to the bounds, at the times that have both."""

    label: Label
    compared: int
    outside: list[float]


def agreements(result: Estimate, model: object, panels: Mapping[str, Panel]) -> list[Agreement]:
    found = []
    for name, panel in panels.items():
        if panel.published is not None:
            values = panel.published.values
            lower, upper = panel.bounds.T
            count = int(np.sum(~np.isnan(values) & ~np.isnan(lower)))
            outside = result.times[(values < lower) | (upper < values)].tolist()
            found.append(Agreement(label_of(name, model), count, outside))
    return found


class ReadingCell(NamedTuple):
    reported: str
    allowed: str
    remark: str


class ReadingGroup(NamedTuple):
    """The catch, or one survey."""

    heading: str
    gallery: Gallery
    rows: dict[float, list[ReadingCell]]
    reported: int
    missing: int
    outside: int


def reading_groups(
    result: Estimate, model: AgeStructuredModel, history: History
) -> list[ReadingGroup]:
    groups = []
    for heading, labels in column_groups(model).items():
        columns = {labels[name]: item for name, item in history.readings.items() if name in labels}
        if not columns:
            continue
        if heading != CATCH_HEADING:
            columns = _within_survey_years(columns)
        panels = {
            label: Panel(
                item.allowed,
                reported=item.reported,
                is_flagged=item.is_outside | item.is_suspect,
                is_missing=item.is_missing,
                ranges=item.ranges,
            )
            for label, item in columns.items()
        }
        items = columns.values()
        rows = {
            time: [_reading_cell(item, k) for item in items]
            for k, time in enumerate(result.times.tolist())
            if any(item.is_missing[k] or not math.isnan(item.reported[k]) for item in items)
        }
        groups.append(
            ReadingGroup(
                heading,
                draw_gallery(result, panels),
                rows,
                reported=sum(int(np.sum(~np.isnan(item.reported))) for item in items),
                missing=sum(int(item.is_missing.sum()) for item in items),
                outside=sum(int(item.is_outside.sum()) for item in items),
            )
        )
    return groups


def _within_survey_years(columns: Mapping[Label, Readings]) -> dict[Label, Readings]:
    """No cell is missing before a survey began or after it ended."""
    is_reported = ~np.isnan([item.reported for item in columns.values()])
    places = np.flatnonzero(is_reported.any(axis=0))
    is_running = np.zeros(is_reported.shape[1], dtype=bool)
    is_running[places[0] : places[-1] + 1] = True
    return {
        label: item._replace(is_missing=item.is_missing & is_running)
        for label, item in columns.items()
    }


def _reading_cell(column: Readings, k: int) -> ReadingCell:
    allowed = display.format_grouped_bounds(*column.allowed[k].tolist())
    if math.isnan(column.reported[k]):
        return ReadingCell("", allowed, "missing")
    remarks = {"outside": column.is_outside[k], "suspect": column.is_suspect[k]}
    remark = ", ".join(word for word, applies in remarks.items() if applies)
    figures = [column.reported[k]] if np.isnan(column.ranges[k]).any() else column.ranges[k]
    reported = " to ".join(display.grouped(f"{figure:.12g}") for figure in figures)
    return ReadingCell(reported, allowed, remark)
