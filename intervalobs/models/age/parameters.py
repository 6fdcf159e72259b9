"""The parameters of an age-structured stock, once they have been checked."""

from __future__ import annotations

import copy
import functools
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, Self

from intervalobs.data.deviations import Deviations
from intervalobs.data.noise import NO_NOISE, Noise
from intervalobs.data.ranges import ONE, Range, parameter_names
from intervalobs.data.series import Observation, time_label
from intervalobs.errors import InputError
from intervalobs.models.age.recruitment import Recruitment
from intervalobs.models.age.surveys import Survey
from intervalobs.models.age.yearly import SPAWNING_SHARES, YearlyValues

PRIOR_SDS = 6.0
"""A default prior is the box that is invariant for errors of up to this many sds."""


class StockParameters:
    ages: int
    by_age: dict[str, tuple[Range, ...]]
    """For a parameter that varies by year, its range over the years."""
    yearly: dict[str, YearlyValues]
    recruitment: Recruitment
    season: Range
    plus_group: bool
    prior: tuple[Range, ...] | None
    surveys: dict[str, Survey]
    noises: Deviations
    free_fishing: tuple[Noise, ...] | None
    """With no catchability, F at each age is this factor times the effort, by default 1."""

    first_age: int | None = None
    """The true age of the youngest class, if it was declared."""
    mean_fishing_ages: range | None = None
    same_fishing_from: int | None = None
    """The true age whose free fishing mortality all older ages share."""

    @property
    def true_ages(self) -> range:
        first = 1 if self.first_age is None else self.first_age
        return range(first, first + self.ages)

    @property
    def lag(self) -> int:
        """The years from spawning to the youngest class. Without a relation to spawners it is 1."""
        return 1 if self.recruitment.is_constant else self.true_ages.start

    def fished_as(self, place: int) -> int:
        """The place of the age whose fishing factor the age at this place takes."""
        if self.same_fishing_from is None or self.free_fishing is None:
            return place
        return min(place, self.true_ages.index(self.same_fishing_from))

    def noise(self, name: str, age: int = 0) -> Noise:
        if name == "fishing" and self.free_fishing is not None:
            return self.free_fishing[self.fished_as(age)]
        return self.noises[name][age] if name in self.noises else NO_NOISE

    @property
    def has_random_constants(self) -> bool:
        return any(any(survey.catchability_sds) for survey in self.surveys.values())

    @property
    def is_random(self) -> bool:
        """Whether any deviation is given by its standard deviation."""
        groups = [*self.noises.values(), *(survey.noises for survey in self.surveys.values())]
        return self.has_random_constants or any(n.is_random for group in groups for n in group)

    def boxed(self, z: float) -> Self:
        """The stock with hard limits only, which holds whenever every |ε| is at most z."""
        noises = {name: tuple(n.boxed(z) for n in group) for name, group in self.noises.items()}
        surveys = {name: survey.boxed(z) for name, survey in self.surveys.items()}
        return self._with(noises=noises, surveys=surveys)

    def deviation(self, name: str, age: int = 0) -> Range:
        return self.noise(name, age).factor

    @functools.cached_property
    def unknowns(self) -> dict[str, Range]:
        """The unknown constants by name."""
        found: dict[str, Range] = {}
        self.values(found.setdefault)
        return {name: value for name, value in found.items() if not value.is_known}

    def values(
        self, convert: Callable[[str, Range], Any], time: Fraction | None = None
    ) -> dict[str, Any]:
        """The parameters as one kind of number, with the yearly ones only if a time is given.

        One range given for all ages has one name.
        """
        singles = {**self.recruitment.parameters, "season": self.season}
        lists = {name: ranges for name, ranges in self.by_age.items() if name not in self.yearly}
        if time is not None:
            lists |= {name: table.at(time) for name, table in self.yearly.items()}
        for name, survey in self.surveys.items():
            singles[f"survey_{name}_timing"] = survey.timing
            lists[f"survey_{name}_catchability"] = survey.catchability
        values = {name: convert(name, value) for name, value in singles.items()}
        first = self.true_ages.start
        for name, ranges in lists.items():
            values[name] = list(map(convert, parameter_names(name, ranges, first=first), ranges))
        return values

    def input_ranges(self, row: Observation) -> list[Range]:
        if not row.inputs and self.free_fishing is not None:
            return [ONE]
        if len(row.inputs) != 1 or len(row.outputs) > 1 or row.inputs[0].min < 0:
            raise InputError(
                "this model needs one effort of 0 or more, and one catch, at time "
                f"{time_label(row.time)}; "
                "give the effort or a range for it, or declare fishing_mortality in the model"
            )
        return list(row.inputs)

    def _add_yearly(self, tables: Mapping[str, Any]) -> None:
        added = {name: YearlyValues(name, table, self.ages) for name, table in tables.items()}
        self.yearly = self.yearly | added
        self.by_age = self.by_age | {name: table.envelope() for name, table in added.items()}
        for name in SPAWNING_SHARES:
            if any(share.max > 1 for share in self.by_age.get(name, ())):
                key = name.replace("_", "_time.")
                raise InputError(f"{key} is above 1; give the share that comes before spawning")

    def _with(self, **changes: Any) -> Self:
        """A copy with other parameters, which forgets all that was worked out from the old."""
        other = copy.copy(self)
        for cached in ("_prior_box", "_transitions", "_channels", "unknowns"):
            vars(other).pop(cached, None)
        vars(other).update(changes)
        return other
