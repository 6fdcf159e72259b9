"""Windows of a continuous model: the flow between samples, as boxes and as linear rows."""

import copy
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.exact import enclose_number
from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.certificates.invariance import check_invariance
from intervalobs.certificates.result import Verdict
from intervalobs.data.ranges import Range
from intervalobs.data.series import as_times
from intervalobs.estimation.forking import Forkable
from intervalobs.estimation.windows.interface import Findings, Goal, StepData, WindowSolver
from intervalobs.expression import operators as ops
from intervalobs.flow.faces import follow_faces
from intervalobs.flow.integrator import Integrator
from intervalobs.flow.linearisation import LARGEST_NORM, AffineMap, Lineariser
from intervalobs.flow.path import intersect
from intervalobs.models.continuous.effort import Effort
from intervalobs.models.continuous.sampled import SampledModel
from intervalobs.search.status import Status

_REDRAW_BELOW = 0.8
_FEWEST_PIECES = 2
_FINE_PIECES = 24
_MOST_PIECES = 4096
_EARLIER_TIMES = 3
# An error of the linear rows matters once it is this share of a state's width.
_NOTICEABLE = 2e-3
_MOST_PASSES = 4
_STEPS = 20_000
_SLICES = (2**-2, 2**-5, 2**-10)


@dataclass
class _FlowStep:
    """What is proved of the time from one sample to the next, for solutions from `start`."""

    duration: Fraction
    is_inside: bool
    start: Floats
    end: Floats
    tube: Floats
    affine: AffineMap | None
    waited: int = 1
    """The passes since the box at its start was last narrowed on purpose."""


