"""Step SciPy's LSODA under a work limit, so that every run ends with a reason."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.observers.result import Outcome

Rate = Callable[[float, Floats], Floats]

DEFAULT_BUDGET = 200_000
"""Evaluations of the rate."""

_RELATIVE_ERROR = 1e-10
_ROUGH_RELATIVE_ERROR = 1e-6
_ABSOLUTE_ERROR = 1e-12
_SHORTEST_STEP = 1e-14
_MOST_RETRIES = 40
_FEWEST_STEPS = 200


class StoppedError(Exception):
    """The run cannot go on."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


class Integrator:
    """`scale` is the usual size of each variable, and `duration` the length of the whole run."""

    def __init__(self, scale: Floats, duration: float, budget: int) -> None:
        self._absolute_error = _ABSOLUTE_ERROR * scale
        self._longest_step = duration / _FEWEST_STEPS
        self._work_left = budget
        self.is_rough = False
        """Set while a run is far astray, where rounding times the gain defeats a fine tolerance."""

    def steps(
        self, rate: Rate, state: Floats, begin: float, end: float
    ) -> Iterator[tuple[float, Floats]]:
        """Each accepted step up to `end`. All are finite."""
        from scipy.integrate import LSODA

        is_undefined = False

        # The clock starts at 0, since the first steps can be below the rounding of a year.
        def guarded(elapsed: float, point: Floats) -> Floats:
            nonlocal is_undefined
            self._work_left -= 1
            slope = rate(begin + elapsed, point)
            if np.isfinite(slope).all():
                return slope
            # LSODA would accept a NaN, so the step is thrown away below.
            is_undefined = True
            return np.zeros_like(point)

        length = end - begin
        elapsed = 0.0
        last_step = self._longest_step
        first_step: float | None = None
        retries = 0
        while retries < _MOST_RETRIES:
            is_undefined = False
            was_rough = self.is_rough
            solver = LSODA(
                guarded,
                elapsed,
                state,
                length,
                first_step=first_step,
                max_step=self._longest_step,
                rtol=_ROUGH_RELATIVE_ERROR if was_rough else _RELATIVE_ERROR,
                atol=self._absolute_error,
            )
            while self.is_rough == was_rough:
                if self._work_left <= 0:
                    raise StoppedError(Outcome.BUDGET)
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "lsoda")
                    solver.step()
                if is_undefined or solver.status == "failed" or not np.isfinite(solver.y).all():
                    retries += 1
                    break
                last_step = solver.t - elapsed
                elapsed = solver.t
                state = np.array(solver.y)
                if solver.status == "finished":
                    yield end, state
                    return
                if last_step <= _SHORTEST_STEP * elapsed:
                    raise StoppedError(Outcome.STALLED)
                yield begin + elapsed, state
            first_step = last_step = min(last_step, length - elapsed) / 10
        raise StoppedError(Outcome.STALLED)
