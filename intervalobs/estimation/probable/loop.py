"""The loop for bounds with a probability, in which a contradiction is only a rare event."""

from __future__ import annotations

import dataclasses
from fractions import Fraction

from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.series import Observation, as_times, time_label
from intervalobs.estimation.blame import blame_readings
from intervalobs.estimation.loop import Loop, first_lost
from intervalobs.estimation.method import Method, Progress, Progression
from intervalobs.estimation.probable.method import ProbableBounds
from intervalobs.estimation.result import Cell, Contradiction, Estimate, as_reported, checked_status
from intervalobs.search.status import Status

_MOST_TESTS = 30
_MOST_NAMED = 6
_ASSUMPTIONS = (
    "each sd belongs to a normal error that is independent of all the others",
    "the first state, and whatever has hard limits, may depend on earlier errors but not on "
    "later ones",
    "the inputs (the effort), and which readings are missing, did not react to the errors of a "
    "window that holds them, nor to a random constant",
)


class ProbableLoop(Loop):
    method: ProbableBounds

    @property
    def has_ended(self) -> bool:
        return False

    def smoothed(self, progress: Progress | None = None) -> Estimate:
        """These rest on other sets than the unsmoothed bounds, so the two are not intersected."""
        found, statuses = self.method.smooth(progress or (lambda *_: None))
        bounds = as_reported(found, statuses, is_prior=False)
        result = self._estimate(
            bounds, list(map(checked_status, bounds, statuses)), in_hindsight=True
        )
        if Status.INCONSISTENT not in statuses:
            return dataclasses.replace(result, contradiction=None)
        lost = self._times[statuses.index(Status.INCONSISTENT)]
        contradiction = self._with_blame(None, self.method, lost)
        if self._contradiction is not None:
            contradiction = dataclasses.replace(self._contradiction, time=contradiction.time)
        return dataclasses.replace(result, contradiction=contradiction)

    def _explain(self, method: Method, rows: list[Observation], found: Progression) -> None:
        assert isinstance(method, ProbableBounds)
        lost = first_lost(rows[-1], found)
        # The windows that follow a bad reading hold it too, and need no search of their own.
        earlier = [s for t, s in zip(self._times, self._statuses, strict=True) if t < lost]
        if earlier[-1:] != [Status.INCONSISTENT]:
            self._contradiction = self._with_blame(self._contradiction, method, lost)

    def _with_blame(
        self, earlier: Contradiction | None, method: ProbableBounds, lost: Fraction
    ) -> Contradiction:
        name = "catch" if self.model.row_format.outputs == "catch" else "output"
        blame = blame_readings(method.last_window, method.conflicts, _MOST_TESTS, name)
        cells = blame.suspects or blame.conflicting
        cause = f"for time {time_label(lost)}, {_describe(cells)}"
        if earlier is not None:
            suspects = tuple(dict.fromkeys((*earlier.suspects, *cells)))
            return dataclasses.replace(
                earlier, message=f"{earlier.message}; {cause}", suspects=suspects
            )
        message = (
            "the rows marked inconsistent have no bounds, because the readings of their windows "
            f"need errors that are very rare under the assumptions; any other rows stand; {cause}"
        )
        return Contradiction(as_times([lost])[0].item(), (), message, suspects=cells)

    def _estimate(self, bounds: Floats, statuses: list[Status], *, in_hindsight: bool) -> Estimate:
        result = super()._estimate(bounds, statuses, in_hindsight=in_hindsight)
        return dataclasses.replace(
            result,
            assumptions=(*result.assumptions, *_ASSUMPTIONS),
            guarantee=guarantee_at(self.settings.confidence),
            confidence=self.settings.confidence,
        )


def guarantee_at(confidence: float | None) -> str:
    assert confidence is not None
    return (
        f"the true value with a probability of at least {100 * confidence:.10g}%, "
        "for each interval on its own and not for all of them at once"
    )


def _describe(cells: tuple[Cell, ...]) -> str:
    if not cells or len(cells) > _MOST_NAMED:
        return "no few readings explain it, so check the model's limits and sds"
    return "a guess at the cause is " + " or ".join(map(str, cells))
