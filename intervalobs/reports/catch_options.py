"""The table of catch options, alike in a terminal and a report."""

from fractions import Fraction
from typing import NamedTuple

from intervalobs.advice.result import Advice, CatchOption
from intervalobs.arithmetic.exact import format_lower
from intervalobs.estimation.summary import percent

_DIGITS = 4


class OptionsTable(NamedTuple):
    caption: str
    header: list[str]
    rows: list[list[str]]


def options_table(advice: Advice) -> OptionsTable:
    caption = "The least spawning stock under each constant catch"
    if advice.confidence is not None:
        caption += f", each figure with a probability of at least {percent(advice.confidence)}"
        caption += ". The search stops near the limit, so a figure may be far too low"
    rows = []
    for option in advice.options:
        floors = [_format_floor(floor, advice.limit) for floor in option.least_spawning]
        cells = floors or ["-"] * len(advice.times)
        rows.append([f"{float(option.catch):.15g}", *cells, _verdict(option, advice)])
    return OptionsTable(caption, ["catch", *map(str, advice.times), "verdict"], rows)


def _format_floor(floor: float, limit: Fraction) -> str:
    """With further digits if rounding down would make a floor seem to miss the limit."""
    texts = [format_lower(floor, digits) for digits in range(_DIGITS, 18)]
    return next((text for text in texts if floor < limit or Fraction(text) >= limit), texts[-1])


def _verdict(option: CatchOption, advice: Advice) -> str:
    if option.catch == advice.catch:
        return "advised"
    if option.is_safe:
        return "proved safe"
    return "not proved safe" if option.is_supplied else "supply not proved"
