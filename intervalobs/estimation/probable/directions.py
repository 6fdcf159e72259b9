"""Guess good directions w for the slabs |w·ε| <= z. Any direction would be sound.

A good one is the error of the best linear estimate of a quantity, in the model linearised about a
typical trajectory. This module is never given the value of a reading in the window.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import ENTIRE, Floats
from intervalobs.data.ranges import Range
from intervalobs.estimation.probable.tracing import Span, TracedWindow, trace_window
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.expression.graph import Term
from intervalobs.expression.tape import flatten
from intervalobs.models.interface import RandomModel
from intervalobs.models.tracer import HardReading, WindowTracer

Place = tuple[int, int]
"""A time within a window, and a column of `TracedWindow.results`."""

# A slab whose cosine with another is above this adds more work and risk than it is worth.
_ALIKE = 0.7
_REWEIGHTINGS = 6
_USUAL_LIMIT = 2.0
_NEGLIGIBLE_WEIGHT = 1e-3
# A reading with hard limits is never taken to be sharper than this share of its value.
_SHARPEST = 1e-4


class Guide(NamedTuple):
    """What is guessed of a window's first time, from the model and earlier readings alone."""

    centres: Floats
    """The reported quantities, then the hidden states."""
    radii: Floats
    constants: Floats
    """The unknown constants, as (lo, hi)."""


class Directions(NamedTuple):
    keys: list[Hashable]
    """The errors of the window, in the order of the weights."""
    weights: Floats
    """One row for each slab."""
    own: dict[Place, int]
    """The slab of each target whose estimate depends on any error."""


class _Linearised(NamedTuple):
    keys: list[Hashable]
    """The errors that are variables, and then those of the readings."""
    readings: Floats
    """The slopes of each reading's error, and then of each reading with hard limits, over its
    radius. There is a column for each error that is a variable, then for each hard variable."""
    random_readings: int
    goals: Floats
    random_variables: int


def choose_directions(
    model: RandomModel, span: Span, guide: Guide, targets: Sequence[Place]
) -> Directions:
    """`span` must be blinded."""
    tracer, traced = _trace_blind(model, span, guide)
    watched = list(tracer.watched)
    if not model.suits_logs(span.rows, None):
        watched += tracer.curved_errors
    wanted = [traced.results[time][column] for time, column in targets]
    distinct = {term.index: term for term in map(tracer.graph.lift, watched)}
    goals = [*wanted, *(t for t in distinct.values() if t.index not in {w.index for w in wanted})]
    system = _linearise(tracer, traced, guide, goals)
    with np.errstate(all="ignore"):
        weights = _error_of_estimates(system, system.goals, np.ones(sum(system.readings.shape)))[0]
        for k in range(len(wanted)):
            weights[k] = _sharpened(system, system.goals[k])
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
    weights[~(np.abs(weights) > _NEGLIGIBLE_WEIGHT) | ~np.isfinite(weights)] = 0.0
    kept: list[int] = []
    for k in np.flatnonzero(weights.any(axis=1)).tolist():
        if k < len(targets) or np.abs(weights[kept] @ weights[k]).max(initial=0) < _ALIKE:
            kept.append(k)
    own = {targets[k]: slab for slab, k in enumerate(kept) if k < len(targets)}
    return Directions(system.keys, weights[kept], own)


def typical_next(model: RandomModel, span: Span, guide: Guide) -> Floats:
    """The centres at the second time of a span with no readings."""
    if not len(guide.centres):
        return guide.centres
    tracer, traced = _trace_blind(model, span, guide)
    variables = _variables(tracer, traced, guide)
    return _slopes(variables, traced.carried[1], with_slopes=False)[0]


def _trace_blind(model: RandomModel, span: Span, guide: Guide) -> tuple[WindowTracer, TracedWindow]:
    tracer = WindowTracer(math.inf, blind=True)
    known = np.full((len(span.rows), len(guide.centres), 2), ENTIRE)
    return tracer, trace_window(model, tracer, span, known, guide.constants)


class _Variable(NamedTuple):
    term: Term
    centre: float
    radius: float


def _variables(tracer: WindowTracer, traced: TracedWindow, guide: Guide) -> list[_Variable]:
    """The errors that are variables, and then all that has hard limits."""
    variables = [_Variable(term, 0.0, 1.0) for term in _free_errors(tracer).values()]
    for place, term in tracer.starts.items():
        variables.append(_Variable(term, guide.centres[place], guide.radii[place]))
    ranges = [(term, limits.bounds) for term, limits in tracer.hard]
    for term, (lo, hi) in (*ranges, *zip(traced.constants, guide.constants, strict=True)):
        variables.append(_Variable(term, float(typical(lo, hi)), (hi - lo) / 2))
    return variables


