"""Explain a contradiction between data and assumptions."""

from collections.abc import Sequence

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE
from intervalobs.estimation.bounded_error import constant_bounds, unknown_quantities
from intervalobs.estimation.result import Contradiction
from intervalobs.estimation.window import WindowSolver, step_data
from intervalobs.models.series import Observation, as_times, time_label
from intervalobs.models.transition import SteppedModel
from intervalobs.search.status import Status

_BUDGET = 200


def is_refuted(model: SteppedModel, rows: Sequence[Observation], horizon: int) -> bool:
    """Whether the last two horizons of data are proved to conflict with the model."""
    solver, quick = WindowSolver(model, 0.5, _BUDGET), WindowSolver(model, 0.5, 0)
    steps = [step_data(model, row) for row in rows]
    first = max(0, len(steps) - 2 * horizon)
    known = np.concatenate(
        [
            unknown_quantities(model, model.prior_box().to_pairs()),
            *[unknown_quantities(model)] * len(steps),
        ]
    )
    constants = constant_bounds(model)
    for k, step in enumerate(steps):
        if k < first:
            unobserved = step._replace(outputs=np.full_like(step.outputs, ENTIRE))
            status = quick.solve([unobserved], known[k : k + 2], constants)
        else:
            start = max(first, k + 1 - horizon)
            status = solver.solve(steps[start : k + 1], known[start : k + 2], constants)
        if status == Status.INCONSISTENT:
            return True
    return False


def explain(model: SteppedModel, rows: Sequence[Observation], horizon: int) -> Contradiction:
    """`rows` ends with the one that completed the contradiction."""
    loosen = tuple(
        name for name, weaker in model.loosened().items() if not is_refuted(weaker, rows, horizon)
    )
    last = time_label(rows[-1].time)
    advice = (
        f"loosen one of {', '.join(loosen)}, or check the row for {last}"
        if loosen
        else f"no one assumption explains it, so check the row for {last}, the units and the "
        "parameters, or loosen the prior and several deviations together"
    )
    time = rows[-1].time + 1
    message = (
        f"the data up to time {last} are proved to contradict the assumptions, "
        f"so there are no bounds from time {time_label(time)} on; {advice}"
    )
    return Contradiction(as_times([time])[0].item(), loosen, message)
