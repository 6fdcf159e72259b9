"""Explain a contradiction between data and assumptions."""

import functools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from intervalobs.data.series import Observation, as_times, time_label
from intervalobs.errors import InputError
from intervalobs.estimation.blame import Blame, blame_readings
from intervalobs.estimation.bounded_error import BoundedError, window_length
from intervalobs.estimation.method import Settings
from intervalobs.estimation.result import Cell, Contradiction
from intervalobs.estimation.windows.assembly import solver_for
from intervalobs.estimation.windows.interface import (
    Goal,
    constant_bounds,
    step_data,
    unknown_quantities,
)
from intervalobs.models.interface import Diagnosable, SteppedModel, has_constraints
from intervalobs.search.status import Status

_LOOSE = 0.5
_BUDGET = 200
# Relative errors of the readings are tried from 10^-12 to 10^6, and found to about 3%.
_LEAST_EXPONENT = -12.0
_GREATEST_EXPONENT = 6.0
_HALVINGS = 11
# From this error on, a percentage says less than "tenfold" does.
_TENFOLD = 10
# Tests in the search for the readings to blame. One of a whole series costs many windows.
_WINDOW_TESTS = 60
_SERIES_TESTS = 20
_MOST_NAMED = 6


def require_possible_prior(model: SteppedModel, first_status: Status) -> None:
    """A contradiction before any data is a fault of the model."""
    if first_status == Status.INCONSISTENT and has_constraints(model):
        raise InputError(
            "no state in the prior meets the constraints; widen the prior, "
            "or check that each constraint is written to be at most 0"
        )


def _last_window_conflicts(
    model: SteppedModel, rows: Sequence[Observation], settings: Settings
) -> bool:
    """Quick: the last rows alone, from wherever the prior can lead without any data."""
    steps = [step_data(model, row) for row in rows]
    first = max(0, len(steps) - window_length(model, steps, settings.hindsight))
    known = unknown_quantities(model, model.prior_box().to_pairs(), len(steps) + 1)
    constants = constant_bounds(model)
    solver = solver_for(model, _LOOSE, _BUDGET, settings.outliers)
    solver.solve([], known[:1], constants, Goal(first_time=rows[0].time, budget=0))
    for k in range(first):
        status = solver.solve([steps[k].unobserved()], known[k : k + 2], constants, Goal(budget=0))
        if status == Status.INCONSISTENT:
            return True
    goal = Goal(quantities=[0] if model.quantity_names else None)
    status = solver.solve(steps[first:], known[first:], constants, goal)
    return status == Status.INCONSISTENT


def _series_conflicts(model: SteppedModel, rows: Sequence[Observation], settings: Settings) -> bool:
    method = BoundedError(
        model, settings._replace(budget=settings.budget or _BUDGET, corrected=False)
    )
    method.start(rows[0].time)
    return any(method.advance(row).status == Status.INCONSISTENT for row in rows)


def _least_output_error(
    model: Diagnosable, conflicts: Callable[[SteppedModel], bool]
) -> float | None:
    """The greatest relative error found for which the data are still proved to conflict.

    None if there is none, or if they conflict under every error that was tried.
    """
    low, high = _LEAST_EXPONENT, _GREATEST_EXPONENT
    proved = None
    for _ in range(_HALVINGS):
        text = f"{10 ** ((low + high) / 2):.3g}"
        if conflicts(model.with_output_error(Fraction(text))):
            proved = float(text)
            low = math.log10(proved)
        else:
            high = math.log10(float(text))
    return None if high == _GREATEST_EXPONENT else proved


def explain(
    model: SteppedModel, rows: Sequence[Observation], settings: Settings, *, first_lost: Fraction
) -> Contradiction:
    """`rows` ends with the one that completed the contradiction."""
    loosen: tuple[str, ...] = ()
    error = None
    blame = Blame()
    if isinstance(model, Diagnosable):
        is_recent = _last_window_conflicts(model, rows, settings)
        test = _last_window_conflicts if is_recent else _series_conflicts
        conflicts = functools.partial(test, rows=rows, settings=settings)
        loosen = tuple(name for name, weaker in model.loosened().items() if not conflicts(weaker))
        error = _least_output_error(model, conflicts)
        blame = blame_readings(
            rows,
            lambda fewer: test(model, fewer, settings),
            _WINDOW_TESTS if is_recent else _SERIES_TESTS,
            "catch" if model.row_format.outputs == "catch" else "output",
        )
    last = time_label(rows[-1].time)
    time = first_lost
    parts = [
        f"the data up to time {last} are proved to contradict the assumptions, "
        f"so there are no bounds from time {time_label(time)} on",
        *_describe_blame(blame),
    ]
    if error is not None and error < _TENFOLD:
        parts.append(f"catch errors alone would have to exceed ±{100 * error:.3g}%")
    elif error is not None:
        parts.append("to explain it alone, a catch would have to be wrong more than tenfold")
    check = "the readings named" if blame.suspects else f"the row for {last}"
    if loosen:
        parts.append(f"loosen one of {', '.join(loosen)}, or check {check}")
    else:
        parts.append(
            f"no one assumption explains it, so check {check}, the units and the "
            "parameters, allow for outliers, or loosen the prior and several deviations together"
        )
    moment = as_times([time])[0].item()
    return Contradiction(moment, loosen, "; ".join(parts), error, blame.conflicting, blame.suspects)


def _describe_blame(blame: Blame) -> list[str]:
    parts = []
    if len(blame.conflicting) == 1:
        parts.append(f"{blame.conflicting[0]} is proved to contradict them by itself")
    elif 1 < len(blame.conflicting) <= _MOST_NAMED:
        parts.append(f"{_join(blame.conflicting, 'and')} are proved to contradict them together")
    if len(blame.suspects) == 1 and blame.suspects == blame.conflicting:
        parts.append("no contradiction was found without it")
    elif blame.suspects:
        without = "it" if len(blame.suspects) == 1 else "any one of them"
        parts.append(
            f"a guess at the cause is {_join(blame.suspects, 'or')}, "
            f"since no contradiction was found without {without}"
        )
    return parts


def _join(cells: Sequence[Cell], word: str) -> str:
    *others, last = map(str, cells)
    return f"{', '.join(others)} {word} {last}" if others else last
