"""Simulate a stock under state feedback."""

from typing import Any

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError
from intervalobs.models.continuous.feedback import Feedback
from intervalobs.observers.integration import DEFAULT_BUDGET, Integrator, StoppedError
from intervalobs.observers.result import Outcome, Run, judge
from intervalobs.observers.scale import Scale, as_state
from intervalobs.search.options import require_budget, require_tolerance


def simulate_feedback(
    feedback: Feedback,
    start: Any,
    *,
    duration: float = 50.0,
    tolerance: float | None = None,
    budget: int | None = None,
) -> Run:
    """The closed loop from the state `start`, in floats and with no guarantee.

    The effort is not clipped; a note says when it or a state is negative.
    """
    if not isinstance(feedback, Feedback):
        raise InputError("feedback must be a feedback law; use design_feedback(model)")
    require_tolerance(duration, "duration")
    require_budget(budget)
    model = feedback.model
    target = feedback.equilibrium.mid
    first = as_state(start, model, "start")
    scale = Scale(model, first, target)
    tolerance = scale.tolerance(tolerance)
    usual_effort = model.effort.at(0.0)

    def rate(_: float, state: Floats) -> Floats:
        effort = usual_effort + (state - target) @ feedback.gain
        return model.traced_field.at(np.append(state, effort))

    integrator = Integrator(scale.sizes, duration, DEFAULT_BUDGET if budget is None else budget)
    times = [0.0]
    rows = [first]
    early_end = None
    try:
        with np.errstate(all="ignore"):
            for time, state in integrator.steps(rate, first, 0.0, float(duration)):
                times.append(time)
                rows.append(state)
                if scale.has_blown_up(state):
                    raise StoppedError(Outcome.BLOW_UP)
    except StoppedError as stop:
        early_end = scale.explain(stop.outcome, rows[-1])
    states = np.array(rows)
    reference = np.tile(target, (len(rows), 1))
    effort = feedback.effort(states)
    columns = zip((*model.state_names, "The effort"), (*states.T, effort), strict=True)
    return Run(
        f"{feedback.design} feedback",
        np.array(times),
        model.state_names,
        states,
        reference,
        effort,
        early_end or judge(states, reference, tolerance),
        times[-1],
        tolerance,
        tuple(
            f"{name} is negative at t = {times[int(np.argmax(values < 0))]:.4g}."
            for name, values in columns
            if (values < 0).any()
        ),
    )
