"""A discrete-time model of your own, written as plain Python."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.noise import Pick, require_hard_limits
from intervalobs.data.ranges import Range, as_prior, as_range, is_sequence, to_box
from intervalobs.data.series import Observation, time_label
from intervalobs.data.vector_noise import EXACT_READINGS, as_vector_noise
from intervalobs.errors import InputError
from intervalobs.expression import operators as ops
from intervalobs.expression.extension import replay_extended
from intervalobs.expression.function import TracedFunction, call_traced
from intervalobs.expression.graph import Graph, Term
from intervalobs.models.discrete.angles import as_angles
from intervalobs.models.discrete.constraints import Constraints, as_functions
from intervalobs.models.interface import RowFormat
from intervalobs.models.released import ReleasedMembers
from intervalobs.models.tracer import Amount, TracedStep, WindowTracer
from intervalobs.models.transition import Transition, TransitionBuilder
from intervalobs.models.window_size import fitting_horizon
from intervalobs.search.options import require_count

_MOST_DRAWS = 1000


class _OnlyInput(Term):
    """A single input, which may be written u or u[0]."""

    __slots__ = ()

    def __getitem__(self, index: int) -> Term:
        if index not in (0, -1):
            raise InputError(
                f"u[{index}] is read but the model has one input; pass inputs={index + 1} or more"
            )
        return self

    def __iter__(self) -> Any:
        raise InputError("u is unpacked but the model has one input; pass inputs= their number")


def _unchanged(x: Any, *_: Any) -> Any:
    return x


class DiscreteModel(ReleasedMembers):
    """x(k+1) = process_factor·step(x, u) + process_noise, and likewise y(k) from output(x, u).

    A noise is a bound w (meaning ±w) or a (min, max) tuple, and a factor is a (min, max) tuple;
    they may also be `Normal(sd)` and `LogNormal(sd)`. A list gives one for each state or output.
    With `parameters`, a mapping of names to numbers or
    `Range`s, the functions take them as a third argument, p["name"]. `quantities` maps names to
    further functions of x to be bounded. `non_negative` asserts that no state is ever below 0.
    `constraints` is a function of x, or a list of them, whose values are at most 0 at every time.
    `angles` lists the places, from 0, of the outputs that are read modulo 2π.
    With a `step` of None the states are constant, and with unknown parameters there need be none.
    """

    def __init__(
        self,
        step: Callable[..., Any] | None,
        output: Callable[..., Any],
        prior: Any,
        *,
        process_noise: Any = None,
        measurement_noise: Any = None,
        process_factor: Any = None,
        measurement_factor: Any = None,
        parameters: Mapping[str, Any] | None = None,
        inputs: int = 1,
        names: Sequence[str] | None = None,
        quantities: Mapping[str, Callable[..., Any]] | None = None,
        non_negative: bool = False,
        constraints: Callable[..., Any] | Sequence[Callable[..., Any]] | None = None,
        angles: Sequence[int] = (),
    ) -> None:
        require_count(inputs, "inputs", 0)
        if not is_sequence(prior):
            raise InputError("prior needs one (lower, upper) pair for each state")
        size = len(prior)
        self.input_count = inputs
        self.non_negative = non_negative
        self.prior = as_prior(prior, size, signed=not non_negative)
        self.parameters = {
            name: as_range(value, name, signed=True) for name, value in (parameters or {}).items()
        }
        self.unknowns = {
            name: value for name, value in self.parameters.items() if not value.is_known
        }
        if not size and not self.unknowns:
            raise InputError(
                "prior needs one (lower, upper) pair for each state; "
                "a model with no state needs a parameter that is a Range"
            )
        self.state_names = (
            tuple(f"x_{i}" for i in range(1, size + 1)) if names is None else tuple(names)
        )
        self.quantity_names = (*self.state_names, *(quantities or ()))
        all_names = (*self.quantity_names, *self.unknowns)
        if len(self.state_names) != size or len(set(all_names)) != len(all_names):
            raise InputError(
                f"give {size} names, one for each state, that no quantity or parameter shares"
            )
        self._trace(
            _unchanged if step is None else step,
            output,
            list((quantities or {}).values()),
            as_functions(constraints),
        )
        self.process = as_vector_noise("process", process_noise, process_factor, size)
        self.measurement = as_vector_noise(
            "measurement", measurement_noise, measurement_factor, len(self._output.outputs)
        )
        self._angles = as_angles(angles, len(self._output.outputs), is_random=self.is_random)
        self.measurement = self._angles.noise(self.measurement)
        self.row_format = RowFormat(has_one_input=inputs == 1)
        self._transitions: dict[bool, Transition] = {}

    def _trace(
        self,
        step: Callable[..., Any],
        output: Callable[..., Any],
        quantities: list[Callable[..., Any]],
        constraints: list[Callable[..., Any]],
    ) -> None:
        graph = Graph()
        size = len(self.prior)
        leaves = graph.variables(size + self.input_count + len(self.unknowns))
        x, u, constants = np.split(leaves, [size, size + self.input_count])
        values = {name: graph.lift(value.min) for name, value in self.parameters.items()}
        extra = [values | dict(zip(self.unknowns, constants, strict=True))] if values else []
        given = _OnlyInput(graph, u[0].index) if self.input_count == 1 else u
        self._step, self._output = (
            TracedFunction(leaves, call_traced(graph, function, x.copy(), given, *extra))
            for function in (step, output)
        )
        if len(self._step.outputs) != size:
            raise InputError(
                f"step returns {len(self._step.outputs)} values but the prior has {size} states; "
                "return one for each"
            )
        terms = [
            term
            for function in quantities
            for term in call_traced(graph, function, x.copy(), *extra)
        ]
        if len(terms) != len(quantities):
            raise InputError("each of the quantities must return one number")
        self._quantities = TracedFunction(leaves, [*x, *terms])
        limited = [
            term
            for function in constraints
            for term in call_traced(graph, function, x.copy(), *extra)
        ]
        self.constraints = Constraints([*x, *constants], limited) if limited else None
        used = graph.ancestors([*self._step.outputs, *self._output.outputs])
        self._reads_inputs = any(
            term.index in used for term in leaves[size : size + self.input_count]
        )

    def step(self, box: Any, inputs: Any = ()) -> Interval:
        """Enclose the next state, for all noise and unknown constants."""
        return self.process.enclose(self._step(self._arguments(box, inputs)))

    def output(self, box: Any, inputs: Any = ()) -> Interval:
        """Enclose the measured outputs, for all noise and unknown constants."""
        return self.measurement.enclose(self._output(self._arguments(box, inputs)))

    def _arguments(self, box: Any, inputs: Any) -> Interval:
        given = [
            as_range(u, "inputs", signed=True)
            for u in (inputs if is_sequence(inputs) else [inputs])
        ]
        return Interval(
            [
                *(as_box(box) if self.prior else ()),
                *(item.interval for item in (*self._inputs(given, ""), *self.unknowns.values())),
            ]
        )

    def _inputs(self, given: Sequence[Range], place: str) -> list[Range]:
        if not self._reads_inputs:
            return [Range(0)] * self.input_count
        if len(given) != self.input_count:
            raise InputError(
                f"the model takes {self.input_count} inputs but got {len(given)}{place}; "
                "give one value for each, or set the model's inputs="
            )
        return list(given)

    @property
    def default_horizon(self) -> int:
        usual = max(10, len(self.prior) + 2)
        return usual if self.is_random else fitting_horizon(self, usual)

    def prior_box(self) -> Interval:
        return to_box(self.prior)

    def _with(self, **changes: Any) -> DiscreteModel:
        other = copy.copy(self)
        vars(other).update(changes, _transitions={})
        return other

    def with_output_error(self, error: Fraction) -> DiscreteModel:
        return self._with(measurement=self.measurement.with_error(error))

    def nominal(self) -> DiscreteModel:
        """The same model with no noise."""
        return self._with(process=self.process.removed(), measurement=self.measurement.removed())

    def loosened(self) -> dict[str, DiscreteModel]:
        widths = [item.max - item.min or abs(item.max) for item in self.prior]
        prior = tuple(
            Range(r.min - 10 * w, r.max + 10 * w) for r, w in zip(self.prior, widths, strict=True)
        )
        weaker = {
            "prior": self._with(prior=prior),
            "process_noise": self._with(process=self.process.loosened([w / 10 for w in widths])),
            "measurement_noise": self._with(measurement=self.measurement.loosened()),
        }
        if self.constraints is not None:
            weaker["constraints"] = self._with(constraints=None)
        return weaker

    def transition(self, *, uncertain_inputs: bool) -> Transition:
        if uncertain_inputs not in self._transitions:
            require_hard_limits(self.is_random, "this")
            builder = TransitionBuilder(
                len(self.prior),
                self.unknowns.values(),
                self.input_count + len(self._angles.places),
                uncertain_inputs=uncertain_inputs,
            )
            inputs, centres = np.split(builder.inputs, [self.input_count])
            leaves = [*builder.states, *inputs, *builder.parameters]
            following = self.process.apply(self._step(leaves), builder.noise)
            self._transitions[uncertain_inputs] = builder.finish(
                self._reported(leaves),
                following,
                self._angles.centred(self._output(leaves), list(centres)),
                floor=0.0 if self.non_negative else -math.inf,
                fallible_outputs=slice(None),
                constraints=self._constrained(builder.states, builder.parameters),
            )
        return self._transitions[uncertain_inputs]

    def _constrained(self, state: Sequence[Term], constants: Sequence[Term]) -> list[Term]:
        """The terms that are at most 0."""
        return [] if self.constraints is None else self.constraints.terms([*state, *constants])

    def _reported(self, leaves: Sequence[Term]) -> list[Term]:
        """The quantities. A state at which one is undefined is still a possible state."""
        anywhere = [(0.0 if self.non_negative else -math.inf, math.inf)] * len(self.prior)
        unknowns = [item.bounds for item in self.unknowns.values()]
        box = [*anywhere, *[(0.0, 0.0)] * self.input_count, *unknowns]
        if self._quantities.enclose(box)[1] == ops.PARTIAL:
            return replay_extended(self._quantities, leaves)
        return list(self._quantities(leaves))

    has_random_constants = False

    @property
    def is_random(self) -> bool:
        return self.process.is_random or self.measurement.is_random

    @property
    def errors_per_step(self) -> int:
        return 2 * (len(self.process.components) + len(self.measurement.components))

    def boxed(self, z: float) -> DiscreteModel:
        return self._with(process=self.process.boxed(z), measurement=self.measurement.boxed(z))

    def typical_start(self) -> Floats:
        return np.array([side.middle for side in self.prior])

    def suits_logs(self, rows: Sequence[Observation], first: Floats | None) -> bool:
        """A user's formulas are taken as they are written."""
        return False

    def trace_start(self, tracer: WindowTracer, bounds: Floats, *, is_first: bool) -> list[Amount]:
        return [tracer.start(place, bounds[place]) for place in range(len(self.prior))]

    def trace_step(
        self,
        tracer: WindowTracer,
        state: Sequence[Amount],
        constants: Sequence[Term],
        row: Observation,
        bounds: Floats,
    ) -> TracedStep:
        values = [tracer.graph.lift(part.level) for part in state]
        for place, part in enumerate(state):
            tracer.limit(part, bounds[place])
            if self.non_negative:
                tracer.limit(part, (0.0, math.inf))
        for term in self._constrained(values, constants):
            tracer.limit(Amount(term), (-math.inf, 0.0))
        leaves = [*values, *map(tracer.noise, self._given_inputs(row)), *constants]
        outputs = self._output(leaves)
        for i, reading in enumerate(row.outputs):
            if reading is not None:
                noise = self.measurement.components[i]
                key = row.time, "measurement", i
                tracer.read(key, Amount(outputs[i]), noise, reading, non_negative=False)
                tracer.watched.append(outputs[i])
        tracer.watched += values
        following = [
            Amount(noise.apply(value, tracer.picker((row.time, "process", i))))
            for i, (noise, value) in enumerate(
                zip(self.process.components, self._step(leaves), strict=True)
            )
        ]
        return TracedStep(self._reported(leaves), outputs[0], following)

    def input_ranges(self, row: Observation) -> list[Range]:
        """The row's inputs, and then the centre of each angle's reading."""
        if not self._angles.places:
            return self._given_inputs(row)
        return [*self._given_inputs(row), *self._angles.centres(self.measurement.true_values(row))]

    def _given_inputs(self, row: Observation) -> list[Range]:
        return self._inputs(row.inputs, f" at time {time_label(row.time)}")

    def output_bounds(self, row: Observation) -> Floats:
        return self._angles.centred_bounds(self.measurement.true_values(row))

    def noise_free_step(
        self, state: Sequence[Term], parameters: Sequence[Term], row: Observation
    ) -> tuple[list[Term], list[Term]]:
        """The noise-free outputs of one row, and the next state."""
        leaves = [
            *state,
            *(u.min if u.is_known else u.interval for u in self._given_inputs(row)),
            *parameters,
        ]
        return self._angles.nearest_to_readings(self._output(leaves), row), self._step(leaves)

    def draw_step(
        self,
        state: Floats,
        row: Observation,
        constants: Mapping[str, float],
        draw: Pick,
    ) -> tuple[list[float], list[float], dict[str, float]]:
        """One step in floats: the next state, the measured outputs, and no other readings."""
        leaves = [*state, *map(draw, self._given_inputs(row)), *constants.values()]
        following, outputs = (function(leaves).mid for function in (self._step, self._output))
        drawn = self._draw_next(following, constants, draw)
        return drawn, self._angles.as_read(self.measurement.apply(outputs, draw)), {}

    def _draw_next(self, exact: Floats, constants: Mapping[str, float], draw: Pick) -> list[float]:
        """Draw again while a constraint is broken, unless that would change a stated law."""
        state = self.process.apply(list(exact), draw)
        if self.constraints is None or self.process.is_random:
            return state
        for _ in range(_MOST_DRAWS):
            if self.constraints.first_broken([*state, *constants.values()]) is None:
                break
            state = self.process.apply(list(exact), draw)
        return state

    def true_quantities(
        self, state: Floats, constants: Mapping[str, float], time: Fraction
    ) -> list[float]:
        if self.constraints is not None:
            self.constraints.require_met([*state, *constants.values()], time)
        return list(self._quantities([*state, *[0.0] * self.input_count, *constants.values()]).mid)

    def assumptions(self) -> list[str]:
        """What the guarantee rests on, in words."""
        return [
            *([f"the first state lies in the prior: {self.prior_box():.4}"] if self.prior else []),
            *(["no state is ever negative"] if self.non_negative else []),
            *([] if self.constraints is None else [self.constraints.describe()]),
            *(f"{name} is constant, within {value}" for name, value in self.unknowns.items()),
            self.process.describe() or "no process noise: the step holds exactly",
            self.measurement.describe() or EXACT_READINGS,
            *self._angles.describe(),
        ]

    def __repr__(self) -> str:
        return f"<DiscreteModel of {', '.join(self.state_names or self.unknowns)}>"
