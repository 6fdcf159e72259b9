"""The recipe for a window: enclose the flow, narrow by LP, seek trajectories, and branch."""

import copy
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.certificates.invariance import check_invariance
from intervalobs.certificates.result import Verdict
from intervalobs.data.ranges import Range
from intervalobs.data.series import as_times
from intervalobs.estimation.forking import Forkable
from intervalobs.estimation.windows.continuous.between import Dips
from intervalobs.estimation.windows.continuous.branching import Brancher
from intervalobs.estimation.windows.continuous.budget import Budget
from intervalobs.estimation.windows.continuous.cover import Cover
from intervalobs.estimation.windows.continuous.guessing.shooter import Shooter
from intervalobs.estimation.windows.continuous.guessing.splitting import Splitter
from intervalobs.estimation.windows.continuous.guessing.trajectories import (
    Allowance,
    Hint,
    Trajectories,
)
from intervalobs.estimation.windows.continuous.layout import Layout
from intervalobs.estimation.windows.continuous.leaf import Leaf
from intervalobs.estimation.windows.continuous.steps import FlowStep, Follower, widths
from intervalobs.estimation.windows.interface import Findings, Goal, StepData, WindowSolver
from intervalobs.flow.path import intersect
from intervalobs.models.continuous.effort import Effort
from intervalobs.models.continuous.sampled import SampledModel
from intervalobs.search.status import Status

_EARLIER_TIMES = 3
# An error of the linear rows matters once it is this share of a state's width.
_NOTICEABLE = 2e-3
_MOST_PASSES = 4


