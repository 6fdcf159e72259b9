"""What the estimator needs of a model, and what its other users need besides."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol, TypeGuard, runtime_checkable

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.noise import Pick
from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation, RangeReading, Series
from intervalobs.data.vector_noise import EXACT_READINGS
from intervalobs.errors import InputError
from intervalobs.expression.graph import Term
from intervalobs.models.tracer import Amount, TracedStep, WindowTracer
from intervalobs.models.transition import Transition


class RowFormat(NamedTuple):
    """How a user writes a model's rows."""

    inputs: str = "inputs"
    """The argument of `Series` that takes the inputs. `effort` refuses negative values."""
    outputs: str = "outputs"
    """Likewise for the outputs. `catch` refuses negative values."""
    has_one_input: bool = True
    """If so, a pair of numbers is a range, and not two inputs."""
    is_continuous: bool = False
    """Whether rows may be any time apart, and not just 1."""

    def require_duration(self, duration: Fraction) -> None:
        if duration != 1 and not self.is_continuous:
            raise InputError("a discrete-time model takes steps of 1; leave out interval")


class SteppedModel(Protocol):
    """A model that goes from one time to the next. The estimator needs nothing more."""

    @property
    def state_names(self) -> tuple[str, ...]: ...

    @property
    def quantity_names(self) -> tuple[str, ...]:
        """What is reported for each time, the states first."""

    @property
    def unknowns(self) -> Mapping[str, Range]:
        """The unknown constants by name."""

    @property
    def default_horizon(self) -> int: ...

    @property
    def row_format(self) -> RowFormat: ...

    def prior_box(self) -> Interval: ...

    def transition(self, *, uncertain_inputs: bool) -> Transition: ...

    def input_ranges(self, row: Observation) -> list[Range]: ...

    def output_bounds(self, row: Observation) -> Floats:
        """Where the row puts each noise-free output; the whole line if it is missing."""

    def assumptions(self) -> list[str]:
        """What the guarantee rests on, in words."""


@runtime_checkable
class AlignsWithSeries(Protocol):
    """A model that has to see a whole series before it takes the rows one by one."""

    def aligned_with(self, series: Series) -> tuple[SteppedModel, Series]:
        """The model and the rows that the estimator is to use."""


@runtime_checkable
class DescribesRows(Protocol):
    """A model that declares more kinds of reading than a series need have."""

    def assumptions_for(self, rows: Sequence[Observation]) -> list[str]:
        """The assumptions that bear on these rows."""


class Fittable(SteppedModel, Protocol):
    """What least squares needs."""

    def nominal(self) -> Fittable:
        """The same model with no noise."""

    def noise_free_step(
        self, state: Sequence[Term], parameters: Sequence[Term], row: Observation
    ) -> tuple[list[Term], list[Term]]:
        """The outputs of one row, and the next state."""


@runtime_checkable
class Diagnosable(Protocol):
    """What explaining a contradiction needs."""

    def loosened(self) -> Mapping[str, SteppedModel]:
        """For each assumption, the model with only that one made much weaker."""

    def with_output_error(self, error: Fraction) -> SteppedModel:
        """The model with its readings also allowed to be off by this share."""


class RandomModel(SteppedModel, Protocol):
    """What bounds with a probability need, of a model with standard deviations."""

    @property
    def is_random(self) -> bool: ...

    @property
    def errors_per_step(self) -> int:
        """No step has more normal errors than this, nor have the constants together."""

    @property
    def has_random_constants(self) -> bool: ...

    def boxed(self, z: float) -> SteppedModel:
        """A model with hard limits only, which holds whenever every |ε| is at most z."""

    def typical_start(self) -> Floats:
        """A guess at the first state, from the model alone."""

    def suits_logs(self, rows: Sequence[Observation], first: Floats | None) -> bool:
        """Whether to trace these rows in logarithms, from a state with these bounds.

        True only if all those logarithms exist. Without bounds, whether it might be.
        """

    def trace_start(self, tracer: WindowTracer, bounds: Floats, *, is_first: bool) -> list[Amount]:
        """The state of a window's first time, which may be the first of the series."""

    def trace_step(
        self,
        tracer: WindowTracer,
        state: Sequence[Amount],
        constants: Sequence[Term],
        row: Observation,
        bounds: Floats,
    ) -> TracedStep:
        """One row, from a time whose quantities are known to be within these bounds."""


def is_random(model: object) -> TypeGuard[RandomModel]:
    return bool(getattr(model, "is_random", False))


class Simulable(SteppedModel, Protocol):
    """What simulation needs."""

    def draw_step(
        self, state: Floats, row: Observation, constants: Mapping[str, float], draw: Pick
    ) -> tuple[list[float], list[float], dict[str, float]]:
        """One step in floats: the next state, the outputs, and any further readings by name."""

    def true_quantities(
        self, state: Floats, constants: Mapping[str, float], time: Fraction
    ) -> list[float]: ...


def aligned(model: SteppedModel, series: Series) -> tuple[SteppedModel, Series]:
    if isinstance(model, AlignsWithSeries):
        return model.aligned_with(series)
    return model, series


def assumptions_for(model: SteppedModel, rows: Sequence[Observation]) -> list[str]:
    lines = model.assumptions_for(rows) if isinstance(model, DescribesRows) else model.assumptions()
    are_ranges = {isinstance(reading, RangeReading) for row in rows for reading in row.readings}
    if are_ranges == {True} and EXACT_READINGS in lines:
        lines.remove(EXACT_READINGS)
    if True in are_ranges:
        lines.append("a reading given as a range lies in that range, and any noise adds to it")
    return lines


def has_constraints(model: object) -> bool:
    return getattr(model, "constraints", None) is not None


def is_fittable(model: object) -> TypeGuard[Fittable]:
    # isinstance would evaluate every property, and some of them trace the model.
    return hasattr(model, "noise_free_step")


def require_fittable(model: object) -> Fittable:
    if not is_fittable(model):
        raise InputError(
            "this needs an AgeStructuredModel or a DiscreteModel, as from load_model(path)"
        )
    return model
