"""Write a calibrated model as a commented file."""

import re
import textwrap
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from intervalobs.calibration import spread
from intervalobs.calibration.calibrate import PRIOR_ROOM
from intervalobs.calibration.fitting import MAIN_SHARE
from intervalobs.calibration.result import Calibration
from intervalobs.calibration.statistical import (
    FISHING_FALL,
    FISHING_RISE,
    LEAST_DRIFT,
    RECENT_YEARS,
)
from intervalobs.errors import require_result
from intervalobs.files.models.reader import FORMAT
from intervalobs.files.output import write_atomically
from intervalobs.files.text import FilePath
from intervalobs.models.age.model import AgeStructuredModel

_WIDTH = 98
_SECTIONS = ("recruitment", "prior", "deviations", "surveys", "yearly")
_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def write_model(calibration: Calibration, path: FilePath) -> None:
    """Write a file that `load_model` reads as exactly `calibration.model`."""
    require_result(calibration, Calibration, "calibrate")
    write_atomically(path, "\n".join(_lines(calibration)) + "\n")


def _lines(calibration: Calibration) -> Iterator[str]:
    years = calibration.years
    yield from _comment(f"Calibrated to a published assessment, {years[0]} to {years[-1]}.")
    yield from _comment(calibration.caution)
    yield from _comment(str(calibration.hold_out or "No later years were kept to check them."))
    for warning in calibration.warnings:
        yield from _comment(f"Warning: {warning}.")
    yield from (f"format = {FORMAT}", 'kind = "age-structured"', "")
    keys, explanations = calibration.keys, _explanations(calibration)
    yield from _entries({k: v for k, v in keys.items() if k not in _SECTIONS}, explanations, "")
    for section in (section for section in _SECTIONS if section in keys):
        yield from ("", *_comment(explanations[section]))
        if section in ("surveys", "yearly"):
            for name, table in keys[section].items():
                yield from (f"[{section}.{_key(name)}]", *_entries(table, {}, ""))
        else:
            yield from (f"[{section}]", *_entries(keys[section], explanations, f"{section}."))


def _explanations(calibration: Calibration) -> dict[str, str]:
    model = calibration.model
    widened = (
        f"Each min is divided and each max multiplied by {1 + calibration.margin:g}, then rounded "
        "outward."
    )
    explanations = {
        "first_age": "The true age of the youngest class.",
        "fecundity": "The biology, as given. The spawning stock is the sum of fecundity x numbers.",
        "spawning_time": "The shares of fishing and natural mortality that come before spawning.",
        "yearly": "The biology that differs by year, as it was fitted. A series that has its own "
        "replaces it. A later year takes the last values.",
        "fishing_mortality": "The range of the published fishing mortality at each age, which "
        f"takes the place of an effort. {widened}",
        "same_fishing_from": "The published fishing mortality is the same at this age and all "
        "older ones in every year fitted, so the model assumes that too. Remove it to free them.",
        "mean_fishing_ages": "The first and last age of the quantity mean_fishing. Unless they "
        f"were chosen, they are the ages that give the middle {MAIN_SHARE:.0%} of the published "
        "catch. You may change them without calibrating again.",
        "surveys": "Each catchability is the geometric mean of the index over the published stock "
        f"at the time of the survey. Each deviation is the range around that. {widened}",
        "catch_weight": "The total catch is a weight.",
        "catchability": f"Fishing mortality per unit of effort. The effort is "
        f"{calibration.effort_meaning}.",
        "plus_group": "Whether the last age holds all older fish too.",
        "recruitment": _recruitment(model),
        "prior": f"The first state: from 0 to {PRIOR_ROOM} times the most published for each age.",
        "deviations": "The range of each factor in the years fitted, against the numbers above. "
        f"{widened} If you change a number above, calibrate again.",
        "deviations.catch": "Reported total catch over that of the published stock.",
        "deviations.catch_at_age": "Reported catch at each age over that of the published stock.",
        "deviations.recruitment": "Published recruits over the curve.",
        "deviations.fishing": "Published fishing mortality over catchability x effort.",
        "deviations.survival": f"Published numbers from age {model.true_ages[1]} on, over last "
        "year's survivors.",
    }
    return explanations | _statistical_explanations(widened) if model.is_random else explanations


def _statistical_explanations(widened: str) -> dict[str, str]:
    return {
        "fishing_mortality": "Hard limits, which take the place of an effort. They hold every "
        f"published value. For later years, they also hold 1/{FISHING_FALL} to {FISHING_RISE} "
        f"times those of the last {RECENT_YEARS} years fitted. {widened}",
        "deviations": "Each sd starts as the root mean square of the factor's logarithm in the "
        "years fitted, so a bias counts as error. The nearest ages count as "
        f"{spread.BORROWED_YEARS} more years. It is raised where errors add up over {spread.RUN} "
        "years or over a year's ages, and by Student's t for few years. An assessment follows "
        f"its data, so the variance then gains {spread.ASSESSMENT_ERROR} squared, or is divided "
        f"by {1 - spread.FITTED_SHARE:g} if that gives more. If you change a number above, "
        "calibrate again.",
        "deviations.fishing": "Hard limits: the range of published fishing mortality over "
        f"catchability x effort. From the last {RECENT_YEARS} years fitted, it may drift each way "
        f"by as much as that range, taken as a factor from {LEAST_DRIFT} to {FISHING_FALL}. "
        f"{widened}",
        "surveys": "Each median catchability is the geometric mean of the index over the published "
        "stock at the time of the survey. Its sd holds the error of that mean, and that of the "
        f"assessment, taken as {spread.ASSESSMENT_ERROR} at all ages and new every {spread.RUN} "
        "years. Each deviation's sd is found like those above.",
    }


def _recruitment(model: AgeStructuredModel) -> str:
    if model.recruitment.is_constant:
        return "The geometric mean of the published recruits."
    parents = {0: "the same year", 1: "the year before"}.get(model.lag, f"{model.lag} years before")
    return (
        "Least squares on the logarithms of each year's recruits, against the spawning stock of "
        f"{parents}."
    )


def _entries(keys: Mapping[str, Any], explanations: dict[str, str], prefix: str) -> Iterator[str]:
    for key, value in keys.items():
        yield from _comment(explanations.get(f"{prefix}{key}", ""))
        yield f"{key} = {_value(value)}"


def _key(name: str) -> str:
    """A survey's name has only letters and digits, but of any script."""
    return name if _BARE_KEY.fullmatch(name) else f'"{name}"'


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(text, _WIDTH)]


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(value)
    if isinstance(value, Fraction):
        decimal = Decimal(value.numerator) / value.denominator
        return _value(decimal if decimal == value else str(value))
    if isinstance(value, Decimal):
        return format(value, "f" if -6 <= value.adjusted() < 16 else "e")
    return f'"{value}"'
