"""Panels as separate images, which a page can arrange to suit any screen."""

import base64
from collections.abc import Mapping
from typing import NamedTuple

from intervalobs.estimation.result import Estimate
from intervalobs.reports.figures.panel import Panel, draw_panel
from intervalobs.reports.figures.saving import render_figure
from intervalobs.reports.labels import Label

_SMALL = (3.6, 2.1)
_LARGE = (4.6, 2.7)


class Image(NamedTuple):
    label: Label
    data: str
    """SVG in base 64. As an image, nothing in the drawing can act on the page."""


class Gallery(NamedTuple):
    images: list[Image]
    marks: list[str]
    """The legend: what was drawn in any of the images."""
    is_large: bool


def draw_gallery(
    result: Estimate, panels: Mapping[Label, Panel], *, is_large: bool = False
) -> Gallery:
    from matplotlib.figure import Figure

    width, height = _LARGE if is_large else _SMALL
    images = []
    marks: list[str] = []
    for label, panel in panels.items():
        figure = Figure(figsize=(width, height))
        figure.subplots_adjust(0.68 / width, 0.3 / height, 1 - 0.2 / width, 1 - 0.16 / height)
        axes = figure.add_subplot()
        draw_panel(axes, result, panel)
        marks += axes.get_legend_handles_labels()[1]
        images.append(Image(label, base64.b64encode(render_figure(figure, "svg")).decode()))
    return Gallery(images, list(dict.fromkeys(marks)), is_large)
