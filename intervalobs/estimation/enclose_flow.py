"""`enclose_flow`: boxes around every solution of a differential equation from a box."""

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
from intervalobs.flow.integrator import DEFAULT_STEPS, Integrator
from intervalobs.flow.tightness import is_tight
from intervalobs.models.continuous.model import ContinuousModel
from intervalobs.search.options import require_count, require_tolerance
from intervalobs.search.status import Status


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
    field: Callable[[Any], Any] | ContinuousModel,
    box: Any,
    times: Any,
    *,
    budget: int = DEFAULT_STEPS,
    tolerance: float = 0.01,
) -> Flow:
    """Enclose, at rising `times`, every solution of dx/dt = field(x) that is in `box` at time 0.

    A model is followed for every constant effort and parameter in its ranges. `budget` limits the
    number of steps. The status says whether each bound is within `tolerance` times its width of a
    solution that was found.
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
    integrator = Integrator(system, budget)
    path = integrator.enclose(Interval([*start, *constants]).to_pairs(), grid)
    ends = path.ends[skipped:, :size]
    shown = np.array([moment.middle for moment in moments])
    is_complete = path.times_reached == len(grid)
    is_converged = is_complete and is_tight(integrator, path.ends, grid, tolerance)
    return Flow(
        shown,
        ends[..., 0],
        ends[..., 1],
        path.tubes[skipped:, :size],
        float(shown[-1]) if is_complete else path.reached,
        Status.CONVERGED if is_converged else Status.BUDGET,
    )


def _system(
    field: Callable[[Any], Any] | ContinuousModel, size: int
) -> tuple[TracedFunction, list[Interval]]:
    """The field, with any ranged constants as further states, and their ranges."""
    if not isinstance(field, ContinuousModel):
        if not callable(field):
            raise InputError("give a function of the state, or a continuous model")
        system = trace(field, size)
        if len(system.outputs) != size:
            raise InputError(
                f"the field returns {len(system.outputs)} values for {size} states; "
                "return one for each"
            )
        return system, []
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
