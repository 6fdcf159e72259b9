"""The bounded-error method: every state that the model, prior, deviations and data admit."""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.series import Observation
from intervalobs.estimation.forking import Forkable
from intervalobs.estimation.memory.keeper import History, Keeper
from intervalobs.estimation.memory.memory import Memory
from intervalobs.estimation.memory.pieces import Piece
from intervalobs.estimation.method import Future, Progress, Progression, Settings
from intervalobs.estimation.state_set import Polytope
from intervalobs.estimation.windows.assembly import solver_for
from intervalobs.estimation.windows.interface import (
    Floor,
    Goal,
    StepData,
    constant_bounds,
    reported_bounds,
    step_data,
    unknown_quantities,
)
from intervalobs.models.interface import SteppedModel
from intervalobs.models.window_size import fitting_steps
from intervalobs.search.status import Status

# A least output is asked for many times, and branching adds little to it.
_OUTPUT_BUDGET = 50


def window_length(model: SteppedModel, steps: Sequence[StepData], wanted: int) -> int:
    """`wanted`, or fewer if a window of that many of these steps would be too large."""
    needed = min(wanted, len(steps))
    is_uncertain = any(step.is_uncertain for step in steps)
    longest = fitting_steps(model, needed, uncertain_inputs=is_uncertain)
    return wanted if longest == needed else max(longest, 1)


