"""The age-structured stock of Guiro, Iggidr and Ngom (2009), with deviations and a plus group."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.deviations import as_deviations, as_noises, as_written, deviation_counts
from intervalobs.data.noise import Noise, Pick, factors_of
from intervalobs.data.ranges import ONE, Range, as_prior, as_range, as_ranges
from intervalobs.data.series import Observation
from intervalobs.errors import InputError
from intervalobs.expression.graph import Term
from intervalobs.models.age import drawing, inclusion, noise_free, random_step
from intervalobs.models.age import step as age_step
from intervalobs.models.age.arguments import MAX_AGES as MAX_AGES
from intervalobs.models.age.arguments import (
    as_first_age,
    as_same_fishing_from,
    as_span_of_ages,
    as_spawning_shares,
    as_units,
    count_ages,
)
from intervalobs.models.age.assumptions import list_assumptions
from intervalobs.models.age.recruitment import Recruitment
from intervalobs.models.age.stepped import SteppedStock
from intervalobs.models.age.surveys import as_surveys
from intervalobs.models.interface import RowFormat
from intervalobs.models.released import ReleasedMembers
from intervalobs.models.tracer import Amount, TracedStep, WindowTracer
from intervalobs.models.window_size import fitting_horizon


class AgeStructuredModel(SteppedStock, ReleasedMembers):
    """Numbers at age under fishing. The arguments are the keys of a model file.

    A parameter given as a `Range` is an unknown constant. `deviations` maps `catch`,
    `catch_at_age`, `recruitment`, `fishing` or `survival` to the (min, max) of that factor,
    or to a `LogNormal`.
    `fishing_mortality`, a (min, max) for F, takes the place of catchability and effort. The
    ages from `same_fishing_from` on then share one F in each year.
    `yearly` maps a parameter's name to its values at age by year. `first_age` is the true age of
    the youngest class, and so the lag of recruitment. `spawning_time` maps `fishing` and
    `mortality` to their shares that come before spawning. `name` and `units` are for reports.
    """

    row_format = RowFormat(inputs="effort", outputs="catch")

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
        first_age: int | None = None,
        spawning_time: Mapping[str, Any] | None = None,
        mean_fishing_ages: Sequence[int] | None = None,
        name: str | None = None,
        units: Mapping[str, str] | None = None,
        same_fishing_from: int | None = None,
    ) -> None:
        self.name = None if name is None else str(name)
        self.units = as_units(units)
        given = {"fecundity": fecundity, "catchability": catchability, "mortality": mortality}
        given |= {"weight": weight, "catch_weight": catch_weight}
        tables = {
            name: table for name, table in (yearly or {}).items() if isinstance(table, Mapping)
        }
        self.ages = count_ages(
            given | {f"yearly.{k}": next(iter(v.values()), None) for k, v in tables.items()}
        )
        self.by_age = {k: as_ranges(v, self.ages, k) for k, v in given.items() if v is not None}
        self.first_age = as_first_age(first_age)
        self.mean_fishing_ages = as_span_of_ages(mean_fishing_ages, self.true_ages)
        self.by_age |= as_spawning_shares(spawning_time, self.ages)
        self.yearly = {}
        self._add_yearly(yearly or {})
        self.noises = as_deviations(deviations, self.ages)
        self.free_fishing = None
        if fishing_mortality is not None:
            if catchability is not None or "fishing" in self.noises:
                raise InputError(
                    "fishing_mortality takes the place of catchability and deviations.fishing; "
                    "remove one or the other"
                )
            self.free_fishing = as_noises(fishing_mortality, self.ages, "fishing_mortality")
            if any(noise.is_random for noise in self.free_fishing):
                raise InputError("fishing_mortality takes hard limits only; give its min and max")
            self.by_age["catchability"] = (ONE,) * self.ages
        self.same_fishing_from = as_same_fishing_from(
            same_fishing_from, self.true_ages, self.fishing_mortality
        )
        for key in ("fecundity", "catchability", "mortality"):
            if key not in self.by_age:
                raise InputError(f"{key} is missing; give one number, or one for each age")
        if recruitment is None:
            raise InputError("recruitment is missing; give its law, alpha and beta")
        self.recruitment = (
            recruitment if isinstance(recruitment, Recruitment) else Recruitment(**recruitment)
        )
        self.season = as_range(season, "season", positive=True)
        self.plus_group = bool(plus_group)
        self.prior = None if prior is None else as_prior(prior, self.ages)
        self.surveys = as_surveys(surveys, self.ages)
        if self.season.max > 1:
            raise InputError(f"season is {self.season}; give the fished share of a step, at most 1")
        if plus_group and self.ages < 2:
            raise InputError("plus_group needs at least two ages; add an age, or set it to false")
        if any(m.min == 0 < m.max for m in self.by_age["mortality"]):
            raise InputError("mortality: a range may not start at 0; give a small min above 0")

    @property
    def deviations(self) -> dict[str, tuple[Any, ...]]:
        """The declared factors by name, each with one range for each age that it applies to."""
        return {name: as_written(noises) for name, noises in self.noises.items()}

    @deviations.setter
    def deviations(self, given: Mapping[str, Any]) -> None:
        self.noises = as_deviations(given, self.ages)

    @property
    def fishing_mortality(self) -> tuple[Range, ...] | None:
        return None if self.free_fishing is None else factors_of(self.free_fishing)

    @fishing_mortality.setter
    def fishing_mortality(self, given: Any) -> None:
        self.free_fishing = (
            None if given is None else as_noises(given, self.ages, "fishing_mortality")
        )

    @property
    def default_horizon(self) -> int:
        if self.is_random:
            if self.free_fishing and self.surveys:
                # With F free, earlier years say little more, and they loosen the relaxation.
                return 2
            # Each window stands nearly alone, so with totals it has to see every cohort.
            return 6 if self.surveys or "catch_at_age" in self.noises else max(8, self.ages)
        # Measured in benchmarks/horizon.py. These make each step of a window far slower.
        if "fishing" in self.noises or self.free_fishing or self.unknowns:
            return fitting_horizon(self, 8)
        # Totals tie all the cohorts together, so the cost grows with the fourth power of the size.
        return fitting_horizon(self, max(12, self.ages + 2), columns=800)

    def assumptions(self) -> list[str]:
        """What the guarantee rests on, in words."""
        return list_assumptions(self, self.prior_box())

    def assumptions_for(self, rows: Sequence[Observation]) -> list[str]:
        """The `assumptions`, without those on readings that these rows lack."""
        return list_assumptions(self, self.prior_box(), rows)

    def with_mean_fishing(self) -> AgeStructuredModel:
        """A copy that has the quantity `mean_fishing`, over all ages unless some were declared."""
        return self._with(mean_fishing_ages=self.mean_fishing_ages or self.true_ages)

    def step(self, box: Any, effort: Any) -> Interval:
        """The inclusion function of F: the next state, for every deviation and unknown constant."""
        return inclusion.enclose_step(self, box, effort)

    def output(self, box: Any, effort: Any) -> Interval:
        """The inclusion function of H: the reported catch, for every deviation and unknown."""
        return inclusion.enclose_output(self, box, effort)

    def invariant_box(self, effort: Any = 0) -> Interval:
        """The paper's Ω: a box that no stock leaves while effort is at least this."""
        return inclusion.find_invariant_box(self, effort)

    def replace(
        self, *, prior: Any = None, deviations: Mapping[str, Any] | None = None
    ) -> AgeStructuredModel:
        """A copy with another prior or other deviations."""
        other = self._with()
        if prior is not None:
            other.prior = as_prior(prior, self.ages)
        if deviations is not None:
            other.noises = as_deviations(deviations, self.ages)
        return other

    def nominal(self) -> AgeStructuredModel:
        """The same model and prior with every deviation equal to 1."""
        noise_free.require_one_year_lag(self, "a best fit")
        if self.free_fishing is not None:
            raise InputError(
                "a best fit needs an effort and a catchability, not a range of fishing "
                "mortality; use bounded-error"
            )
        if not self.noises and not self.is_random:
            return self
        return self.replace(deviations={}, prior=self.prior_box()).boxed(0.0)

    def noise_free_step(
        self, state: Sequence[Term], parameters: Sequence[Term], row: Observation
    ) -> tuple[list[Term], list[Term]]:
        """The total catch of one row, and the next state."""
        return noise_free.trace_step(self, state, parameters, row)

    def loosened(self) -> dict[str, AgeStructuredModel]:
        """For each assumption, the model with only that one made much weaker."""
        box = self.prior_box()
        models = {"prior": self.replace(prior={"upper": 100 * box.hi + box.hi.max()})}
        # More noise would otherwise widen a default prior too.
        base = self.replace(prior=box)
        for name in deviation_counts(self.ages):
            wider = tuple(noise.loosened() for noise in self._noises_by_age(name))
            if name == "fishing" and self.free_fishing is not None:
                models["fishing_mortality"] = base._with(free_fishing=wider)
            else:
                models[f"deviations.{name}"] = base._with(noises=self.noises | {name: wider})
        if self.same_fishing_from is not None:
            models["same_fishing_from"] = base._with(same_fishing_from=None)
        for name, survey in self.surveys.items():
            wider = tuple(noise.loosened() for noise in survey.noises)
            surveys = self.surveys | {name: dataclasses.replace(survey, noises=wider)}
            models[f"surveys.{name}.deviation"] = base._with(surveys=surveys)
        return models

    def with_output_error(self, error: Fraction) -> AgeStructuredModel:
        """The model with each catch also allowed to be off by this share."""
        wider = {
            name: tuple(noise.with_error(error) for noise in self._noises_by_age(name))
            for name in ("catch", "catch_at_age")
        }
        return self.replace(prior=self.prior_box())._with(noises=self.noises | wider)

    def _noises_by_age(self, name: str) -> list[Noise]:
        return [self.noise(name, age) for age in range(deviation_counts(self.ages)[name])]

    @property
    def errors_per_step(self) -> int:
        return (self.ages + 1) * (3 + len(self.surveys))

    def typical_start(self) -> Floats:
        return drawing.typical_start(self, self.prior_box())

    def suits_logs(self, rows: Sequence[Observation], first: Floats | None) -> bool:
        return random_step.suits_logs(self, rows, first)

    def trace_start(self, tracer: WindowTracer, bounds: Floats, *, is_first: bool) -> list[Amount]:
        return random_step.trace_start(self, tracer, bounds, is_first=is_first)

    def trace_step(
        self,
        tracer: WindowTracer,
        state: Sequence[Amount],
        constants: Sequence[Term],
        row: Observation,
        bounds: Floats,
    ) -> TracedStep:
        return random_step.Year(self, tracer, state, constants, row).traced(bounds)

    def draw_step(
        self, state: Floats, row: Observation, constants: Mapping[str, float], draw: Pick
    ) -> tuple[list[float], list[float], dict[str, float]]:
        """One step in floats: the next state, the reported catch, and every other reading."""
        year = drawing.draw_year(self, list(state), row, constants, draw)
        return year.next_state, [year.catch], year.columns

    def true_quantities(
        self, state: Floats, constants: Mapping[str, float], time: Fraction
    ) -> list[float]:
        """Those that depend on this time's own fishing are for an effort of 1."""
        values = drawing.float_values(self, constants, time)
        row = Observation(time, (ONE,), ())
        return age_step.quantities(
            self, drawing.undrawn_step(self, list(state), row, values), values
        )

    def __repr__(self) -> str:
        return f"<AgeStructuredModel of {self.ages} ages, {self.recruitment}>"
