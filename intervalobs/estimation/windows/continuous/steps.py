"""The flow from one sample to the next, as boxes and as linear rows."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.exact import enclose_number
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.estimation.windows.interface import StepData
from intervalobs.expression import operators as ops
from intervalobs.expression.function import TracedFunction
from intervalobs.flow.centred import CentredFlow
from intervalobs.flow.faces import follow_faces
from intervalobs.flow.integrator import Integrator
from intervalobs.flow.linearisation import LARGEST_NORM, Lineariser
from intervalobs.flow.path import box_hull, intersect
from intervalobs.models.continuous.sampled import SampledModel

_REDRAW_BELOW = 0.8
_FEWEST_PIECES = 2
_FINE_PIECES = 24
_MOST_PIECES = 4096
_STEPS = 20_000
_SLICES = (2**-2, 2**-5, 2**-10)
_LARGEST = 1e150
# With more error than these shares of a box, the centred form gets help: in the root, in a leaf.
_BENT, _FOLDED = 0.02, 0.15
_STEPS_A_PIECE = 12

_Fixed = tuple[tuple[int, float], ...]


class FlowStep(NamedTuple):
    """What is proved of the time from one sample to the next, for solutions from `start`.

    Its boxes hold the states, the effort, the unknown constants and any totals. For each state and
    total, the end less `matrix` times the start lies in `offset`.
    """

    duration: Fraction
    is_inside: bool
    start: Floats
    end: Floats
    tube: Floats
    matrix: Floats
    offset: Floats
    pieces: int | None = None
    """How many the centred form took."""

    @property
    def totals(self) -> Floats:
        return self.end[self.matrix.shape[1] :]

    def holds(self, start: Floats) -> bool:
        return bool(((self.start[:, 0] <= start[:, 0]) & (start[:, 1] <= self.start[:, 1])).all())

    def is_sharp_for(self, start: Floats) -> bool:
        """Whether a new enclosure from this part of the start would add little."""
        return bool((widths(start) >= _REDRAW_BELOW * widths(self.start)).all())

    def as_rows(self, step: StepData) -> StepData:
        """Fill in the coefficients and limits of the model's linear rows."""
        readings = step.outputs
        if len(self.totals) and np.isfinite(readings).any():
            readings = intersect(readings, self.totals)
        return step._replace(
            outputs=np.concatenate([readings, self.offset]),
            coefficients=self.matrix.reshape(-1, 1).repeat(2, axis=1),
        )

    def error_share(self, end: Floats) -> float:
        """The most that the rows' error is of the width of one of these states, up to 1."""
        errors, whole = widths(self.offset[: len(end)]), widths(end)
        # An error near the rounding is of no account, even beside a box that is a point.
        whole = np.minimum(whole + 1e-9 * np.abs(end[:, 1]) + 1e-300, _LARGEST)
        return float((np.minimum(errors, whole) / whole).max())


def widths(boxes: Floats) -> Floats:
    return boxes[..., 1] - boxes[..., 0]


class _Course(NamedTuple):
    lineariser: Lineariser
    tubes: Floats
    scales: Floats


