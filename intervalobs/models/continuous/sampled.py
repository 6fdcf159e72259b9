"""A continuous model as the estimator sees it: one linear step from each sample to the next."""

from __future__ import annotations

import copy
import dataclasses
import itertools
import math
from collections.abc import Callable, Mapping
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.noise import require_hard_limits
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation, Series, time_label
from intervalobs.data.vector_noise import EXACT_READINGS, VectorNoise
from intervalobs.errors import InputError
from intervalobs.models.continuous.domains import Box, Triangle
from intervalobs.models.continuous.effort import Schedule
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.models.interface import RowFormat
from intervalobs.models.transition import Transition, TransitionBuilder
from intervalobs.models.window_size import fitting_horizon


class SampledModel:
    """Its outputs are the readings, then each next value less a linear map of this step's."""

    def __init__(self, flow: ContinuousModel) -> None:
        require_hard_limits(flow.measurement.is_random, "a bound in continuous time")
        self.flow = flow
        self.prior = flow.prior or flow.domain
        self.measurement = flow.measurement
        self.state_names = flow.state_names
        self.unknowns = flow.unknowns
        self.quantity_names = (*flow.state_names, "total")
        self._reading_count = len(flow.traced_output.outputs)
        self.is_total = flow.sampling == "total"
        self._transitions: dict[bool, Transition] = {}
        if not np.isfinite(self.prior.hull.to_pairs()).all():
            raise InputError(
                "the domain is unbounded, so it cannot serve as the prior; give a prior"
            )

    @property
    def default_horizon(self) -> int:
        return fitting_horizon(self, 45)

    @property
    def row_format(self) -> RowFormat:
        if not self.flow.is_fishery:
            return RowFormat(is_continuous=True)
        # Added noise can take a reported catch below 0.
        may_be_negative = self.measurement.offsets[0].min < 0
        outputs = "outputs" if may_be_negative else "catch"
        return RowFormat(inputs="effort", outputs=outputs, is_continuous=True)

    def prior_box(self) -> Interval:
        return self.prior.hull

    @property
    def greatest_first_total(self) -> float:
        return Interval(self.prior.total).hi if isinstance(self.prior, Triangle) else math.inf

    @property
    def starts_in_domain(self) -> bool:
        return self.prior == self.flow.domain or self.flow.domain.contains(self.prior.hull)

    def aligned_with(self, series: Series) -> tuple[SampledModel, Series]:
        """Give each row the time to the next; the last lasts as long as the one before it."""
        gaps = [later.time - row.time for row, later in itertools.pairwise(series)]
        durations = [*gaps, gaps[-1]] if gaps else [series[0].duration]
        rows = (
            dataclasses.replace(row, duration=gap)
            for row, gap in zip(series, durations, strict=True)
        )
        return self, Series.from_rows(rows)

    def transition(self, *, uncertain_inputs: bool) -> Transition:
        if uncertain_inputs not in self._transitions:
            size = self.flow.size
            moving = size + self._reading_count if self.is_total else size
            width = len(self.flow.traced_field.inputs)
            builder = TransitionBuilder(
                size,
                self.unknowns.values(),
                inputs=1,
                uncertain_inputs=uncertain_inputs,
                coefficients=moving * width,
            )
            now = [*builder.states, *builder.inputs, *builder.parameters]
            later = builder.graph.variables(moving)
            residuals = later - builder.coefficients.reshape(moving, width) @ np.array(now)
            outputs = list(later[size:]) if self.is_total else self.flow.traced_output(now)
            quantities = [*builder.states, builder.states.sum()]
            self._transitions[uncertain_inputs] = builder.finish(
                quantities,
                list(later[:size]),
                [*outputs, *residuals],
                floor=-math.inf,
                fallible_outputs=slice(self._reading_count),
            )
        return self._transitions[uncertain_inputs]

    def input_ranges(self, row: Observation) -> list[Range]:
        """The row's effort, or else the model's."""
        effort = self.flow.effort
        start = row.time
        if len(row.inputs) > 1:
            raise InputError(
                f"time {time_label(start)} has {len(row.inputs)} inputs; give one effort"
            )
        if row.inputs or effort.course is None:
            return list(row.inputs) or [effort.limits]
        if not isinstance(effort.course, Schedule) or any(
            float(start) < time < float(start + row.duration) for time in effort.breaks
        ):
            raise InputError(
                f"the effort is not constant from time {time_label(start)} to the next; give an "
                "effort in each row, and a row, with no catch if need be, wherever it changes"
            )
        return [effort.course.level(float(start))]

    def output_bounds(self, row: Observation) -> Floats:
        return self.measurement.true_values(row)

    def _with(self, **changes: Box | VectorNoise) -> SampledModel:
        other = copy.copy(self)
        vars(other).update(changes)
        return other

    def loosened(self) -> dict[str, SampledModel]:
        models = {"the catch's noise": self._with(measurement=self.measurement.loosened())}
        hull = self.prior.hull
        wider = (hull + Interval(-1, 1) * hull.width) & Interval(
            np.where(hull.lo >= 0, 0, -math.inf), math.inf
        )
        models["the prior"] = self._with(
            prior=Box(tuple(map(Fraction, wider.lo)), tuple(map(Fraction, wider.hi)))
        )
        return models

    def with_output_error(self, error: Fraction) -> SampledModel:
        return self._with(measurement=self.measurement.with_error(error))

    def draw_step(
        self,
        state: Floats,
        row: Observation,
        constants: Mapping[str, float],
        draw: Callable[[Range], float],
    ) -> tuple[list[float], list[float], dict[str, float]]:
        """One step in floats: the next state, the readings, and no others."""
        from scipy.integrate import solve_ivp

        now = [*state, draw(self.input_ranges(row)[0]), *constants.values()]
        field = self.flow.extended_field(with_totals=True)
        start = [*now, *[0.0] * self._reading_count]
        solution = solve_ivp(
            lambda _, x: field.at(x),
            (0, float(row.duration)),
            start,
            "DOP853",
            rtol=1e-13,
            atol=1e-20,
        )
        end = solution.y[:, -1] if solution.success else np.full(len(start), np.nan)
        outputs = end[len(now) :] if self.is_total else self.flow.traced_output.at(now)
        return list(end[: len(state)]), self.measurement.apply(list(outputs), draw), {}

    def true_quantities(
        self, state: Floats, constants: Mapping[str, float], time: Fraction
    ) -> list[float]:
        return [*state, sum(state)]

    def assumptions(self) -> list[str]:
        """What the guarantee rests on, in words."""
        reading = "the total from its time to the next" if self.is_total else "the rate at its time"
        return [
            f"the first state lies in {'the prior' if self.flow.prior else 'the domain D'}: "
            f"{self.prior}",
            *([] if self.flow.prior else self.flow.domain_caveats),
            "the differential equations hold exactly, with the effort constant from each time to "
            "the next",
            *(f"{name} is constant, within {value}" for name, value in self.unknowns.items()),
            f"each reading is {reading}; the last step is as long as the one before",
            self.measurement.describe() or EXACT_READINGS,
        ]