class ContinuousSolver(Forkable):
    """Alternates between enclosing the flow from each time's box, and narrowing the boxes by LP.

    `row_solver` solves the linear rows that stand for the flow. If it allows for outliers, no one
    reading can be trusted here.
    """

    def __init__(
        self, model: SampledModel, row_solver: WindowSolver, *, trusts_readings: bool
    ) -> None:
        self.model = model
        self._row_solver = row_solver
        self._trusts_readings = trusts_readings
        field = model.flow.extended_field(with_totals=model.is_total)
        self._field = field
        self._methods: dict[tuple[tuple[int, float], ...], tuple[Integrator, Lineariser]] = {}
        self._totals = len(field.inputs) - len(model.flow.traced_field.inputs)
        self._flow_steps: dict[Fraction, _FlowStep] = {}
        self._is_inside: dict[Fraction, bool] = {}
        """Whether the true state is proved to be in D at each time."""
        self._is_invariant: dict[Range, bool] = {}
        self._domain = np.full((len(field.inputs), 2), ENTIRE)
        self._domain[: model.flow.size] = model.flow.domain.hull.to_pairs()
        self._first_tubes: dict[Fraction, Floats] = {}

    def findings(
        self, times: Sequence[Fraction], bounds: Floats, *, in_hindsight: bool
    ) -> Findings:
        states = bounds[:, : self.model.flow.size]
        between = np.full_like(states[1:], np.nan)
        count = int(np.count_nonzero(~np.isnan(states[1:, 0, 0])))
        between[:count] = self._tubes(times[:count], in_hindsight=in_hindsight)
        unbounded = np.flatnonzero(np.isinf(states).any(axis=(1, 2)))
        valid_until = None
        if len(unbounded) and unbounded[0] > 0:
            valid_until = as_times(list(times))[unbounded[0] - 1].item()
        found = self._row_solver.findings(times, bounds, in_hindsight=in_hindsight)
        return found._replace(between=between, valid_until=valid_until)

    def _tubes(self, times: Sequence[Fraction], *, in_hindsight: bool) -> Floats:
        """The states from each time to the next; unless in hindsight, from earlier data only."""
        size = self.model.flow.size
        found = [
            self._flow_steps[t].tube[:size] if in_hindsight else self._first_tubes[t] for t in times
        ]
        return np.array(found).reshape(-1, size, 2)

    def solve(
        self, steps: Sequence[StepData], known: Floats, constants: Floats, goal: Goal | None = None
    ) -> Status:
        goal = goal or Goal()
        if not steps:
            self._is_inside[goal.first_time] = self.model.starts_in_domain
            known[0, -1, 1] = min(known[0, -1, 1], self.model.greatest_first_total)
            return self._row_solver.solve(steps, known, constants, goal)
        for _ in range(_MOST_PASSES):
            flow_steps = self._follow_all(steps, known, constants)
            if flow_steps is None:
                return Status.INCONSISTENT
            times = {
                *np.arange(len(known))[list(goal.times)].tolist(),
                *self._loosest(flow_steps, known),
            }
            rows = [
                self._as_rows(step, flow_step)
                for step, flow_step in zip(steps, flow_steps, strict=True)
            ]
            before = np.diff(np.concatenate([*known[:-1], constants]))
            status = self._row_solver.solve(
                rows, known, constants, goal._replace(times=sorted(times))
            )
            if status == Status.INCONSISTENT:
                return Status.INCONSISTENT
            if not np.any(np.diff(np.concatenate([*known[:-1], constants])) < 0.5 * before):
                break
        # No real trajectory is sought, so only bounds that have closed are known to be tight.
        found = known[list(goal.times)]
        if np.isfinite(found).all() and np.all(np.diff(found) <= 1e-9 * np.abs(found[..., :1])):
            return Status.CONVERGED
        return Status.BUDGET

    def _loosest(self, flow_steps: list[_FlowStep], known: Floats) -> list[int]:
        """The earlier times at which a narrower box would most improve the linear rows."""
        size = self.model.flow.size
        scores = np.zeros(len(flow_steps))
        for k, flow_step in enumerate(flow_steps):
            with np.errstate(all="ignore"):
                shares = (
                    1.0
                    if flow_step.affine is None
                    else flow_step.affine.offset.width[:size] / np.diff(known[k + 1, :size])[:, 0]
                )
            scores[k] = min(np.max(np.nan_to_num(shares)), 1.0) * flow_step.waited
            flow_step.waited += 1
        chosen = [
            k
            for k in np.argsort(-scores)[:_EARLIER_TIMES].tolist()
            if scores[k] > _NOTICEABLE * flow_steps[k].waited
        ]
        for k in chosen:
            flow_steps[k].waited = 1
        return chosen

    def _follow_all(
        self, steps: Sequence[StepData], known: Floats, constants: Floats
    ) -> list[_FlowStep] | None:
        size = self.model.flow.size
        flow_steps = []
        for k, step in enumerate(steps):
            is_inside = self._is_inside.get(step.time, False) and self._keeps_domain(
                step.exact_inputs[0]
            )
            self._is_inside[step.time + step.duration] = is_inside
            start = np.concatenate(
                [known[k, :size], step.inputs, constants, np.zeros((self._totals, 2))]
            )
            flow_step = self._flow_steps.get(step.time)
            if (
                flow_step is None
                or (flow_step.duration, flow_step.is_inside) != (step.duration, is_inside)
                or not _serves(flow_step.start, start)
            ):
                waited = flow_step.waited if flow_step else 1
                flow_step = self._follow(start, step.duration, is_inside)
                self._first_tubes.setdefault(step.time, flow_step.tube[:size])
                trimmed = self._trim_rough_faces(flow_step, step)
                if not np.array_equal(trimmed, start):
                    known[k, :size] = trimmed[:size]
                    flow_step = self._follow(trimmed, step.duration, is_inside)
                flow_step.waited = waited
                self._flow_steps[step.time] = flow_step
            known[k + 1, :size] = intersect(known[k + 1, :size], flow_step.end[:size])
            if np.any(np.diff(known[k + 1]) < 0):
                return None
            flow_steps.append(flow_step)
        return flow_steps

    def _trim_rough_faces(self, flow_step: _FlowStep, step: StepData) -> Floats:
        """The step's start, less slices whose totals are proved to miss the readings.

        A face on which the field is not smooth leaves no linear rows for the readings to act on.
        """
        start = flow_step.start.copy()
        has_sure_total = self._totals and self._trusts_readings and np.isfinite(step.outputs).any()
        if flow_step.affine is not None or not has_sure_total or not np.isfinite(start).all():
            return start
        for state, side in np.ndindex(self.model.flow.size, 2):
            end, far = start[state, side], start[state, 1 - side]
            part = start.copy()
            part[state] = end
            if self._field.enclose(part)[1] == ops.SMOOTH:
                continue
            for share in _SLICES:
                cut = part[state, 1 - side] = end + share * (far - end)
                totals = self._follow(part, step.duration, flow_step.is_inside).end[-self._totals :]
                if np.any(np.diff(intersect(totals, step.outputs)) < 0):
                    start[state, side] = cut
                    break
        return start

    def _keeps_domain(self, effort: Range) -> bool:
        if effort not in self._is_invariant:
            flow = copy.copy(self.model.flow)
            flow.effort = Effort(effort, signed=True)
            self._is_invariant[effort] = (
                check_invariance(flow, budget=500).verdict == Verdict.PROVED
            )
        return self._is_invariant[effort]

    def _methods_from(self, start: Floats) -> tuple[Integrator, Lineariser]:
        """Known constants in an exponent are fixed, so that a whole one takes a negative base."""
        fixed = tuple(
            (i, float(start[i, 0]))
            for i in self._field.exponent_inputs
            if self._field.outputs[i].exact == 0 and start[i, 0] == start[i, 1]
        )
        if fixed not in self._methods:
            field = self._field.with_fixed(dict(fixed)) if fixed else self._field
            self._methods[fixed] = Integrator(field, _STEPS), Lineariser(field)
        return self._methods[fixed]

    def _follow(self, start: Floats, duration: Fraction, is_inside: bool) -> _FlowStep:
        limits = self._domain if is_inside else np.full_like(self._domain, ENTIRE)
        if not np.all(np.abs(start) < 1e150):
            return _FlowStep(duration, is_inside, start, limits, limits, None)
        box = Interval.unchecked(start[:, 0], start[:, 1])
        integrator, lineariser = self._methods_from(start)
        with np.errstate(all="ignore"):
            motion = float(duration) * np.abs(integrator.field.at(box.mid))
            scales = np.maximum(abs(box).hi, np.nan_to_num(motion))
            is_limited = np.isfinite(limits).all(axis=1)
            typical = np.where(is_limited, np.abs(limits).max(axis=1), 1e-3 * scales.max())
            scales = np.maximum(scales, 0.1 * typical) + 1e-100
            # Pieces must be short for the series, and should move less than the box is wide.
            needed = 1.5 * float(duration) * lineariser.norm(box, scales) / LARGEST_NORM
            wanted = np.nan_to_num(2 * motion / box.width)[: self.model.flow.size].max()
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
        tubes = intersect(path.tubes, limits)
        affine = None
        if path.times_reached == len(grid) and np.all(np.diff(tubes) >= 0):
            pairs = Interval.unchecked(tubes[..., 0], tubes[..., 1])
            affine = lineariser.linearise(pairs, Interval(duration / pieces), scales)
        tube = np.stack([tubes[..., 0].min(axis=0), tubes[..., 1].max(axis=0)], axis=-1)
        return _FlowStep(duration, is_inside, start, intersect(path.ends[-1], limits), tube, affine)

    def _as_rows(self, step: StepData, flow_step: _FlowStep) -> StepData:
        """Fill in the coefficients and limits of the model's linear rows."""
        size = self.model.flow.size
        width = len(self.model.flow.traced_field.inputs)
        moving = list(itertools.chain(range(size), range(width, width + self._totals)))
        matrix = np.zeros((len(moving), width))
        offset = flow_step.end[moving]
        if flow_step.affine is not None:
            matrix = flow_step.affine.matrix[moving, :width]
            offset = flow_step.affine.offset.to_pairs()[moving]
        coefficients = np.repeat(matrix.reshape(-1, 1), 2, axis=1)
        return step._replace(
            outputs=np.concatenate([step.outputs, offset]), coefficients=coefficients
        )


def _serves(old: Floats, new: Floats) -> bool:
    """Whether what was proved from the old box holds for the new one, and is still sharp."""
    is_inside = np.all((old[:, 0] <= new[:, 0]) & (new[:, 1] <= old[:, 1]))
    return bool(is_inside and np.all(np.diff(new) >= _REDRAW_BELOW * np.diff(old)))
