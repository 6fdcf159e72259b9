"""The age-structured stock of Guiro, Iggidr and Ngom (2009), with deviations and a plus group."""

from __future__ import annotations

import copy
import dataclasses
import functools
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.deviations import as_deviations, as_factors, describe, deviation_counts
from intervalobs.data.ranges import (
    ONE,
    Range,
    as_prior,
    as_range,
    as_ranges,
    is_sequence,
    list_ranges,
    parameter_names,
    to_box,
)
from intervalobs.data.series import Observation, Series, time_label
from intervalobs.errors import InputError
from intervalobs.expression.graph import Term
from intervalobs.models.age import equations
from intervalobs.models.age import inclusion as age_inclusion
from intervalobs.models.age import readings as age_readings
from intervalobs.models.age import step as age_step
from intervalobs.models.age.recruitment import Recruitment
from intervalobs.models.age.surveys import as_surveys
from intervalobs.models.age.yearly import YearlyValues, split_biology
from intervalobs.models.transition import Transition
from intervalobs.models.window_size import fitting_horizon

MAX_AGES = 100


class AgeStructuredModel:
    """Numbers at age under fishing. The arguments are the keys of a model file.

    A parameter given as a `Range` is an unknown constant. `deviations` maps `catch`,
    `catch_at_age`, `recruitment`, `fishing` or `survival` to the (min, max) of that factor.
    `fishing_mortality`, a (min, max) for F, takes the place of catchability and effort.
    `yearly` maps a parameter's name to its values at age by year.
    """

    def __init__(
        self,
        fecundity: Any = None,
        catchability: Any = None,
        mortality: Any = None,
        recruitment: Recruitment | Mapping[str, Any] | None = None,
        *,
        season: Any = 1,
        plus_group: bool = False,
        weight: Any = None,
        catch_weight: Any = None,
        prior: Any = None,
        deviations: Mapping[str, Any] | None = None,
        fishing_mortality: Any = None,
        surveys: Mapping[str, Any] | None = None,
        yearly: Mapping[str, Any] | None = None,
    ) -> None:
        given = {"fecundity": fecundity, "catchability": catchability, "mortality": mortality}
        given |= {"weight": weight, "catch_weight": catch_weight}
        tables = {
            name: table for name, table in (yearly or {}).items() if isinstance(table, Mapping)
        }
        self.ages = _count_ages(
            given | {f"yearly.{k}": next(iter(v.values()), None) for k, v in tables.items()}
        )
        self.by_age = {k: as_ranges(v, self.ages, k) for k, v in given.items() if v is not None}
        """For a parameter that varies by year, its range over the years."""
        self.yearly: dict[str, YearlyValues] = {}
        self._add_yearly(yearly or {})
        self.deviations = as_deviations(deviations, self.ages)
        self.fishing_mortality = None
        if fishing_mortality is not None:
            if catchability is not None or "fishing" in self.deviations:
                raise InputError(
                    "fishing_mortality takes the place of catchability and deviations.fishing; "
                    "remove one or the other"
                )
            self.fishing_mortality = as_factors(fishing_mortality, self.ages, "fishing_mortality")
            self.by_age["catchability"] = (ONE,) * self.ages
        for name in ("fecundity", "catchability", "mortality"):
            if name not in self.by_age:
                raise InputError(f"{name} is missing; give one number, or one for each age")
        if recruitment is None:
            raise InputError("recruitment is missing; give its law, alpha and beta")
        self.recruitment = (
            recruitment if isinstance(recruitment, Recruitment) else Recruitment(**recruitment)
        )
        self.season = as_range(season, "season", positive=True)
        self.plus_group = bool(plus_group)
        self.prior = None if prior is None else as_prior(prior, self.ages)
        self.surveys = as_surveys(surveys, self.ages)
        self.catch_outputs = slice(1 + self.ages)
        if self.season.max > 1:
            raise InputError(f"season is {self.season}; give the fished share of a step, at most 1")
        if plus_group and self.ages < 2:
            raise InputError("plus_group needs at least two ages; add an age, or set it to false")
        if any(m.min == 0 < m.max for m in self.by_age["mortality"]):
            raise InputError("mortality: a range may not start at 0; give a small min above 0")

    def _add_yearly(self, tables: Mapping[str, Any]) -> None:
        added = {name: YearlyValues(name, table, self.ages) for name, table in tables.items()}
        self.yearly = self.yearly | added
        self.by_age = self.by_age | {name: table.envelope() for name, table in added.items()}

    def _copy(self) -> AgeStructuredModel:
        other = copy.copy(self)
        for cached in ("_prior_box", "_transitions", "_channels", "unknowns"):
            vars(other).pop(cached, None)
        return other

    def absorb(self, series: Series) -> tuple[AgeStructuredModel, Series]:
        """Move columns such as `mortality_1` from a series into a copy of the model."""
        tables, rest = split_biology(series, self.ages)
        if not tables:
            return self, series
        other = self._copy()
        other._add_yearly(tables)
        return other, rest

    def step(self, box: Any, effort: Any) -> Interval:
        """The inclusion function of F: the next state, for every deviation and unknown constant."""
        return age_inclusion.enclose_step(self, box, effort)

    def output(self, box: Any, effort: Any) -> Interval:
        """The inclusion function of H: the reported catch, for every deviation and unknown."""
        return age_inclusion.enclose_output(self, box, effort)

    def invariant_box(self, effort: Any = 0) -> Interval:
        """The paper's Ω: a box that no stock leaves while effort is at least this."""
        return age_inclusion.find_invariant_box(self, effort)

    def prior_box(self) -> Interval:
        """The declared prior, or else the box that is invariant for every effort."""
        return self._prior_box

    @functools.cached_property
    def _prior_box(self) -> Interval:
        return age_inclusion.default_prior(self) if self.prior is None else to_box(self.prior)

    def replace(
        self, *, prior: Any = None, deviations: Mapping[str, Any] | None = None
    ) -> AgeStructuredModel:
        """A copy with another prior or other deviations."""
        other = self._copy()
        if prior is not None:
            other.prior = as_prior(prior, self.ages)
        if deviations is not None:
            other.deviations = as_deviations(deviations, self.ages)
        return other

    def nominal(self) -> AgeStructuredModel:
        """The same model and prior with every deviation equal to 1."""
        if self.fishing_mortality is not None:
            raise InputError(
                "a best fit needs an effort and a catchability, not a range of fishing "
                "mortality; use bounded-error"
            )
        return self.replace(deviations={}, prior=self.prior_box()) if self.deviations else self

    def loosened(self) -> dict[str, AgeStructuredModel]:
        def wider(ranges: Sequence[Range]) -> tuple[Range, ...]:
            return tuple(Range(r.min / 2, r.max * 2) for r in ranges)

        box = self.prior_box()
        models = {"prior": self.replace(prior={"upper": 100 * box.hi + box.hi.max()})}
        for name, count in deviation_counts(self.ages).items():
            if name == "fishing" and self.fishing_mortality is not None:
                models["fishing_mortality"] = other = self.replace(prior=box)
                other.fishing_mortality = wider(self.fishing_mortality)
            else:
                changed = {name: wider(self.deviations.get(name, (ONE,) * count))}
                models[f"deviations.{name}"] = self.replace(
                    deviations=self.deviations | changed, prior=box
                )
        for name, survey in self.surveys.items():
            models[f"surveys.{name}.deviation"] = other = self.replace(prior=box)
            other.surveys = self.surveys | {
                name: dataclasses.replace(survey, deviation=wider(survey.deviation))
            }
        return models

    def with_catch_error(self, error: Fraction) -> AgeStructuredModel:
        counts = {"catch": 1, "catch_at_age": self.ages}
        wider = {
            name: [self.deviation(name, age).with_error(error) for age in range(count)]
            for name, count in counts.items()
        }
        return self.replace(deviations={**self.deviations, **wider}, prior=self.prior_box())

    def deviation(self, name: str, age: int = 0) -> Range:
        if name == "fishing" and self.fishing_mortality is not None:
            return self.fishing_mortality[age]
        return self.deviations[name][age] if name in self.deviations else ONE

    @property
    def state_names(self) -> tuple[str, ...]:
        return tuple(f"age_{age}" for age in range(1, self.ages + 1))

    @property
    def quantity_names(self) -> tuple[str, ...]:
        return (*self.state_names, "total", "spawning", *["biomass"] * ("weight" in self.by_age))

    @property
    def default_horizon(self) -> int:
        # Measured in benchmarks/horizon.py. These make each step of a window far dearer.
        is_dear = "fishing" in self.deviations or self.fishing_mortality or self.unknowns
        return fitting_horizon(self, 8 if is_dear else max(12, self.ages + 2))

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
        for name, ranges in lists.items():
            values[name] = list(map(convert, parameter_names(name, ranges, first=1), ranges))
        return values

    @functools.cached_property
    def _transitions(self) -> dict[bool, Transition]:
        return {}

    def transition(self, *, uncertain_inputs: bool) -> Transition:
        if uncertain_inputs not in self._transitions:
            self._transitions[uncertain_inputs] = age_step.trace_transition(
                self, uncertain_inputs=uncertain_inputs
            )
        return self._transitions[uncertain_inputs]

    def yearly_bounds(self, time: Fraction) -> Floats:
        return np.array(
            [value.bounds for table in self.yearly.values() for value in table.at(time)]
        )

    def input_ranges(self, row: Observation) -> list[Range]:
        if not row.inputs and self.fishing_mortality is not None:
            return [ONE]
        if len(row.inputs) != 1 or len(row.outputs) > 1 or row.inputs[0].min < 0:
            raise InputError(
                "this model needs one effort of 0 or more, and one catch, at time "
                f"{time_label(row.time)}; "
                "give the effort or a range for it, or declare fishing_mortality in the model"
            )
        return list(row.inputs)

    @functools.cached_property
    def _channels(self) -> dict[str, age_readings.Channel]:
        return age_readings.channels(self)

    def output_bounds(self, row: Observation) -> Floats:
        return age_readings.output_bounds(self._channels, row, self.ages)

    def respond(
        self, state: Sequence[Term], parameters: Sequence[Term], row: Observation
    ) -> tuple[list[Term], list[Term]]:
        """The noise-free outputs of one row, and the next state."""
        return age_step.respond(self, state, parameters, row)

    def draw_step(
        self,
        state: Floats,
        row: Observation,
        constants: Mapping[str, float],
        draw: Callable[[Range], float],
    ) -> tuple[list[float], list[float], dict[str, float]]:
        """One step in floats: the next state, the reported catch, and every other reading."""
        return age_step.draw_step(self, state, row, constants, draw)

    def true_quantities(
        self, state: Floats, constants: Mapping[str, float], time: Fraction
    ) -> list[float]:
        return equations.quantities(list(state), age_step.float_values(self, constants, time))

    def assumptions(self) -> list[str]:
        """What the guarantee rests on, in words."""
        lines = [
            f"{self.ages} ages{' with a plus group' * self.plus_group}, "
            f"recruitment {self.recruitment}"
        ]
        origin = (
            "the declared prior"
            if self.prior
            else "the default prior, a box that is invariant for every effort"
        )
        lines.append(f"the first state lies in {origin}: {self.prior_box():.4}")
        if self.prior is None and self._has_unlimited_ranged_recruitment():
            lines.append(
                "recruitment has no upper limit over its ranges, so the default prior need not "
                "hold that of narrower ranges; declare a prior to compare the two"
            )
        lines += [f"{name} is constant, within {value}" for name, value in self.unknowns.items()]
        lines += [describe(name, ranges) for name, ranges in self.deviations.items()]
        if self.fishing_mortality is not None:
            lines.append(
                f"each year's fishing mortality is within {list_ranges(self.fishing_mortality)}, "
                "times any effort given"
            )
        lines += [f"survey {name}: {survey}" for name, survey in self.surveys.items()]
        lines += [
            f"{name} is exactly as given for each year from {time_label(table.times[0])} to "
            f"{time_label(table.times[-1])}, and unchanged before and after"
            for name, table in self.yearly.items()
        ]
        names = ("recruitment", *["fishing"] * (self.fishing_mortality is None), "survival")
        exact = [name for name in names if name not in self.deviations]
        if exact:
            lines.append(f"no deviation in {', '.join(exact)}: the equations hold exactly")
        kinds = {"catch": "total catch", "catch_at_age": "catch at age"}
        if printed := [words for name, words in kinds.items() if name not in self.deviations]:
            lines.append(
                f"any {' or '.join(printed)} is right to its last printed digit, "
                "and to no better than 1e-12 of its value"
            )
        return lines

    def _has_unlimited_ranged_recruitment(self) -> bool:
        is_ranged = not all(value.is_known for value in self.recruitment.parameters.values())
        return is_ranged and self.recruitment(Interval(0, np.inf)).hi == np.inf

    def __repr__(self) -> str:
        return f"<AgeStructuredModel of {self.ages} ages, {self.recruitment}>"


def _count_ages(given: Mapping[str, Any]) -> int:
    for name, value in given.items():
        for candidate in value.values() if isinstance(value, Mapping) else [value]:
            if is_sequence(candidate):
                if not 1 <= len(candidate) <= MAX_AGES:
                    raise InputError(f"{name} has {len(candidate)} ages; give from 1 to {MAX_AGES}")
                return len(candidate)
    raise InputError(
        "the number of ages is unknown; give fecundity as a list with one value for each age"
    )
