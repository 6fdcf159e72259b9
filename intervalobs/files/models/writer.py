"""Write a calibrated model as a commented file."""

import textwrap
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from intervalobs.calibration.calibrate import PRIOR_ROOM
from intervalobs.calibration.result import CAUTION, Calibration
from intervalobs.errors import require_result
from intervalobs.files.models.reader import FORMAT
from intervalobs.files.output import write_atomically
from intervalobs.files.text import FilePath

_WIDTH = 98


def write_model(calibration: Calibration, path: FilePath) -> None:
    """Write a file that `load_model` reads as exactly `calibration.model`."""
    require_result(calibration, Calibration, "calibrate")
    write_atomically(path, "\n".join(_lines(calibration)) + "\n")


def _lines(calibration: Calibration) -> Iterator[str]:
    years = calibration.years
    yield from _comment(f"Calibrated to a published assessment, {years[0]} to {years[-1]}.")
    yield from _comment(CAUTION)
    yield from _comment(str(calibration.hold_out or "No later years were kept to check them."))
    for warning in calibration.warnings:
        yield from _comment(f"Warning: {warning}.")
    yield from (f"format = {FORMAT}", 'kind = "age-structured"', "")
    yield from _table(calibration.keys, _explanations(calibration), "")


def _explanations(calibration: Calibration) -> dict[str, str]:
    return {
        "fecundity": "The biology, as given. The spawning stock is the sum of fecundity x numbers.",
        "catch_weight": "The total catch is a weight.",
        "catchability": f"Fishing mortality per unit of effort. The effort is "
        f"{calibration.effort_meaning}.",
        "plus_group": "Whether the last age holds all older fish too.",
        "recruitment": "Least squares on the logarithms of each year's recruits, against the "
        "spawning stock of the year before.",
        "prior": f"The first state: from 0 to {PRIOR_ROOM} times the most published for each age.",
        "deviations": "The range of each factor in the years fitted, against the numbers above. "
        f"Each min is divided and each max multiplied by {1 + calibration.margin:g}, then rounded "
        "outward. If you change a number above, calibrate again.",
        "deviations.catch": "Reported total catch over that of the published stock.",
        "deviations.catch_at_age": "The same, for each age.",
        "deviations.recruitment": "Published recruits over the curve.",
        "deviations.fishing": "Published fishing mortality over catchability x effort.",
        "deviations.survival": "Published numbers from age 2 on, over last year's survivors.",
    }


def _table(keys: Mapping[str, Any], explanations: dict[str, str], prefix: str) -> Iterator[str]:
    for key, value in keys.items():
        comment = _comment(explanations.get(prefix + key, ""))
        if isinstance(value, Mapping) and not prefix:
            yield from ("", *comment, f"[{key}]", *_table(value, explanations, f"{key}."))
        else:
            yield from (*comment, f"{key} = {_value(value)}")


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, _WIDTH)]


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Fraction):
        decimal = Decimal(value.numerator) / value.denominator
        return _value(decimal if decimal == value else str(value))
    if isinstance(value, Decimal):
        return format(value, "f" if -6 <= value.adjusted() < 16 else "e")
    return f'"{value}"'
