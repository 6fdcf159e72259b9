"""Put together the window solver for a model."""

from __future__ import annotations

from intervalobs.estimation.windows.continuous.solver import ContinuousSolver
from intervalobs.estimation.windows.discrete import DiscreteSolver
from intervalobs.estimation.windows.interface import WindowSolver
from intervalobs.estimation.windows.outliers import OutlierSolver
from intervalobs.models.continuous.sampled import SampledModel
from intervalobs.models.interface import SteppedModel


def solver_for(
    model: SteppedModel, tolerance: float, budget: int | None, outliers: int
) -> WindowSolver:
    solver: WindowSolver = DiscreteSolver(model, tolerance, budget)
    if outliers:
        solver = OutlierSolver(solver, model, outliers)
    if isinstance(model, SampledModel):
        # Outermost, so that the flow is enclosed once for all the choices of outliers.
        solver = ContinuousSolver(model, solver, tolerance, budget, outliers)
    return solver
