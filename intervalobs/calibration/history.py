"""The published years, each beside its biology and its row of the series."""

import math
from fractions import Fraction
from typing import NamedTuple

from intervalobs.calibration.assessment import Assessment, ByAge, WithGaps
from intervalobs.calibration.fitting import rounded
from intervalobs.data.series import Observation, Reading, Series
from intervalobs.models.age.model import AgeStructuredModel

# No stock is fished this hard, so a catch that needs more does not belong to these numbers.
_HARDEST_FISHING = 10.0
_HALVINGS = 60


class Year(NamedTuple):
    year: int
    numbers: WithGaps
    fishing: ByAge
    row: Observation
    inferred: tuple[int, ...] = ()
    """The places of the ages whose fishing mortality was not published."""
    is_closing: bool = False
    """Only its numbers were published. The fishing mortality is that of the year before."""


def published_years(
    assessment: Assessment, model: AgeStructuredModel, series: Series | None
) -> list[Year]:
    """`series` is aligned with `model`, of which only the ages and biology are used."""
    rows = {} if series is None else {row.time: row for row in series.rows_with_closing}

    def row_of(year: int) -> Observation:
        return rows.get(Fraction(year), Observation(Fraction(year), (), ()))

    numbers: list[WithGaps] = [*assessment.numbers, assessment.closing_numbers or ()]
    history = []
    for k, year in enumerate(assessment.years):
        mortality = model.values(lambda _, value: value.middle, Fraction(year))["mortality"]
        # The oldest two ages of a plus group cannot be followed apart.
        followed = numbers[k + 1][1 : -1 if assessment.plus_group else None]
        fishing, inferred = [], []
        for place, given in enumerate(assessment.fishing_mortality[k]):
            catch = row_of(year).columns.get(f"catch_{model.true_ages[place]}")
            # A 0 beside a catch stands for less than the last digit printed.
            if given is None or (given == 0 and catch is not None and catch.value > 0):
                survivors = followed[place] if place < len(followed) else None
                number = assessment.numbers[k][place]
                fishing.append(_infer_fishing(number, mortality[place], catch, survivors))
                inferred.append(place)
            else:
                fishing.append(given)
        history.append(Year(year, numbers[k], tuple(fishing), row_of(year), tuple(inferred)))
    if numbers[-1]:
        year = assessment.years.stop
        history.append(Year(year, numbers[-1], history[-1].fishing, row_of(year), is_closing=True))
    return history


def _infer_fishing(
    number: Fraction, mortality: float, catch: Reading | None, survivors: Fraction | None
) -> Fraction:
    """A guess will do, since the limits are then made to admit the history with it."""
    fishing = 0.0
    if catch is not None and catch.value < number:
        fishing = _fishing_for_share(float(catch.value / number), mortality)
    elif survivors is not None:
        decline = math.log(number / survivors) if number > survivors else 0.0
        fishing = max(decline - mortality, 0.0)
    return Fraction(rounded(fishing))


def _fishing_for_share(share: float, mortality: float) -> float:
    """Baranov's equation solved for F, with which the share caught rises."""
    low, high = 0.0, _HARDEST_FISHING
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        if -middle / (middle + mortality) * math.expm1(-middle - mortality) < share:
            low = middle
        else:
            high = middle
    return low
