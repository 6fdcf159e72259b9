"""Find a local minimum by sequential quadratic programming (SciPy's SLSQP)."""

import warnings

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.search.optimiser.guessing.linearisation import Linearisation, choose_pivots

_MOST_STEPS, _ACCURACY = 80, 1e-12
_HIGH, _NEAR = 1e20, 1e-8


def descend(model: Linearisation, start: Floats, widths: Floats) -> Floats:
    """`widths` are the variables' ranges, which serve as their units."""
    # The import takes longer than many searches, which never come here.
    from scipy.optimize import minimize

    size = np.maximum(np.abs(start), 1.0)
    units = np.where(widths > 0, np.minimum(widths, 10 * size), size)
    values, slopes = model.at(start)
    if not np.isfinite(values).all():
        return start
    norms = np.abs(slopes * units).max(axis=1)
    norms = np.where(norms > 0, norms, 1.0)
    scales = units / norms[:, None]
    end = 1 + model.equalities
    # The solver stops at once if equalities depend on each other.
    zeros = 1 + np.array(choose_pivots((slopes * scales)[1:end], end)[0], dtype=int)

    def value(z: Floats, rows: object) -> Floats:
        found = model.at(z * units)[0] / norms
        return np.where(np.isfinite(found), found, _HIGH)[rows]  # type: ignore[call-overload,no-any-return]

    def slope(z: Floats, rows: object) -> Floats:
        return (model.at(z * units)[1] * scales)[rows]  # type: ignore[call-overload,no-any-return]

    constraints = [
        {"type": kind, "fun": lambda z, r=rows: -value(z, r), "jac": lambda z, r=rows: -slope(z, r)}
        for kind, rows in (("eq", zeros), ("ineq", np.arange(end, len(values))))
        if len(rows)
    ]
    with warnings.catch_warnings(action="ignore"):
        found = minimize(
            value,
            start / units,
            args=(0,),
            method="SLSQP",
            jac=slope,
            bounds=list(zip(model.lo / units, model.hi / units, strict=True)),
            constraints=constraints,
            options={"maxiter": _MOST_STEPS, "ftol": _ACCURACY},
        )
    return np.clip(found.x * units, model.lo, model.hi)  # type: ignore[no-any-return]


def fit_multipliers(model: Linearisation, point: Floats) -> Floats:
    """Weights for the active constraints that flatten the Lagrangian in the free variables."""
    values, slopes = model.at(point)
    units = np.maximum(np.abs(point), np.minimum(model.hi - model.lo, 1.0))
    is_free = np.minimum(point - model.lo, model.hi - point) > _NEAR * units
    active = np.flatnonzero(values[1:] >= -_NEAR * (np.abs(slopes[1:]) @ units))
    matrix = (slopes * units)[:, is_free]
    weights = np.zeros(len(values) - 1)
    if np.isfinite(matrix).all():
        weights[active] = np.linalg.lstsq(matrix[1 + active].T, -matrix[0], rcond=1e-12)[0]
    return weights
