"""Explain a contradiction between data and assumptions."""

import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from intervalobs.data.series import Observation, as_times, time_label
from intervalobs.estimation.bounded_error import BoundedError, Settings, window_length
from intervalobs.estimation.continuous_window import solver_for
from intervalobs.estimation.discrete_window import (
    Goal,
    constant_bounds,
    step_data,
    unknown_quantities,
)
from intervalobs.estimation.result import Contradiction
from intervalobs.models.transition import SteppedModel
from intervalobs.search.status import Status

_LOOSE, _BUDGET = 0.5, 200
# Relative catch errors are tried from 10^-12 to 10^6, and found to about 3%.
_LEAST_EXPONENT, _GREATEST_EXPONENT, _HALVINGS = -12.0, 6.0, 11


def _last_window_conflicts(
    model: SteppedModel, rows: Sequence[Observation], settings: Settings
) -> bool:
    """Quick: the last rows alone, from wherever the prior can lead without any data."""
    steps = [step_data(model, row) for row in rows]
    first = max(0, len(steps) - window_length(model, steps, settings.hindsight))
    known = unknown_quantities(model, model.prior_box().to_pairs(), len(steps) + 1)
    constants, solver = constant_bounds(model), solver_for(model, _LOOSE, 0, settings.outliers)
    solver.solve([], known[:1], constants, Goal(first_time=rows[0].time))
    for k in range(first):
        if (
            solver.solve([steps[k].unobserved()], known[k : k + 2], constants)
            == Status.INCONSISTENT
        ):
            return True
    solver.budget = _BUDGET
    return (
        solver.solve(steps[first:], known[first:], constants, Goal(quantities=[0]))
        == Status.INCONSISTENT
    )


def _series_conflicts(model: SteppedModel, rows: Sequence[Observation], settings: Settings) -> bool:
    method = BoundedError(model, settings._replace(budget=settings.budget or _BUDGET))
    method.start(rows[0].time)
    return any(method.advance(row)[1] == Status.INCONSISTENT for row in rows)


def _least_catch_error(
    model: SteppedModel, conflicts: Callable[[SteppedModel], bool]
) -> float | None:
    """The greatest relative error found for which the data are still proved to conflict."""
    low, high, proved = _LEAST_EXPONENT, _GREATEST_EXPONENT, None
    for _ in range(_HALVINGS):
        text = f"{10 ** ((low + high) / 2):.3g}"
        if conflicts(model.with_catch_error(Fraction(text))):
            low, proved = math.log10(float(text)), float(text)
        else:
            high = math.log10(float(text))
    return proved


def explain(model: SteppedModel, rows: Sequence[Observation], settings: Settings) -> Contradiction:
    """`rows` ends with the one that completed the contradiction."""
    test = (
        _last_window_conflicts
        if _last_window_conflicts(model, rows, settings)
        else _series_conflicts
    )
    conflicts = functools.partial(test, rows=rows, settings=settings)
    loosen = tuple(name for name, weaker in model.loosened().items() if not conflicts(weaker))
    last, time = time_label(rows[-1].time), rows[-1].time + rows[-1].duration
    advice = (
        f"loosen one of {', '.join(loosen)}, or check the row for {last}"
        if loosen
        else f"no one assumption explains it, so check the row for {last}, the units and the "
        "parameters, allow for outliers, or loosen the prior and several deviations together"
    )
    error = _least_catch_error(model, conflicts)
    needed = (
        "" if error is None else f"catch errors alone would have to exceed ±{100 * error:.3g}%; "
    )
    message = (
        f"the data up to time {last} are proved to contradict the assumptions, "
        f"so there are no bounds from time {time_label(time)} on; {needed}{advice}"
    )
    return Contradiction(as_times([time])[0].item(), loosen, message, error)
