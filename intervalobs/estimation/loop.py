"""The moving-horizon loop: it hands each row to a method, and keeps what comes back."""

from __future__ import annotations

import dataclasses
from fractions import Fraction

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.series import Observation, as_times, require_next_step
from intervalobs.estimation.diagnosis import explain, require_possible_prior
from intervalobs.estimation.method import (
    DescribesSets,
    Method,
    Progress,
    Progression,
    Settings,
    require_enclosing,
)
from intervalobs.estimation.result import (
    Contradiction,
    Estimate,
    SetFinder,
    Statuses,
    as_reported,
    checked_status,
)
from intervalobs.models.interface import SteppedModel, assumptions_for
from intervalobs.search.status import Status

_IN_HINDSIGHT = "every state that the model, prior, deviations and all the data admit"


class Loop:
    def __init__(
        self,
        model: SteppedModel,
        method: Method,
        method_name: str,
        settings: Settings,
        first_time: Fraction,
    ) -> None:
        self.model = model
        self.method = method
        self.method_name = method_name
        self.settings = settings
        self.rows: list[Observation] = []
        self._closing: list[Observation] = []
        self._times = [first_time]
        self._contradiction: Contradiction | None = None
        bounds, status = method.start(first_time)
        require_possible_prior(model, status)
        self._bounds = [bounds]
        self._statuses = [checked_status(bounds, status)]

    @property
    def time(self) -> Fraction:
        return self._times[-1]

    @property
    def status(self) -> Status:
        return self._statuses[-1]

    @property
    def has_ended(self) -> bool:
        """Whether a contradiction leaves no later bounds."""
        return self.status == Status.INCONSISTENT

    def bounds_at(self, place: int) -> Floats:
        is_prior = place % len(self._times) == 0 and not self.settings.corrected
        bounds: Floats = as_reported(
            [self._bounds[place]], [self._statuses[place]], is_prior=is_prior
        )[0]
        return bounds

    def observe(self, row: Observation, *, on_a_copy: bool = False, is_last: bool = True) -> None:
        """Take in one row. If the work is done `on_a_copy`, an interruption leaves no trace."""
        require_next_step(self.time, row)
        found = Progression(self._bounds[-1], self.status)
        if not self.has_ended:
            method = self.method.fork() if on_a_copy else self.method
            found = method.advance(row, is_last=is_last)
            if Status.INCONSISTENT in (found.status, found.revised_status):
                self._explain(method, [*self.rows, row], found)
            self.method = method
        if found.revised is not None:
            self._replace_last(found.revised, found.revised_status)
        self.rows.append(row)
        self._times.append(row.time + row.duration)
        self._bounds.append(found.bounds)
        self._statuses.append(checked_status(found.bounds, found.status))

    def close(self, row: Observation) -> None:
        """Correct the last time by its own readings. Its inputs are those of the time before."""
        if not self.has_ended:
            self._closing = [dataclasses.replace(row, inputs=row.inputs or self.rows[-1].inputs)]
            bounds, status = self.method.close(self._closing[0])
            if status == Status.INCONSISTENT:
                found = Progression(bounds, status, bounds, status)
                self._explain(self.method, [*self.rows, *self._closing], found)
            self._replace_last(bounds, status)

    def _replace_last(self, bounds: Floats, status: Status) -> None:
        self._bounds[-1] = bounds
        self._statuses[-1] = checked_status(bounds, status)

    def _explain(self, method: Method, rows: list[Observation], found: Progression) -> None:
        lost = first_lost(rows[-1], found)
        self._contradiction = explain(self.model, rows, self.settings, first_lost=lost)

    def set_finder(self, place: int) -> SetFinder:
        """For one of the last two times. The work is left until the set is asked for."""
        if self.has_ended or not isinstance(self.method, DescribesSets):
            return SetFinder(None, len(self.model.unknowns))
        return SetFinder(self.method.polytopes(place % len(self._times)), len(self.model.unknowns))

    def result(self) -> Estimate:
        """Each time from the data before it, and if corrected, from its own too."""
        bounds = as_reported(self._bounds, self._statuses, is_prior=not self.settings.corrected)
        return self._estimate(bounds, self._statuses, in_hindsight=False)

    def smoothed(self, progress: Progress | None = None) -> Estimate:
        """Each time from all the data. After a contradiction this is just `result()`."""
        method = require_enclosing(self.method, "smoothing")
        if self.status == Status.INCONSISTENT:
            return self.result()
        bounds, statuses = method.smooth(progress or (lambda *_: None))
        if Status.INCONSISTENT in statuses:
            self._statuses[-1] = Status.INCONSISTENT
            rows = [*self.rows, *self._closing]
            self._contradiction = explain(self.model, rows, self.settings, first_lost=self.time)
            return self.result()
        forward = as_reported(self._bounds, self._statuses, is_prior=not self.settings.corrected)
        bounds = as_reported(bounds, statuses, is_prior=False)
        # Widening thin bounds must not take them outside the unsmoothed ones.
        bounds = np.clip(bounds, forward[..., :1], forward[..., 1:])
        return self._estimate(
            bounds, list(map(checked_status, bounds, statuses)), in_hindsight=True
        )

    def _estimate(self, bounds: Floats, statuses: list[Status], *, in_hindsight: bool) -> Estimate:
        settings = self.settings
        assumptions = assumptions_for(self.model, [*self.rows, *self._closing])
        if settings.outliers:
            assumptions.append(
                f"at most {settings.outliers} of the catches in any {settings.horizon} steps in a "
                "row break these limits"
            )
        if self._closing:
            assumptions.append(
                "the last time's surveys were taken under the effort of the time before, "
                "unless they come with one"
            )
        kind, guarantee = "filtered", self.method.guarantee
        if in_hindsight:
            kind, guarantee = "smoothed", _IN_HINDSIGHT
        elif settings.corrected:
            kind = "corrected"
            guarantee = guarantee.replace("earlier data", "the data up to its own time")
        findings = self.method.solver.findings(self._times, bounds, in_hindsight=in_hindsight)
        return Estimate(
            times=as_times(self._times),
            quantities=(*self.model.quantity_names, *self.model.unknowns),
            bounds=bounds,
            state_count=len(self.model.state_names),
            status=Statuses(statuses),
            method=self.method_name,
            horizon=settings.horizon,
            tolerance=settings.tolerance,
            assumptions=tuple(assumptions),
            guarantee=guarantee,
            contradiction=self._contradiction,
            wrong_catches=findings.wrong_readings,
            kind=kind,
            between=findings.between,
            valid_until=findings.valid_until,
            outliers=settings.outliers,
            _set_finder=self.set_finder(-1),
        )


def first_lost(row: Observation, found: Progression) -> Fraction:
    """The first time that an inconsistent row leaves without bounds."""
    return row.time if found.revised_status == Status.INCONSISTENT else row.time + row.duration
