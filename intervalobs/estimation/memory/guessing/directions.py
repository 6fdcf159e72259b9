"""Guess the directions in which a window leaves the set thin, from a Kalman filter along it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from intervalobs.arithmetic.pairs import Floats
from intervalobs.estimation.windows.interface import Cuts, StepData
from intervalobs.expression import operators as ops
from intervalobs.expression import sweeps
from intervalobs.models.transition import Transition

# No spread is taken as less than this share of the box, so that every matrix can be inverted.
_THINNEST = 1e-6
# An earlier limit says little of the last state once this little of its variance is explained.
_FADED = 0.3
# Directions this nearly parallel, in the set's own proportions, are the same.
_SAME = 0.9995
# A weight that moves a sum by less than this share of its spread is left out, to keep rows sparse.
_SLIGHT = 5e-3
# A share of a width, the least eigenvalue of a correlation, and a share of a squared width.
_LASTING, _THIN, _NOTICEABLE = 0.25, 0.1, 0.05


class Guess(NamedTuple):
    weights: Floats
    lasts: bool
    """Whether the start of a window still matters at its end."""
    is_worthwhile: bool
    """Whether a box alone would make the bounds one window later noticeably wider."""


class _Step(NamedTuple):
    """Derivatives by the state, the constants, and each deviation in units of its half-width."""

    following: Floats
    readings: Floats
    errors: Floats
    """The half-width of each reading."""


def half_widths(box: Floats) -> Floats:
    widths: Floats = (box[..., 1] - box[..., 0]) / 2 + 1e-14 * np.abs(box[..., 1]) + 1e-60
    return widths


def _linearise(transition: Transition, table: Floats, steps: Sequence[StepData]) -> list[_Step]:
    code = transition.plan.code
    carried = [*transition.states, *transition.parameters]
    deviations = np.setdiff1d(np.flatnonzero(code[:, 0] == ops.VARIABLE), carried)
    scratch = np.zeros((len(steps), 3 * len(code), 2))
    for ranges, slopes in zip(table, scratch, strict=False):
        middle = np.repeat(ranges.mean(axis=1, keepdims=True), 2, axis=1)
        middle[~np.isfinite(middle)] = 0.0
        sweeps.evaluate_jacobian(code, middle, transition.outputs[:0], slopes, np.empty((0, 0, 2)))
    slopes = np.nan_to_num(scratch.mean(axis=2), posinf=0.0, neginf=0.0).T[..., None]
    tangents = np.zeros((len(code), len(steps), len(carried) + len(deviations)))
    tangents[carried, :, range(len(carried))] = 1.0
    for column, node in enumerate(deviations, len(carried)):
        tangents[node, :, column] = half_widths(table[: len(steps), node])
    for node, (op, left, right, _) in enumerate(code.tolist()):
        if op > ops.VARIABLE:
            tangents[node] = (
                slopes[2 * node] * tangents[left] + slopes[2 * node + 1] * tangents[right]
            )
    following = tangents[[*transition.next_states, *transition.parameters]]
    linear = []
    for k, step in enumerate(steps):
        errors = half_widths(step.outputs)
        is_read = np.isfinite(errors)
        linear.append(
            _Step(following[:, k], tangents[transition.outputs[is_read], k], errors[is_read])
        )
    return linear


def _solve(covariance: Floats, right: Floats) -> Floats:
    scales = np.sqrt(np.diag(covariance))[:, None]
    solution: Floats = np.linalg.solve(covariance / scales / scales.T, right / scales) / scales
    return solution


def _variances(rows: Floats, covariance: Floats) -> Floats:
    variances: Floats = np.sum(rows @ covariance * rows, axis=1)
    return variances


def _update(covariance: Floats, rows: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """The covariance after these readings, and the map from the earlier error to the later."""
    kept = np.eye(len(covariance))
    if not len(rows):
        return covariance, kept
    noise = errors**2 + _THINNEST**2 * _variances(rows, covariance)
    gain = _solve(rows @ covariance @ rows.T + np.diag(noise), rows @ covariance).T
    kept -= gain @ rows
    return kept @ covariance @ kept.T + gain * noise @ gain.T, kept


def _read(step: _Step, covariance: Floats) -> tuple[Floats, Floats]:
    """`_update` by a step's readings, for the state together with the step's deviations."""
    joint = np.eye(step.following.shape[1])
    joint[: len(covariance), : len(covariance)] = covariance
    return _update(joint, step.readings, step.errors)


def _influence(steps: Sequence[_Step], halves: Floats) -> tuple[Floats, Floats]:
    """How the estimate after these steps depends on the middle of their first box; its spread."""
    covariance, influence = np.diag(halves**2), np.eye(len(halves))
    for step in steps:
        joint, kept = _read(step, covariance)
        covariance = step.following @ joint @ step.following.T
        influence = step.following @ kept[:, : len(halves)] @ influence
    return influence, np.sqrt(np.diag(covariance)) + _THINNEST * halves


def guess_directions(
    transition: Transition,
    table: Floats,
    steps: Sequence[StepData],
    cuts: Sequence[Cuts],
    place: int,
    most: int,
) -> Guess:
    """Up to about twice `most` directions at one place of a window. `table` has its ranges."""
    carried = [*transition.states, *transition.parameters]
    halves, size = half_widths(table[:, carried]), len(carried)
    linear = _linearise(transition, table, steps[: place + 1])
    covariance = np.diag(halves[0] ** 2)
    rows, clarity, is_cut = np.empty((0, size)), np.empty(0), np.empty(0, dtype=bool)
    for k in range(place + 1):
        fresh = [cut.weights for cut in cuts if cut.place == k]
        for cut in (cut for cut in cuts if cut.place == k):
            # Many cuts describe one set, so together they count as one for each dimension.
            errors = half_widths(cut.limits) * np.sqrt(max(1.0, len(cut.limits) / size))
            covariance = _update(covariance, cut.weights, errors)[0]
        is_cut = np.append(is_cut, np.ones(sum(map(len, fresh)), dtype=bool))
        if k < len(linear):
            fresh.append(linear[k].readings[:, :size])
        rows = np.concatenate([rows, *fresh])
        clarity = np.append(clarity, np.ones(len(rows) - len(clarity)))
        is_cut = np.append(is_cut, np.zeros(len(rows) - len(is_cut), dtype=bool))
        if k == len(linear):
            break
        following, joint = linear[k].following, _read(linear[k], covariance)[0]
        covariance = joint[:size, :size]
        if k == place:
            break
        before = _variances(rows, covariance)
        covariance = following @ joint @ following.T
        covariance += np.diag((_THINNEST * halves[k + 1]) ** 2 + 1e-13 * np.diag(covariance))
        # Each earlier sum is replaced by its best linear estimate from the next state.
        rows = rows @ _solve(covariance, following @ joint[:, :size]).T
        clarity *= _variances(rows, covariance) / before
    # What this window would make of that box is the best guess at what the next one will.
    influence, spreads = _influence(linear[:place], halves[place])
    effects = influence * halves[place] / spreads[:, None]
    reach = np.abs(effects).sum(axis=1)
    scaled = covariance / halves[place] / halves[place][:, None]
    variances, axes = np.linalg.eigh(scaled)
    is_clear = clarity > _FADED
    groups = [
        (rows[is_clear & is_cut], most),
        (axes.T[: max(2, most // 4)] / halves[place], most),
        (influence[np.argsort(-reach, kind="stable")[: most // 2]], most // 2),
        (rows[is_clear & ~is_cut], (2 * most + 2) // 3),
    ]
    whitening = halves[place][:, None] * axes * np.sqrt(np.maximum(variances, _THINNEST**2))
    weights = _varied(groups, whitening, halves[place])
    lasts = bool(reach.max() > _LASTING)
    return Guess(_in_a_chain(weights, whitening), lasts, lasts and _are_linked(scaled, effects))


def _are_linked(covariance: Floats, effects: Floats) -> bool:
    """The links matter if they change the next variances, or if they are strong."""
    spreads = np.sqrt(np.diag(covariance))
    correlation = covariance / spreads / spreads[:, None]
    change = _variances(effects, correlation - np.eye(len(spreads)))
    is_thin = np.linalg.eigvalsh(correlation)[0] < _THIN
    return bool(np.abs(change).max() > _NOTICEABLE or is_thin)


def _varied(groups: list[tuple[Floats, int]], whitening: Floats, halves: Floats) -> Floats:
    """From each group, up to its number of rows, each as unlike those before it as can be."""
    taken = whitening / np.linalg.norm(whitening, axis=1, keepdims=True)
    chosen: list[Floats] = []
    for given, count in groups:
        spreads = np.linalg.norm(given @ whitening, axis=1, keepdims=True)
        rows = (given / spreads)[(spreads[:, 0] > 0) & np.isfinite(spreads[:, 0])]
        rows[np.abs(rows) * halves < _SLIGHT] = 0.0
        units = rows @ whitening
        units /= np.linalg.norm(units, axis=1, keepdims=True)
        likeness = np.nan_to_num(np.abs(units @ taken.T).max(axis=1), nan=1.0)
        for _ in range(min(count, len(rows))):
            best = int(np.argmin(likeness))
            if likeness[best] > _SAME:
                break
            chosen.append(rows[best])
            taken = np.vstack([taken, units[best]])
            likeness = np.fmax(likeness, np.abs(units @ units[best]))
    return np.array(chosen).reshape(-1, len(halves))


def _in_a_chain(weights: Floats, whitening: Floats) -> Floats:
    """Order the rows, and turn them, so that each LP starts near where it will end."""
    units = weights @ whitening
    units /= np.linalg.norm(units, axis=1, keepdims=True)
    cosines, chain = np.nan_to_num(units @ units.T), np.empty_like(weights)
    waiting, last, sign = list(range(len(weights))), 0, 1.0
    for row in chain:
        nearest = waiting.pop(int(np.argmax(np.abs(cosines[last, waiting]))))
        sign = -sign if cosines[last, nearest] < 0 else sign
        row[:], last = sign * weights[nearest], nearest
    return chain