class BoundedError(Forkable):
    """Each window starts from, and keeps narrowing, the bounds found for its times."""

    guarantee = "every state that the model, prior, deviations and earlier data admit"
    takes_uncertain_inputs = True
    shortens_windows = True
    remembers = True
    """Whether it carries more than those bounds."""

    def __init__(self, model: SteppedModel, settings: Settings) -> None:
        self.model = model
        self._settings = settings
        self.solver = solver_for(model, settings.tolerance, settings.budget, settings.outliers)
        self._steps: list[StepData] = []
        self._known = list(unknown_quantities(model, model.prior_box().to_pairs()))
        self._constants = constant_bounds(model)
        self._first_time = Fraction(0)
        self._closing: list[StepData] = []
        self._keeper = Keeper(model, has_outliers=bool(settings.outliers))
        self._unknown_time = unknown_quantities(model)[0]
        transition = model.transition(uncertain_inputs=False)
        self._needs_own_inputs = transition.needs_own_inputs
        self._any_needs_own_inputs = transition.any_needs_own_inputs

    def start(self, time: Fraction) -> tuple[Floats, Status]:
        """The bounds at the first time: quantities, then unknown constants."""
        self._first_time = time
        status = self.solver.solve([], self._known[0][None], self._constants, Goal(first_time=time))
        return reported_bounds(self.model, self._known[0], self._constants), status

    def advance(self, row: Observation, *, is_last: bool = True) -> Progression:
        step = step_data(self.model, row)
        revised, revised_status = None, Status.BUDGET
        if not self._settings.corrected and self.was_bounded_under_other_inputs(row):
            revised, revised_status = self._revise(step)
            if revised_status == Status.INCONSISTENT:
                return Progression(revised, revised_status)
        if not self._renew_memory(self._first_place(step)):
            return Progression(self._last_bounds(), Status.INCONSISTENT, revised, revised_status)
        times = (-2, -1) if self._settings.corrected else (-1,)
        window, status, memory = self._solve_with(step, Goal(times, upcoming=step, is_latest=True))
        bounds = reported_bounds(self.model, window.known[-2:], self._constants)
        if status != Status.INCONSISTENT:
            self._steps.append(step)
            self._keep(window.first, window.known, memory)
        if self._settings.corrected:
            revised, revised_status = bounds[0], status
        return Progression(bounds[1], status, revised, revised_status)

    def close(self, row: Observation) -> tuple[Floats, Status]:
        step = step_data(self.model, row)
        if not self._renew_memory(self._first_place(step)):
            return self._last_bounds(), Status.INCONSISTENT
        window, status, memory = self._solve_with(step, Goal((-2,)))
        bounds = reported_bounds(self.model, window.known[-2], self._constants)
        if status != Status.INCONSISTENT:
            self._closing = [step]
            self._keep(window.first, window.known[:-1], memory)
        return bounds, status

    def _last_bounds(self) -> Floats:
        return reported_bounds(self.model, self._known[-1], self._constants)

    def _first_place(self, *more: StepData) -> int:
        """Where the window starts that ends with the steps so far, and then these."""
        horizon = self._settings.horizon
        steps = [*self._steps[-horizon:], *more][-horizon:]
        return max(0, len(self._steps) + len(more) - window_length(self.model, steps, horizon))

    def _window(self, first: int, later_times: int = 0) -> Piece:
        known = np.array([*self._known[first:], *[self._unknown_time] * later_times])
        return Piece(first, known, self._constants)

    def _solve_with(self, step: StepData, goal: Goal) -> tuple[Piece, Status, Memory]:
        """Solve the window that ends with one more step."""
        window = self._window(self._first_place(step), later_times=1)
        steps = [*self._steps[window.first :], step]
        return window, *self._keeper.memory.solve(self.solver, steps, window, goal)

    def _keep(self, first: int, known: Floats, memory: Memory) -> None:
        if self._any_needs_own_inputs:
            # The last time's inputs were only assumed, so what rests on them is not carried on.
            known[-1, self._needs_own_inputs] = ENTIRE
        self._known[first:] = known
        self._keeper.memory = memory.until(len(self._steps), self._needs_own_inputs)

    @property
    def _can_remember(self) -> bool:
        return self.remembers and not self.model.row_format.is_continuous

    def _renew_memory(self, upcoming_first: int) -> bool:
        """Describe the last time, if the next window loses the one before. False if it is empty."""
        if upcoming_first <= self._keeper.memory.place or not self._can_remember:
            return True
        history = History(self._steps, self._known, self._constants)
        if not self._keeper.renew(self.solver, history, self._first_place()):
            return False
        self._keep(len(self._steps), self._known[-1][None].copy(), self._keeper.memory)
        return True

    def polytopes(self, place: int) -> Callable[[], list[Polytope]] | None:
        """A function that finds the set at one of the last two times, from the data so far."""
        if not self._can_remember or not self._steps:
            return None
        window = self._window(self._first_place(*self._closing), len(self._closing))
        steps = [*self._steps[window.first :], *self._closing]
        return self._keeper.finder(self.solver, steps, window, place)

    def was_bounded_under_other_inputs(self, row: Observation) -> bool:
        """Whether the last bounds rest on assumed inputs that are not this row's."""
        if not self._any_needs_own_inputs:
            return False
        return not self._steps or self._steps[-1].exact_inputs != self.model.input_ranges(row)

    def _revise(self, step: StepData) -> tuple[Floats, Status]:
        """Bound the last time again, now that its inputs are known."""
        horizon = self._settings.horizon
        length = window_length(self.model, [*self._steps[-horizon:], step], horizon)
        window = self._window(max(0, len(self._steps) - length)).copy()
        goal = Goal(first_time=step.time, upcoming=step)
        status, _ = self._keeper.memory.solve(
            self.solver, self._steps[window.first :], window, goal
        )
        return reported_bounds(self.model, window.known[-1], window.constants), status

    def smooth(self, progress: Progress) -> tuple[Floats, list[Status]]:
        """Bound every time from all the data, in overlapping windows from the last to the first."""
        steps = [*self._steps, *self._closing]
        known = np.array([*self._known, *unknown_quantities(self.model, times=len(self._closing))])
        constants = self._constants.copy()
        count = len(self._steps)
        length = window_length(self.model, steps, self._settings.hindsight)
        # A time this near a window's end is bounded in another, with data on both sides.
        margin = length // 4
        statuses: list[Status] = []
        while len(statuses) <= count and Status.INCONSISTENT not in statuses[:1]:
            latest = count - len(statuses)
            first = max(0, min(latest + max(margin, len(self._closing)), len(steps)) - length)
            times = range(margin if first else 0, latest - first + 1)
            window = slice(first, first + length + 1)
            upcoming = steps[min(first + length, len(steps) - 1)] if steps else None
            goal = Goal(times, first_time=self._first_time, upcoming=upcoming)
            piece = Piece(first, known[window], constants)
            piece = piece._replace(cuts=self._keeper.cuts_within(piece))
            status = piece.narrow(self.solver, steps[window][:length], goal)
            statuses[:0] = [status] * len(times)
            progress(len(statuses), count + 1)
        return reported_bounds(self.model, known[: count + 1], constants), statuses

    def look_ahead(self, rows: Sequence[Observation], *, floor_of: int | None = None) -> Future:
        """Hard limits have no risk to spend, so `floor_of` changes nothing."""
        future = self._solve_ahead(rows, Goal, with_outputs=True)
        return future._replace(bounds=future.bounds[:-1])

    def floors(self, rows: Sequence[Observation], column: int, wanted: float) -> Floats:
        """In continuous time, each holds at every moment since the row before."""
        if self.model.row_format.is_continuous:
            return self._floors_throughout(rows, column, wanted)
        if self._needs_own_inputs[column]:
            future = self._solve_ahead(rows, lambda times: Goal(times[:-1], [column]))
        else:
            future = self._solve_ahead(rows[:-1], lambda times: Goal(times[1:], [column]))
        if Status.INCONSISTENT in future.statuses:
            return np.full(len(rows), -np.inf)
        return future.bounds[: len(rows), column, 0]

    def _floors_throughout(self, rows: Sequence[Observation], column: int, wanted: float) -> Floats:
        floor = Floor(wanted, {})
        future = self._solve_ahead(rows[:-1], lambda times: Goal(times, [column], floor=floor))
        if Status.INCONSISTENT in future.statuses:
            return np.full(len(rows), -np.inf)
        between = [floor.between[row.time] for row in rows[:-1]]
        return np.array([future.bounds[0, column, 0], *between])

    def least_output(self, rows: Sequence[Observation], place: int, wanted: float) -> float:
        budget = _OUTPUT_BUDGET if self._settings.budget is None else self._settings.budget
        future = self._solve_ahead(
            rows[: place + 1],
            lambda times: Goal(times[-2:-1], [], budget=budget),
            with_outputs=True,
        )
        if Status.INCONSISTENT in future.statuses:
            return -np.inf
        return float(future.first_outputs[place, 0])

    def _solve_ahead(
        self,
        rows: Sequence[Observation],
        goal_for: Callable[[range], Goal],
        *,
        with_outputs: bool = False,
    ) -> Future:
        """Bound the present and the time after each row. `goal_for` takes a window's new times.

        The first windows still hold the last data, which keeps the links between the states.
        """
        horizon = self._settings.horizon
        now = len(self._steps)
        steps = [*self._steps, *(step_data(self.model, row) for row in rows)]
        known = np.array([*self._known, *unknown_quantities(self.model, times=len(rows))])
        constants = self._constants.copy()
        outputs, memory = np.full((len(rows), 2), ENTIRE), self._keeper.memory
        statuses: list[Status] = []
        length = window_length(self.model, steps[max(0, now - horizon) :], 2 * horizon)
        ahead = min(horizon, len(rows), max(length - now, (length + 1) // 2))
        behind = min(horizon, length - ahead)
        for start in range(now, len(steps), ahead):
            first = max(0, start - behind)
            end = min(start + ahead, len(steps))
            goal = goal_for(range(start - first, end - first + 1))._replace(
                upcoming=steps[min(end, len(steps) - 1)],
                first_outputs=np.empty((end - first, 2)) if with_outputs else None,
            )
            window = Piece(first, known[first : end + 1], constants)
            status, memory = memory.solve(self.solver, steps[first:end], window, goal)
            if status == Status.INCONSISTENT:
                statuses = [status] * len(rows)
                break
            statuses += [status] * (end - start)
            if goal.first_outputs is not None:
                outputs[start - now : end - now] = goal.first_outputs[start - first :]
        return Future(reported_bounds(self.model, known[now:], constants), outputs, statuses)
