"""The bounded-error method for a model with standard deviations: one window for each time."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.series import MAX_STEPS, Observation
from intervalobs.errors import InputError
from intervalobs.estimation.forking import Forkable
from intervalobs.estimation.method import Future, Progress, Progression, Settings
from intervalobs.estimation.probable.directions import Directions, Place, choose_directions
from intervalobs.estimation.probable.floors import FloorWindow
from intervalobs.estimation.probable.guides import Guides
from intervalobs.estimation.probable.outer import OuterBounds
from intervalobs.estimation.probable.risk import Risk
from intervalobs.estimation.probable.tracing import Span
from intervalobs.estimation.probable.window import Limits, ProbableWindow, side_by_side
from intervalobs.estimation.result import Statuses
from intervalobs.models.interface import SteppedModel, is_random
from intervalobs.search.status import Status

_QUICK_BUDGET = 20
_MOST_FUTURE_STATES, _FEWEST_BEHIND = 48, 2


class ProbableBounds(Forkable):
    guarantee = "the true value"
    takes_uncertain_inputs = True
    shortens_windows = False

    def __init__(self, model: SteppedModel, settings: Settings) -> None:
        assert is_random(model)
        assert settings.confidence is not None
        self._model = model
        self._settings = settings
        self._risk = Risk(settings.confidence)
        self._outer = OuterBounds(model, self._risk.series_box(model.errors_per_step))
        self.model = self._outer.model
        self.solver = self._outer.solver
        self._guides = Guides(model, self._outer.limits(0, 1))
        self._columns = range(len(model.quantity_names) + len(model.unknowns))
        self._rows: list[Observation] = []
        self._closing: Observation | None = None
        self._latest = np.full((len(self._columns), 2), ENTIRE)
        """The bounds for the time of the next row."""
        self.last_window: Sequence[Observation] = ()
        """The rows of the last window that was found to be inconsistent."""
        self._last_first = 0
        self._unread_starts: list[Limits] = []
        """For each row, the outer bounds of its time before its own readings narrowed them."""
        self._future_directions: tuple[Span, Directions] | None = None

    def start(self, time: Fraction) -> tuple[Floats, Status]:
        self._latest, status = self._outer.start(time)
        if self.model.transition(uncertain_inputs=False).needs_own_inputs.any():
            status = Status.BUDGET
        return self._latest, status

    def advance(self, row: Observation, *, is_last: bool = True) -> Progression:
        if len(self._rows) >= MAX_STEPS:
            raise InputError(f"the risk is shared over {MAX_STEPS} steps; start a new estimator")
        self._require_readable(row)
        now = len(self._rows)
        revised, revised_status = None, Status.BUDGET
        if not self._settings.corrected and self._outer.was_bounded_under_other_inputs(row):
            revised, revised_status = self._bound_time(now, _unread(row, row.time))
        self._unread_starts.append(self._outer.limits(now, 1))
        self._outer.take(row)
        if self._settings.corrected:
            revised, revised_status = self._bound_time(now, row)
        self._rows.append(row)
        own = self._latest if revised is None else revised
        self._guides.add(row, own, self._outer.limits(now + 1, 1))
        if self._settings.corrected and not is_last:
            # The next row's own readings will replace these bounds.
            return Progression(np.full_like(own, ENTIRE), Status.BUDGET, revised, revised_status)
        self._latest, status = self._bound_time(now + 1, _unread(row, row.time + 1))
        return Progression(self._latest, status, revised, revised_status)

    def close(self, row: Observation) -> tuple[Floats, Status]:
        self._require_readable(row)
        self._closing = row
        return self._bound_time(len(self._rows), row)

    def _require_readable(self, row: Observation) -> None:
        # The loop checks rows against the boxed model, which cannot tell a reading with no law.
        self._model.output_bounds(row)

    def _bound_time(self, place: int, row: Observation) -> tuple[Floats, Status]:
        """From the rows before it, and its own."""
        earlier = self._settings.horizon - (1 if row.columns or any(row.outputs) else 0)
        first = max(0, place - earlier)
        rows = [*self._rows[first:place], row]
        (bounds,), (status,) = self._bound_times(first, Span(rows, first == 0), [len(rows) - 1])
        if status == Status.INCONSISTENT:
            self.last_window, self._last_first = rows, first
        return bounds, status

    def conflicts(self, rows: Sequence[Observation]) -> bool:
        """Whether `last_window` is still inconsistent with only these readings. A quick test."""
        window = self._window(
            self._last_first, Span(rows, self._last_first == 0), [], only_start=True
        )
        return not window.narrow_shared(_QUICK_BUDGET)

    def smooth(self, progress: Progress) -> tuple[Floats, list[Status]]:
        """Each time is bounded in one window, with half a horizon or more on each side of it."""
        rows = list(self._rows)
        if not rows:
            return self._latest[None], [Status.BUDGET]
        rows.append(self._closing or _unread(rows[-1], rows[-1].time + 1))
        margin = (self._settings.horizon + 1) // 2
        bounds, statuses = [], []
        for start in range(0, len(rows), margin):
            end = min(start + margin, len(rows))
            last = min(max(end + margin, self._settings.horizon), len(rows))
            first = max(0, min(start - margin, last - 1 - self._settings.horizon))
            times = range(start - first, end - first)
            found, found_statuses = self._bound_times(
                first, Span(rows[first:last], first == 0), times
            )
            if Status.INCONSISTENT in found_statuses:
                self.last_window, self._last_first = rows[first:last], first
            bounds += found
            statuses += found_statuses
            progress(end, len(rows))
        return np.array(bounds), statuses

    def look_ahead(self, rows: Sequence[Observation], *, floor_of: int | None = None) -> Future:
        """The sets depend on the number of rows, and not on their inputs or planned outputs."""
        output = len(self._columns)
        places = [(k, column) for k in range(len(rows)) for column in range(output + 1)]
        window, in_window = self._future_window(rows, places)
        bounds = np.full((len(rows), output + 1, 2), ENTIRE)
        if not window.narrow_shared(self._settings.budget):
            return Future(bounds[:, :output], bounds[:, output], [Status.INCONSISTENT] * len(rows))
        found = window.bound_each(
            in_window, self._settings.tolerance, self._settings.budget, floor_of
        )
        statuses: list[list[Status]] = [[] for _ in rows]
        for place, (ends, status) in zip(places, found, strict=True):
            bounds[place] = ends
            statuses[place[0]].append(status)
        return Future(bounds[:, :output], bounds[:, output], [Statuses(s).worst for s in statuses])

    def floors(self, rows: Sequence[Observation], column: int, wanted: float) -> Floats:
        first = 0 if self.model.transition(uncertain_inputs=False).needs_own_inputs[column] else 1
        window, places = self._future_window(rows, [(k, column) for k in range(first, len(rows))])
        tolerance, budget = self._settings.tolerance, self._settings.budget
        found = side_by_side(
            lambda place: window.floor(place, wanted, tolerance, budget, is_shared=False), places
        )
        return np.array([-np.inf] * first + found)

    def least_output(self, rows: Sequence[Observation], place: int, wanted: float) -> float:
        """It uses no quantity's own slab, so it holds over every set of these rows."""
        window, (output,) = self._future_window(rows, [(place, len(self._columns))])
        tolerance, budget = self._settings.tolerance, self._settings.budget
        return window.floor(output, wanted, tolerance, budget, is_shared=True)

    def _future_window(
        self, rows: Sequence[Observation], wanted: Sequence[Place]
    ) -> tuple[FloorWindow, list[Place]]:
        """The window, and where in it the `wanted` places of these rows are.

        It has the slabs of every place, so that the sets are the same whichever are wanted.
        """
        now = self._rows_behind(len(rows))
        first = len(self._rows) - now
        span = Span([*self._rows[first:], *rows], first == 0, self._closing)
        columns = range(len(self._columns) + 1)
        places = [(now + k, column) for k in range(len(rows)) for column in columns]
        blind = span.blinded(span.rows[now - 1].inputs, now)
        if self._future_directions is None or self._future_directions[0] != blind:
            directions = choose_directions(self._model, blind, self._guides[first], places)
            self._future_directions = blind, directions
        limits = self._outer.limits(first, len(span.rows))
        targets = [(now + k, column) for k, column in wanted]
        directions = self._future_directions[1]
        return FloorWindow(self._model, span, limits, directions, self._risk, targets), targets

    def _rows_behind(self, ahead: int) -> int:
        """With readings by age, the earlier years of a large window cost more than they tell."""
        behind = min(len(self._rows), self._settings.horizon)
        if not self._model.suits_logs(self._rows[-behind:], None):
            return behind
        fitting = _MOST_FUTURE_STATES // len(self._model.state_names) - ahead
        return min(behind, max(fitting, _FEWEST_BEHIND))

    def _bound_times(
        self, first: int, span: Span, times: Sequence[int]
    ) -> tuple[list[Floats], list[Status]]:
        places = [(time, column) for time in times for column in self._columns]
        window = self._window(first, span, places)
        size = len(self._columns)
        if not window.narrow_shared(self._settings.budget):
            return [np.full((size, 2), np.nan)] * len(times), [Status.INCONSISTENT] * len(times)
        found = window.bound_each(places, self._settings.tolerance, self._settings.budget, None)
        by_time = [found[k : k + size] for k in range(0, len(found), size)]
        return (
            [np.array([ends for ends, _ in part]) for part in by_time],
            [Statuses(status for _, status in part).worst for part in by_time],
        )

    def _window(
        self,
        first: int,
        span: Span,
        places: Sequence[Place],
        *,
        only_start: bool = False,
    ) -> ProbableWindow:
        """The window that starts at place `first` of the series."""
        blind = span.blinded(span.rows[-1].inputs, len(span.rows))
        directions = choose_directions(self._model, blind, self._guides[first], places)
        limits = self._outer.limits(first, len(span.rows))
        if only_start:
            # All later bounds rest on readings that the span may have left out.
            start = self._unread_starts[first] if first < len(self._unread_starts) else limits
            limits.known[0], limits.known[1:] = start.known[0], ENTIRE
            limits = limits._replace(constants=start.constants)
        return ProbableWindow(self._model, span, limits, directions, self._risk, places)


def _unread(row: Observation, time: Fraction) -> Observation:
    return Observation(time, row.inputs, ())
