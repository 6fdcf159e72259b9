"""`enclose_flow`: boxes around every solution of a differential equation from a box."""

import functools
import inspect
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from intervalobs.arithmetic.interval import Interval, as_box
from intervalobs.arithmetic.pairs import Floats
from intervalobs.data.ranges import as_range, is_sequence
from intervalobs.errors import InputError
from intervalobs.expression.function import TracedFunction, trace
from intervalobs.flow.integrator import DEFAULT_STEPS
from intervalobs.flow.reach import enclose_tightly
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.search.options import require_count, require_tolerance
from intervalobs.search.status import Status

# Any other second argument is more likely an input or a constant, given by mistake.
# A capital T is as often a temperature or a period.
_NAMES_OF_TIME = ("t", "time", "Time", "TIME")


@dataclass(frozen=True, eq=False)
class Flow:
    """Bounds on every solution. After `valid_until` nothing is proved, and they are infinite."""

    times: Floats
    lower: Floats
    """times × states."""
    upper: Floats
    between: Floats
    """(times - 1) × states × (lower, upper), for every moment from one time to the next."""
    valid_until: float
    """Every solution is proved to exist up to this time."""
    status: Status
    """`converged` if `lower` and `upper` are finite, and within the tolerance of real solutions."""


def enclose_flow(
    field: Callable[..., Any] | ContinuousModel,
    box: Any,
    times: Any,
    *,
    budget: int = DEFAULT_STEPS,
    tolerance: float = 0.01,
) -> Flow:
    """Enclose, at rising `times`, every solution of dx/dt = field(x) that is in `box` at time 0.

    A field may also take the time, as `field(x, t)` or `field(t, x)`; it must be named t or time.
    A model is followed for every constant effort and parameter in its ranges. `budget` limits the
    steps of each method. The status says whether each bound is within `tolerance` times its width
    of a solution that was found.
    """
    require_tolerance(tolerance)
    require_count(budget, "budget", 0)
    start = as_box(box)
    if not np.isfinite(start.to_pairs()).all():
        raise InputError(
            "the box is empty or unbounded; give a finite lower and upper bound for each state"
        )
    if not is_sequence(times) or not len(times):
        raise InputError("times needs a list of times; write it like [0, 0.5, 1]")
    moments = [as_range(time, "times") for time in times]
    if any(not t.is_known for t in moments) or any(
        b.min <= a.min for a, b in itertools.pairwise(moments)
    ):
        raise InputError("times must rise; give each time once, as one number, in order")
    size = len(start)
    system, constants = _system(field, size)
    # The solutions start at time 0, even if that is not one of the times asked for.
    origin = [(0.0, 0.0)] if moments[0].min > 0 else []
    skipped = len(origin)
    grid = np.array([*origin, *(moment.bounds for moment in moments)])
    whole = Interval([*start, *constants]).to_pairs()
    path, is_converged = enclose_tightly(system, whole, grid, size, tolerance, budget)
    ends = path.ends[skipped:]
    shown = np.array([moment.middle for moment in moments])
    is_complete = path.times_reached == len(grid)
    return Flow(
        shown,
        ends[..., 0],
        ends[..., 1],
        path.tubes[skipped:],
        float(shown[-1]) if is_complete else path.reached,
        Status.CONVERGED if is_converged else Status.BUDGET,
    )


def _system(
    field: Callable[..., Any] | ContinuousModel, size: int
) -> tuple[TracedFunction, list[Interval]]:
    """The field, with the time or any ranged constants as further states, and their ranges."""
    if not isinstance(field, ContinuousModel):
        return _trace_field(field, size)
    if field.size != size:
        raise InputError(f"the box has {size} sides but the model has {field.size} states")
    if field.effort.course is not None:
        raise InputError(
            "enclose_flow needs a constant effort; "
            "for one that changes, use estimate with missing catches"
        )
    if field.effort.is_constant and not field.unknowns:
        return field.autonomous[0], []
    return field.extended_field(with_totals=False), [
        r.interval for r in (field.effort.limits, *field.unknowns.values())
    ]


def _trace_field(field: Callable[..., Any], size: int) -> tuple[TracedFunction, list[Interval]]:
    if not callable(field):
        raise InputError("give a function of the state, or a continuous model")
    names = _required_arguments(field)
    is_time = [name.lstrip("_") in _NAMES_OF_TIME for name in names]
    if not any(is_time):
        # An unused argument is the time only if no other is named so.
        is_time = [not name.strip("_") for name in names]
    if len(names) > 2 or (len(names) == 2 and not any(is_time)):
        raise InputError(
            f"the field takes the arguments {', '.join(names)}; write it as field(x), or as "
            "field(x, t) with the time named t, and put any constants inside it"
        )
    clocks = [Interval(0)] if len(names) == 2 else []

    @functools.wraps(field)
    def with_time(z: Any) -> Any:
        state, time = z[:size], z[size]
        return field(time, state) if is_time[0] else field(state, time)

    system = trace(with_time if clocks else field, size + len(clocks))
    if len(system.outputs) != size:
        raise InputError(
            f"the field returns {len(system.outputs)} values for {size} states; return one for each"
        )
    if clocks:
        system = TracedFunction(system.inputs, [*system.outputs, system.graph.lift(1)])
    return system, clocks


def _required_arguments(field: Callable[..., Any]) -> list[str]:
    try:
        parameters = inspect.signature(field, follow_wrapped=False).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        p.name
        for p in parameters
        if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) and p.default is p.empty
    ]
