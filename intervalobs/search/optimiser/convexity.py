"""Bound a minimum at one stroke where the Lagrangian is convex. Rows only approach such a curve."""

import math

import numpy as np

from intervalobs.arithmetic.interval import Interval
from intervalobs.arithmetic.linear_algebra import eigenvalues
from intervalobs.arithmetic.pairs import Floats
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.expression.function import TracedFunction
from intervalobs.search.optimiser import derivatives, state
from intervalobs.search.optimiser.programme import Programme

# A least eigenvalue further below 0 than this share of the largest is no rounding error.
_NEARLY_CONVEX = 1e-9


def bound_by_convexity(
    programme: Programme, box: Interval, centre: Floats, multipliers: Floats, best: float
) -> tuple[float, Interval] | None:
    """A floor for the box's feasible points, and a box around those at or below `best`.

    At a feasible point f >= L = f + Σ λ·g, for any λ that is not negative on an inequality. If
    L's Hessian is at least μ on the box, then L(c + d) >= L(c) + Σ (slope·d + μ·d²/2).
    """
    if not (np.isfinite(multipliers).all() and np.isfinite(centre).all()):
        return None
    lagrangian, *limits = programme.function.outputs
    for place, (weight, term) in enumerate(zip(multipliers.tolist(), limits, strict=True)):
        if weight > 0 or (weight < 0 and place < programme.equalities):
            lagrangian = lagrangian + weight * term
    function, point = TracedFunction(programme.function.inputs, [lagrangian]), Interval(centre)
    box = box | point
    curvatures = _least_curvatures(function, box)
    if curvatures is None:
        return None
    slopes, offsets = function.jacobian(point)[0], box - point
    is_curved = curvatures > 0
    divisors = np.where(is_curved, curvatures, 1.0)
    least = (slopes * offsets + offsets**2 * curvatures / 2).lo
    least = np.where(is_curved, np.maximum(least, (slopes**2 / divisors / -2).lo), least)
    floor = (function.enclose(point)[0][0] + Interval(least, np.zeros_like(least)).sum()).lo
    if not -math.inf < floor <= best < math.inf:
        return None
    # Each term's least value is at most 0, so no term can be above the gap.
    reach = (slopes**2 + (Interval(best) - floor) * divisors * 2).sqrt()
    near = point + ((reach | -reach) - slopes) / divisors
    sides = np.where(is_curved[:, None], (near & box).to_pairs(), box.to_pairs())
    return floor, Interval.unchecked(sides[:, 0], sides[:, 1])


def _least_curvatures(function: TracedFunction, box: Interval) -> Floats | None:
    """A diagonal that every Hessian on the box exceeds, if one near or above 0 is found."""
    tape, size = function.tape, len(box)
    values = tape.ranges.copy()
    values[:size] = box.to_pairs()
    if sweeps.evaluate(tape.code, values) != ops.SMOOTH:
        return None
    row, progress = int(tape.rows(function.outputs)[0]), np.zeros(1, state.PROGRESS)
    none = np.empty(0, dtype=np.int64)
    problem = state.Problem(tape.code, row, none, box.to_pairs(), progress, np.empty(size))
    scratch = state.allocate_scratch(tape.ranges, size, 0)
    derivatives.hessian(problem, scratch, values, scratch.boxes[state.GRADIENT])
    curved = np.flatnonzero(scratch.hessian.any(axis=(1, 2)))
    ends = scratch.hessian[np.ix_(curved, curved)]
    # More on the diagonal only adds to the curvature.
    diagonal = np.arange(len(curved))
    ends[diagonal, diagonal, 1] = ends[diagonal, diagonal, 0]
    if not len(curved) or not np.abs(ends).max() < 1e100:
        return None
    rough = np.linalg.eigvalsh(ends[..., 0])
    if rough[0] < -_NEARLY_CONVEX * rough[-1]:
        return None
    # By Gershgorin, a symmetric change within the radii is made up for by their row sums.
    hessian = Interval.unchecked(ends[..., 0], ends[..., 1])
    lowest = Interval(hessian.mid) - np.diag(Interval(hessian.rad).sum(axis=1).hi)
    curvatures = np.zeros(size)
    curvatures[curved] = eigenvalues(lowest).lo[0]
    return curvatures if np.isfinite(curvatures).all() else None