def typical(lo: Floats | float, hi: Floats | float) -> Floats:
    """The geometric mean of limits above 0, and otherwise their middle."""
    with np.errstate(all="ignore"):
        return np.where(np.greater(lo, 0), np.sqrt(lo) * np.sqrt(hi), np.add(lo, hi) / 2)


def _free_errors(tracer: WindowTracer) -> dict[Hashable, Term]:
    nodes = tracer.graph.nodes
    return {key: e for key, e in tracer.errors.items() if nodes[e.index][0] == ops.VARIABLE}


def _slopes(
    variables: Sequence[_Variable], outputs: Sequence[Term], *, with_slopes: bool = True
) -> tuple[Floats, Floats]:
    """The outputs at the centres, and their slopes times the radii; 0 where there is none."""
    tape = flatten(outputs[0].graph, [variable.term for variable in variables], outputs)
    values, rows = tape.ranges, tape.rows(outputs)
    values[: len(variables)] = np.reshape([variable.centre for variable in variables], (-1, 1))
    slopes = np.zeros((len(outputs), len(variables) if with_slopes else 0, 2))
    sweeps.evaluate_jacobian(tape.code, values, rows, np.empty((3 * len(values), 2)), slopes)
    with np.errstate(all="ignore"):
        scaled = (
            slopes.mean(axis=2) * [variable.radius for variable in variables][: slopes.shape[1]]
        )
        return values[rows].mean(axis=1), np.where(np.isfinite(scaled), scaled, 0.0)


def _linearise(
    tracer: WindowTracer, traced: TracedWindow, guide: Guide, goals: Sequence[Term]
) -> _Linearised:
    free = _free_errors(tracer)
    solved = {key: term for key, term in tracer.errors.items() if key not in free}
    hard = tracer.hard_readings
    outputs = [*solved.values(), *(reading.value for reading in hard), *goals]
    values, slopes = _slopes(_variables(tracer, traced, guide), outputs)
    for k, reading in enumerate(hard, len(solved)):
        radius = _radius(reading, values[k])
        slopes[k] = slopes[k] / radius if radius > 0 else 0.0
    # An error of the last step may touch nothing, and then needs no share of the risk.
    is_used = np.count_nonzero(slopes[:, : len(free)], axis=0) > 0
    slopes = np.concatenate([slopes[:, : len(free)][:, is_used], slopes[:, len(free) :]], axis=1)
    keys = [*(key for key, used in zip(free, is_used, strict=True) if used), *solved]
    count = len(solved) + len(hard)
    return _Linearised(keys, slopes[:count], len(solved), slopes[count:], int(is_used.sum()))


def _radius(reading: HardReading, value: float) -> float:
    def half_width(limits: Range) -> float:
        return float(limits.max - limits.min) / 2

    share = max(half_width(reading.noise.factor), _SHARPEST)
    return share * abs(value) + half_width(reading.noise.offset)


def _error_of_estimates(
    system: _Linearised, goals: Floats, spreads: Floats
) -> tuple[Floats, Floats]:
    """Least squares, with these spreads on the variables and then on the readings.

    Returns each estimate's weights on the normal errors, and on everything.
    """
    variables = system.readings.shape[1]
    on_variables, on_readings = spreads[:variables], spreads[variables:]
    # Find the combination of readings that leaves the least of each goal unexplained.
    matrix = np.concatenate([(system.readings * on_variables).T, np.diag(on_readings)])
    wanted = np.concatenate([(goals * on_variables).T, np.zeros((len(on_readings), len(goals)))])
    try:
        basis, triangle = np.linalg.qr(matrix)
        combination = np.linalg.solve(triangle, basis.T @ wanted).T
    except np.linalg.LinAlgError:
        combination = np.zeros((len(goals), len(on_readings)))
    left = goals - combination @ system.readings
    random = [left[:, : system.random_variables], combination[:, : system.random_readings]]
    return np.concatenate(random, axis=1), np.concatenate([left, combination], axis=1)


def _sharpened(system: _Linearised, goal: Floats) -> Floats:
    """Reweight toward the least z·‖w‖ + Σ|v|, where v are the weights on what has hard limits."""
    variables = system.readings.shape[1]
    is_hard = np.ones(sum(system.readings.shape), dtype=bool)
    is_hard[: system.random_variables] = False
    is_hard[variables : variables + system.random_readings] = False
    spreads = np.ones(len(is_hard))
    for _ in range(_REWEIGHTINGS):
        (weights,), (everything,) = _error_of_estimates(system, goal[None], spreads)
        size = np.linalg.norm(weights)
        if not 0 < size < np.inf:
            break
        hard = np.abs(everything[is_hard]) + 1e-6 * size
        spreads[is_hard] = np.sqrt(size / (_USUAL_LIMIT * hard))
    return weights  # type: ignore[no-any-return]
