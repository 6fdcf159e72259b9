"""What a calibration returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from intervalobs.data.series import Series
from intervalobs.models.age.model import AgeStructuredModel

CAUTION = (
    "The guarantee is only as good as these bounds, and bounds fitted to the past can fail. "
    "Estimates that rest on them are no independent evidence for the assessment they came from."
)
STATISTICAL_CAUTION = (
    "The stated probability is only as good as these standard deviations and limits, which are "
    "estimated from the past. Estimates that rest on them are no independent evidence for the "
    "assessment they came from."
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
    """Those with any factor outside its hard limits. One is enough to void the guarantee."""
    factors: dict[str, Tally]
    """By deviation with hard limits, over all ages and years."""
    random_factors: dict[str, Tally] = field(default_factory=dict)
    """By deviation with an sd: the factors within 1.96 of it, as 95% should be."""

    def __str__(self) -> str:
        years = Tally(len(self.years) - len(self.failed_years), len(self.years))
        opening = f"Of the later years, {self.years[0]} to {self.years[-1]}, {years}"
        if self.random_factors:
            return (
                f"{opening} lie wholly inside the hard limits on fishing, as all must. Factors "
                "within 1.96 standard deviations, as about 95% or more should be: "
                f"{_listed(self.random_factors)}."
            )
        return (
            f"{opening} lie wholly inside the bounds. "
            f"Single factors inside: {_listed(self.factors)}."
        )


def _listed(tallies: dict[str, Tally]) -> str:
    return ", ".join(f"{name} {tally}" for name, tally in tallies.items())


@dataclass(frozen=True)
class Calibration:
    """A model fitted to an assessment. Its hard limits admit the years fitted."""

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

    @property
    def caution(self) -> str:
        return STATISTICAL_CAUTION if self.model.is_random else CAUTION