class Follower:
    """Encloses steps of one model. What it keeps are methods, and never results."""

    def __init__(self, model: SampledModel) -> None:
        self.size = model.flow.size
        self._field = field = model.flow.extended_field(with_totals=model.is_total)
        self._width = len(model.flow.traced_field.inputs)
        self._totals = len(field.inputs) - self._width
        self._moving = [*range(self.size), *range(self._width, len(field.inputs))]
        self._domain = np.full((len(field.inputs), 2), ENTIRE)
        self._domain[: self.size] = model.flow.domain.hull.to_pairs()
        self._fields: dict[_Fixed, TracedFunction] = {(): field}
        self._methods: dict[_Fixed, tuple[Integrator, Lineariser]] = {}
        self._centred: dict[tuple[_Fixed, bool], CentredFlow] = {}

    def start_of(self, states: Floats, inputs: Floats, constants: Floats) -> Floats:
        return np.concatenate([states[: self.size], inputs, constants, np.zeros((self._totals, 2))])

    def follow(self, start: Floats, duration: Fraction, *, is_inside: bool) -> FlowStep:
        """If it `is_inside`, only solutions that stay in D are enclosed."""
        wide, course = self._by_inequalities(start, duration, is_inside)
        return self._with_wide(self._by_centre(wide, start), wide, course)

    def follow_part(self, whole: FlowStep, start: Floats) -> FlowStep:
        """From a part of the start of a step that is known."""
        step = self._by_centre(whole, start)
        if step is not None and self._error_share(step) <= _BENT:
            return step
        wide, course = self._by_inequalities(start, whole.duration, whole.is_inside)
        return _combine(whole, self._with_wide(step, wide, course))

    def _with_wide(
        self, centred: FlowStep | None, wide: FlowStep, course: _Course | None
    ) -> FlowStep:
        """The rows that differential inequalities give are dear, and add nothing to sharp ones."""
        if centred is None or self._error_share(centred) > _BENT:
            wide = self._linearised(wide, course)
        return wide if centred is None else _combine(centred, wide)

    def follow_part_quickly(self, whole: FlowStep, start: Floats) -> FlowStep | None:
        """By the compiled methods alone. None if those give no rows, as at a kink."""
        if self._error_share(whole) > _FOLDED:
            whole = self._by_faces(whole, start)
        step = self._by_centre(whole, start)
        if step is None and self._field.enclose(whole.tube)[1] in (ops.DEFINED, ops.LIPSCHITZ):
            return None
        return step or whole._replace(start=start)

    def _by_faces(self, whole: FlowStep, start: Floats) -> FlowStep:
        field, steps = self._field_with(self._fixed_in(start)), _STEPS_A_PIECE * (whole.pieces or 2)
        path = follow_faces(field, start, whole.duration, 1, whole.tube, steps)
        end, tube = intersect(whole.end, path.ends[-1]), intersect(whole.tube, path.tubes[0])
        return whole._replace(start=start, end=end, tube=tube)

    def _error_share(self, step: FlowStep) -> float:
        return step.error_share(step.end[: self.size])

    def trim_rough_faces(self, flow_step: FlowStep, readings: Floats) -> Floats:
        """The step's start, less slices whose totals are proved to miss the readings.

        A face on which the field is not smooth leaves no linear rows for the readings to act on.
        """
        start = flow_step.start.copy()
        has_total = self._totals and np.isfinite(readings).any()
        if flow_step.matrix.any() or not has_total or not np.isfinite(start).all():
            return start
        for state, side in np.ndindex(self.size, 2):
            end, far = start[state, side], start[state, 1 - side]
            part = start.copy()
            part[state] = end
            if self._field.enclose(part)[1] == ops.SMOOTH:
                continue
            for share in _SLICES:
                cut = part[state, 1 - side] = end + share * (far - end)
                step, _ = self._by_inequalities(part, flow_step.duration, flow_step.is_inside)
                if np.any(widths(intersect(step.totals, readings)) < 0):
                    start[state, side] = cut
                    break
        return start

    def _fixed_in(self, start: Floats) -> _Fixed:
        """Known constants in an exponent are fixed, so that a whole one takes a negative base."""
        return tuple(
            (i, float(start[i, 0]))
            for i in self._field.exponent_inputs
            if self._field.outputs[i].exact == 0 and start[i, 0] == start[i, 1]
        )

    def _field_with(self, fixed: _Fixed) -> TracedFunction:
        if fixed not in self._fields:
            self._fields[fixed] = self._field.with_fixed(dict(fixed))
        return self._fields[fixed]

    def _by_centre(self, whole: FlowStep, start: Floats) -> FlowStep | None:
        if not (np.abs(start) < _LARGEST).all():
            return None
        least, most = start[self.size]
        key = fixed, varies_effort = self._fixed_in(start), most - least > 1e-15 * abs(most)
        if key not in self._centred:
            columns = [i for i in range(self._width) if varies_effort or i != self.size]
            self._centred[key] = CentredFlow(self._field_with(fixed), self._moving, columns)
        # Solutions from a part of a box stay in the tube of the whole.
        found = self._centred[key].follow(start, whole.duration, whole.tube, whole.pieces)
        if found is None:
            return None
        matrix = found.matrix[:, : self._width]
        step = FlowStep(
            *whole[:2], start, found.end, found.tube, matrix, found.offset, found.pieces
        )
        return _combine(whole, step)

    def _by_inequalities(
        self, start: Floats, duration: Fraction, is_inside: bool
    ) -> tuple[FlowStep, _Course | None]:
        """A step with rows of zeros, and its course if that was validated."""
        limits = self._domain if is_inside else np.full_like(self._domain, ENTIRE)
        matrix = np.zeros((len(self._moving), self._width))
        if not np.all(np.abs(start) < _LARGEST):
            return FlowStep(
                duration, is_inside, start, limits, limits, matrix, limits[self._moving]
            ), None
        fixed = self._fixed_in(start)
        if fixed not in self._methods:
            field = self._field_with(fixed)
            self._methods[fixed] = Integrator(field, _STEPS), Lineariser(field)
        integrator, lineariser = self._methods[fixed]
        box = Interval.unchecked(start[:, 0], start[:, 1])
        with np.errstate(all="ignore"):
            motion = float(duration) * np.abs(integrator.field.at(box.mid))
            scales = np.maximum(abs(box).hi, np.nan_to_num(motion))
            is_limited = np.isfinite(limits).all(axis=1)
            typical = np.where(is_limited, np.abs(limits).max(axis=1), 1e-3 * scales.max())
            scales = np.maximum(scales, 0.1 * typical) + 1e-100
            # Pieces must be short for the series, and should move less than the box is wide.
            needed = 1.5 * float(duration) * lineariser.norm(box, scales) / LARGEST_NORM
            wanted = np.nan_to_num(2 * motion / box.width)[: self.size].max()
        pieces = math.ceil(
            max(_FEWEST_PIECES, min(wanted, _FINE_PIECES), needed if needed < _MOST_PIECES else 0)
        )
        grid = np.array([enclose_number(duration * k / pieces) for k in range(pieces + 1)])
        path = integrator.by_inequalities(start, grid)
        if path.times_reached < len(grid):
            path = integrator.by_mean_values(start, grid)
        if path.times_reached < len(grid):
            # The true state is assumed to follow the equations, so a solution is known to exist.
            path = follow_faces(integrator.field, start, duration, pieces, limits)
        tubes, end = intersect(path.tubes, limits), intersect(path.ends[-1], limits)
        tube = box_hull(tubes)
        step = FlowStep(duration, is_inside, start, end, tube, matrix, end[self._moving])
        is_valid = path.times_reached == len(grid) and np.all(widths(tubes) >= 0)
        return step, _Course(lineariser, tubes, scales) if is_valid else None

    def _linearised(self, step: FlowStep, course: _Course | None) -> FlowStep:
        if course is None:
            return step
        lineariser, tubes, scales = course
        pairs = Interval.unchecked(tubes[..., 0], tubes[..., 1])
        affine = lineariser.linearise(pairs, Interval(step.duration / len(tubes)), scales)
        if affine is None:
            return step
        return step._replace(
            matrix=affine.matrix[self._moving, : self._width],
            offset=affine.offset.to_pairs()[self._moving],
        )


def _combine(whole: FlowStep, part: FlowStep) -> FlowStep:
    """Both hold for solutions from the part's start. Of two rows, that of less error is kept."""
    # A row of zeros says no more than the end does.
    errors = [np.where(s.matrix.any(axis=1), widths(s.offset), np.inf) for s in (whole, part)]
    is_kept = (errors[0] < errors[1])[:, None]
    return part._replace(
        end=intersect(whole.end, part.end),
        tube=intersect(whole.tube, part.tube),
        matrix=np.where(is_kept, whole.matrix, part.matrix),
        offset=np.where(is_kept, whole.offset, part.offset),
        pieces=part.pieces or whole.pieces,
    )
