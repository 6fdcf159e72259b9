"""What a calibration returns."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from intervalobs.data.series import Series
from intervalobs.models.age.model import AgeStructuredModel

CAUTION = (
    "The guarantee is only as good as these bounds, and bounds fitted to the past can fail. "
    "Estimates that rest on them are no independent evidence for the assessment they came from."
)
MEASURED_EFFORT = "that of the catch series"
MEAN_FISHING = "the published fishing mortality, averaged over all ages"
NO_EFFORT = "not needed, since the model limits the fishing mortality itself"


class Tally(NamedTuple):
    inside: int
    total: int

    def __str__(self) -> str:
        return f"{self.inside} of {self.total}"


@dataclass(frozen=True)
class HoldOut:
    """How the years left out of the fit compare with its bounds."""

    years: range
    failed_years: tuple[int, ...]
    """Those with any factor outside. One is enough to void the guarantee."""
    factors: dict[str, Tally]
    """By deviation, over all ages and years."""

    def __str__(self) -> str:
        years = Tally(len(self.years) - len(self.failed_years), len(self.years))
        factors = ", ".join(f"{name} {tally}" for name, tally in self.factors.items())
        return (
            f"Of the later years, {self.years[0]} to {self.years[-1]}, {years} lie wholly inside "
            f"the bounds. Single factors inside: {factors}."
        )


@dataclass(frozen=True)
class Calibration:
    """A model that admits the published trajectory in the years fitted."""

    model: AgeStructuredModel
    series: Series
    """The effort that any catchability belongs to, and the readings."""
    keys: dict[str, Any]
    """The model as the keys of a model file, in exact numbers."""
    years: range
    """The years fitted."""
    margin: float
    effort_meaning: str
    hold_out: HoldOut | None
    warnings: tuple[str, ...]
