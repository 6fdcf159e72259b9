"""The part of the web page that shows advice."""

import base64
from typing import NamedTuple

from intervalobs.advice.result import Advice
from intervalobs.reports.catch_options import OptionsTable, options_table
from intervalobs.reports.figures.advice import draw_advice
from intervalobs.reports.figures.gallery import Image
from intervalobs.reports.figures.saving import render_figure
from intervalobs.reports.labels import label_of


class AdviceSection(NamedTuple):
    image: Image
    options: OptionsTable


def advice_section(advice: Advice, model: object) -> AdviceSection:
    drawing = base64.b64encode(render_figure(draw_advice(advice), "svg")).decode()
    return AdviceSection(Image(label_of(advice.quantity, model), drawing), options_table(advice))