class ContinuousSolver(Forkable):
    """`row_solver` solves the linear rows that stand for the flow, and allows for the outliers."""

    def __init__(
        self,
        model: SampledModel,
        row_solver: WindowSolver,
        tolerance: float,
        budget: int | None,
        outliers: int,
    ) -> None:
        self.model = model
        self._row_solver = row_solver
        self._tolerance, self._outliers = tolerance, outliers
        self._budget = Budget(budget, has_unknowns=bool(model.unknowns))
        self._follower, self._shooter = Follower(model), Shooter(model)
        self._splitter = Splitter(model)
        self._flow_steps: dict[Fraction, FlowStep] = {}
        self._waited: dict[Fraction, int] = {}
        """The passes since each time's box was last narrowed on purpose."""
        self._is_inside: dict[Fraction, bool] = {}
        """Whether the true state is proved to be in D at each time."""
        self._is_invariant: dict[Range, bool] = {}
        self._first_tubes: dict[Fraction, Floats] = {}
        self._hints: dict[tuple[int, int], Hint] = {}
        self._cover: tuple[Leaf, ...] = ()
        """That of the latest window, if it has several leaves."""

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
        # A floor between the times needs narrow boxes for all the states.
        whole = goal if goal.floor is None else goal._replace(quantities=None)
        if not self._narrow(steps, known, constants, whole):
            return Status.INCONSISTENT
        status = self._search(steps, known, constants, goal)
        if status == Status.INCONSISTENT:
            return status
        if goal.floor is not None:
            (column,) = goal.quantities or ()
            dips = Dips(self.model, column)
            for k in goal.times[:-1]:
                step, at_ends = self._flow_steps[steps[k].time], known[k : k + 2, column, 0].min()
                goal.floor.between[steps[k].time] = dips.floor(step, at_ends)
        return status

    def _narrow(
        self, steps: Sequence[StepData], known: Floats, constants: Floats, goal: Goal
    ) -> bool:
        """Enclose the flow from each time's box, and narrow the boxes by LP, in turn."""
        for _ in range(_MOST_PASSES):
            if not self._follow_all(steps, known, constants):
                return False
            times = {
                *np.arange(len(known))[list(goal.times)].tolist(),
                *self._loosest(steps, known),
            }
            rows = [self._flow_steps[step.time].as_rows(step) for step in steps]
            before = widths(np.concatenate([*known[:-1], constants]))
            own_goal = goal._replace(times=sorted(times))
            if self._row_solver.solve(rows, known, constants, own_goal) == Status.INCONSISTENT:
                return False
            if not np.any(widths(np.concatenate([*known[:-1], constants])) < 0.5 * before):
                break
        return True

    def _search(
        self, steps: Sequence[StepData], known: Floats, constants: Floats, goal: Goal
    ) -> Status:
        layout = Layout(steps, self.model.flow.size, len(constants))
        bounds = layout.join(known, constants, goal.first_outputs)
        flow_steps = [self._flow_steps[step.time] for step in steps]
        root = Leaf(layout, bounds, flow_steps, self._follower, self._row_solver)
        allowance, choices = self._allowance(steps)
        hints = self._hints if goal.is_latest else self._hints.copy()
        trajectories = Trajectories(
            layout,
            bounds,
            self._shooter,
            hints,
            tolerance=self._tolerance,
            allowance=allowance,
        )
        solves, may_branch = self._budget.allot(len(steps), len(goal.times), goal.budget)
        cover = Cover(root, self._cover if may_branch else ())
        brancher = Brancher(root, cover, trajectories, self._splitter, choices)
        if goal.floor is not None:
            status = brancher.raise_floors(self._wanted(layout, goal), solves)
        elif may_branch:
            status = brancher.settle(layout.targets(goal), solves)
        else:
            status = brancher.judge(layout.targets(goal))
        if status != Status.INCONSISTENT:
            known[:], constants[:] = layout.known(bounds), layout.constants(bounds)
            if goal.first_outputs is not None:
                goal.first_outputs[:] = layout.outputs(bounds)
            for step, flow_step in zip(steps, root.flow_steps, strict=True):
                self._flow_steps[step.time] = flow_step
            if goal.is_latest:
                self._budget.note(status)
                self._cover = tuple(cover.leaves) if len(cover.leaves) > 1 else ()
        return status

    def _allowance(self, steps: Sequence[StepData]) -> tuple[Allowance, int]:
        """The outliers that a trajectory may have, and the number of ways to choose them."""
        if not self._outliers:
            return Allowance(0, []), 1
        found = self._row_solver.findings([], np.empty(0), in_hindsight=False).wrong_readings
        wrong = [k for k, step in enumerate(steps) if float(step.time) in found]
        suspects = sum(bool(np.isfinite(step.outputs).any()) for step in steps) - len(wrong)
        choices = math.comb(suspects, max(0, min(suspects, self._outliers - len(wrong))))
        return Allowance(self._outliers, wrong), choices

    def _wanted(self, layout: Layout, goal: Goal) -> dict[int, float]:
        """For each time, a lower bound that leaves room for the dips on either side."""
        assert goal.floor is not None
        (column,) = goal.quantities or ()
        dips, least = Dips(self.model, column), goal.floor.wanted
        places = layout.known(layout.places)[:, column].tolist()
        wanted: dict[int, float] = {}
        for k in goal.times[:-1]:
            step = self._flow_steps[layout.steps[k].time]
            if dips.floor(step, -math.inf) < least:
                needed = math.nextafter(least + dips.depth(step), math.inf)
                for place in places[k : k + 2]:
                    wanted[place] = max(needed, wanted.get(place, needed))
        return wanted

    def _loosest(self, steps: Sequence[StepData], known: Floats) -> list[int]:
        """The earlier times at which a narrower box would most improve the linear rows."""
        size = self.model.flow.size
        waited = np.array([self._waited.get(step.time, 1) for step in steps])
        shares = [
            self._flow_steps[step.time].error_share(end[:size])
            for step, end in zip(steps, known[1:], strict=True)
        ]
        scores = np.array(shares) * waited
        order = np.argsort(-scores, kind="stable")[:_EARLIER_TIMES].tolist()
        chosen = [k for k in order if scores[k] > _NOTICEABLE * (waited[k] + 1)]
        for k, step in enumerate(steps):
            self._waited[step.time] = 1 if k in chosen else int(waited[k]) + 1
        return chosen

    def _follow_all(self, steps: Sequence[StepData], known: Floats, constants: Floats) -> bool:
        """Renew each flow step that is stale. False if no trajectory is left."""
        size = self.model.flow.size
        for k, step in enumerate(steps):
            is_inside = self._is_inside.get(step.time, False) and self._keeps_domain(
                step.exact_inputs[0]
            )
            self._is_inside[step.time + step.duration] = is_inside
            start = self._follower.start_of(known[k], step.inputs, constants)
            flow_step = self._flow_steps[step.time] = self._renewed(step, start, is_inside)
            known[k, :size] = intersect(known[k, :size], flow_step.start[:size])
            known[k + 1, :size] = intersect(known[k + 1, :size], flow_step.end[:size])
            if (widths(known[k + 1]) < 0).any():
                return False
        return True

    def _renewed(self, step: StepData, start: Floats, is_inside: bool) -> FlowStep:
        """A flow step from this box, less any slices of it that the readings rule out."""
        follower, old = self._follower, self._flow_steps.get(step.time)
        if old is None or old[:2] != (step.duration, is_inside) or not old.holds(start):
            new = follower.follow(start, step.duration, is_inside=is_inside)
        elif old.is_sharp_for(start):
            return old
        else:
            new = follower.follow_part(old, start)
        self._first_tubes.setdefault(step.time, new.tube[: follower.size])
        # With outliers, no one reading can be trusted.
        trimmed = start if self._outliers else follower.trim_rough_faces(new, step.outputs)
        return new if np.array_equal(trimmed, start) else follower.follow_part(new, trimmed)

    def _keeps_domain(self, effort: Range) -> bool:
        if effort not in self._is_invariant:
            flow = copy.copy(self.model.flow)
            flow.effort = Effort(effort, signed=True)
            self._is_invariant[effort] = (
                check_invariance(flow, budget=500).verdict == Verdict.PROVED
            )
        return self._is_invariant[effort]
