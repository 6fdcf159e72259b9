"""The age-structured stock of Guiro, Iggidr and Ngom (2009), with deviations and a plus group."""

from __future__ import annotations

import copy
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.exact import enclose_number
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.errors import InputError
from intervalobs.expression.graph import Term
from intervalobs.models import age_equations as equations
from intervalobs.models import age_inclusion
from intervalobs.models.deviations import as_deviations, describe, deviation_counts
from intervalobs.models.ranges import ONE, Range, as_prior, as_range, as_ranges, is_sequence, to_box
from intervalobs.models.recruitment import Recruitment
from intervalobs.models.series import Observation, Reading
from intervalobs.models.transition import Transition, TransitionBuilder

MAX_AGES = 100


class AgeStructuredModel:
    """Numbers at age under fishing. The arguments are the keys of a model file.

    A parameter given as a `Range` is an unknown constant. `deviations` maps `catch`,
    `catch_at_age`, `recruitment`, `fishing` or `survival` to the (min, max) of that factor.
    """

    def __init__(
        self,
        fecundity: Any,
        catchability: Any,
        mortality: Any,
        recruitment: Recruitment | Mapping[str, Any],
        *,
        season: Any = 1,
        plus_group: bool = False,
        weight: Any = None,
        catch_weight: Any = None,
        prior: Any = None,
        deviations: Mapping[str, Any] | None = None,
    ) -> None:
        given = {"fecundity": fecundity, "catchability": catchability, "mortality": mortality}
        given |= {"weight": weight, "catch_weight": catch_weight}
        self.ages = _count_ages(given)
        self.by_age = {k: as_ranges(v, self.ages, k) for k, v in given.items() if v is not None}
        self.recruitment = (
            recruitment if isinstance(recruitment, Recruitment) else Recruitment(**recruitment)
        )
        self.season = as_range(season, "season", positive=True)
        self.plus_group = bool(plus_group)
        self.prior = None if prior is None else as_prior(prior, self.ages)
        self.deviations = as_deviations(deviations, self.ages)
        if self.season.max > 1:
            raise InputError(f"season is {self.season}; give the fished share of a step, at most 1")
        if plus_group and self.ages < 2:
            raise InputError("plus_group needs at least two ages; add an age, or set it to false")
        if any(m.min == 0 < m.max for m in self.by_age["mortality"]):
            raise InputError("mortality: a range may not start at 0; give a small min above 0")
        self._transitions: dict[bool, Transition] = {}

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
        other = copy.copy(self)
        other.__dict__.pop("_prior_box", None)
        if prior is not None:
            other.prior = as_prior(prior, self.ages)
        if deviations is not None:
            other.deviations, other._transitions = as_deviations(deviations, self.ages), {}
        return other

    def nominal(self) -> AgeStructuredModel:
        """The same model and prior with every deviation equal to 1."""
        return self.replace(deviations={}, prior=self.prior_box()) if self.deviations else self

    def loosened(self) -> dict[str, AgeStructuredModel]:
        box = self.prior_box()
        models = {"prior": self.replace(prior={"upper": 100 * box.hi + box.hi.max()})}
        for name, count in deviation_counts(self.ages).items():
            wider = [Range(r.min / 2, r.max * 2) for r in self.deviations.get(name, (ONE,) * count)]
            models[f"deviations.{name}"] = self.replace(
                deviations={**self.deviations, name: wider}, prior=box
            )
        return models

    def deviation(self, name: str, age: int = 0) -> Range:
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
        return 8 if "fishing" in self.deviations or self.unknowns else max(12, self.ages + 2)

    @functools.cached_property
    def unknowns(self) -> dict[str, Range]:
        """The unknown constants by name."""
        found: dict[str, Range] = {}
        self.values(found.setdefault)
        return {name: value for name, value in found.items() if not value.is_known}

    def values(self, convert: Callable[[str, Range], Any]) -> equations.Values:
        """The parameters as one kind of number. One range given for all ages has one name."""
        values = {name: convert(name, value) for name, value in self.recruitment.parameters.items()}
        values["season"] = convert("season", self.season)
        for name, ranges in self.by_age.items():
            is_shared = all(item is ranges[0] for item in ranges)
            names = [name if is_shared else f"{name}_{age}" for age in range(1, self.ages + 1)]
            values[name] = list(map(convert, names, ranges))
        return values

    def advance(
        self,
        numbers: Sequence[Any],
        effort: Any,
        values: equations.Values,
        factor: Callable[[str, int], Any],
    ) -> equations.Step:
        """One step on floats or traced values; `factor(name, age)` gives each deviation."""
        rates = [
            equations.rates(
                factor("fishing", age) * (values["catchability"][age] * effort),
                values["mortality"][age],
                values["season"],
                is_immortal=self.by_age["mortality"][age].max == 0,
            )
            for age in range(self.ages)
        ]
        spawning = equations.weighted_sum(values["fecundity"], numbers)
        shape = self.recruitment.shape(spawning, values)
        survivors = [x * rate.survival for x, rate in zip(numbers, rates, strict=True)]
        caught = [x * rate.catch for x, rate in zip(numbers, rates, strict=True)]
        catch = equations.weighted_sum(values.get("catch_weight"), caught)
        following = equations.next_numbers(
            values["alpha"] * shape, survivors, factor, plus_group=self.plus_group
        )
        return equations.Step(rates, spawning, shape, survivors, caught, catch, following)

    def _traced_values(
        self, lift: Callable[[Any], Term], parameters: Sequence[Term]
    ) -> equations.Values:
        unknown = dict(zip(self.unknowns, parameters, strict=True))
        return self.values(
            lambda name, value: unknown[name] if name in unknown else lift(value.min)
        )

    def transition(self, *, uncertain_inputs: bool) -> Transition:
        if uncertain_inputs not in self._transitions:
            self._transitions[uncertain_inputs] = self._trace_transition(uncertain_inputs)
        return self._transitions[uncertain_inputs]

    def _trace_transition(self, uncertain_inputs: bool) -> Transition:
        builder = TransitionBuilder(
            self.ages, self.unknowns.values(), 1, uncertain_inputs=uncertain_inputs
        )
        numbers, values = (
            builder.states,
            self._traced_values(builder.graph.lift, builder.parameters),
        )
        step = self.advance(
            numbers,
            builder.inputs[0],
            values,
            lambda name, age: builder.noise(self.deviation(name, age)),
        )
        builder.hint(step.spawning, [step.shape])
        for x, rate, caught, survivors in zip(
            numbers, step.rates, step.caught, step.survivors, strict=True
        ):
            builder.hint(rate.fishing, [caught, survivors], scale=x)
        quantities = equations.quantities(numbers, values)
        return builder.finish(quantities, step.next_numbers, [step.catch, *step.caught], floor=0.0)

    def input_ranges(self, row: Observation) -> list[Range]:
        if len(row.inputs) != 1 or len(row.outputs) > 1 or row.inputs[0].min < 0:
            raise InputError(
                "this model needs one effort of 0 or more, and one catch, for each time"
            )
        return list(row.inputs)

    def output_bounds(self, row: Observation) -> Floats:
        bounds = np.full((1 + self.ages, 2), ENTIRE)
        if row.outputs and row.outputs[0] is not None:
            bounds[0] = self._true_catch(row.outputs[0], "catch", 0)
        for name, reading in row.columns.items():
            age = name.removeprefix("catch_")
            if not age.isdecimal() or not 1 <= int(age) <= self.ages:
                raise InputError(
                    f"the series has {name} but the model has {self.ages} ages; "
                    "remove that column or add ages"
                )
            bounds[int(age)] = self._true_catch(reading, "catch_at_age", int(age) - 1)
        return bounds

    def _true_catch(self, reading: Reading, name: str, age: int) -> tuple[float, float]:
        """reported = factor·true, solved for the true catch in exact arithmetic."""
        least, greatest = reading.limits(with_rounding=name not in self.deviations)
        factor = self.deviation(name, age)
        upper = enclose_number(greatest / factor.min)[1] if factor.min else math.inf
        return enclose_number(max(least, Fraction(0)) / factor.max)[0], upper

    def respond(
        self, state: Sequence[Term], parameters: Sequence[Term], row: Observation
    ) -> tuple[list[Term], list[Term]]:
        """The noise-free outputs of one row, and the next state."""
        graph, (effort,) = state[0].graph, self.input_ranges(row)
        values = self._traced_values(graph.lift, parameters)
        step = self.advance(
            state,
            graph.lift(effort.min if effort.is_known else effort.interval),
            values,
            equations.no_deviation,
        )
        return [step.catch], step.next_numbers

    def _float_values(self, constants: Mapping[str, float]) -> equations.Values:
        return self.values(lambda name, limits: constants.get(name, limits.middle))

    def draw_step(
        self,
        state: Floats,
        inputs: Sequence[Range],
        constants: Mapping[str, float],
        draw: Callable[[Range], float],
    ) -> tuple[list[float], list[float], list[float]]:
        """One step in floats: the next state, the reported catch, and the reported catch at age."""

        def factor(name: str, age: int) -> float:
            return draw(self.deviation(name, age))

        step = self.advance(list(state), draw(inputs[0]), self._float_values(constants), factor)
        catch = factor("catch", 0) * step.catch
        return (
            step.next_numbers,
            [catch],
            [factor("catch_at_age", age) * x for age, x in enumerate(step.caught)],
        )

    def true_quantities(self, state: Floats, constants: Mapping[str, float]) -> list[float]:
        return equations.quantities(list(state), self._float_values(constants))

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
        lines += [f"{name} is constant, within {value}" for name, value in self.unknowns.items()]
        lines += [describe(name, ranges) for name, ranges in self.deviations.items()]
        exact = [
            name for name in ("recruitment", "fishing", "survival") if name not in self.deviations
        ]
        if exact:
            lines.append(f"no deviation in {', '.join(exact)}: the equations hold exactly")
        if "catch" not in self.deviations:
            lines.append(
                "each catch is right to its last printed digit, "
                "and to no better than 1e-12 of its value"
            )
        return lines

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
