"""How wide the last state of a standard problem really is, by NumPy and SciPy alone.

The searches are local, and keep only trajectories that fit all the data. So no valid bounds are
narrower than what they find. The paving errs the other way.
"""

import itertools

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp, minimize
from scipy.spatial import KDTree

from benchmarks.standard_systems import RANGE_TIMES, History, System, outputs, unroll, wrap

_AIM = 1 - 1e-4
"""The searches use this share of each limit, so that they end strictly inside it."""
_NUDGE = 1e-6
_MOST_PROGRAMMES = 40
_HALVINGS = 13
"""Of the prior, which gives cells of 0.005."""


def shooting(system: System, history: History) -> np.ndarray:
    """SLSQP on the first state, for a system without disturbances."""
    start, truth = history.states[0], history.states[-1]

    def follow(scaled):
        return unroll(system, scaled * start, np.empty((len(system.inputs), 0)))

    def room(scaled):
        misfits = _misfits(system, history, follow(scaled))
        return np.r_[_AIM - misfits, _AIM + misfits]

    def furthest(state, sign):
        found = minimize(
            lambda scaled: sign * follow(scaled)[-1, state] / truth[state],
            np.ones(len(start)),
            method="SLSQP",
            bounds=np.sort(system.prior / start[:, None]),
            constraints={"type": "ineq", "fun": room},
            options={"ftol": 1e-10},
        )
        states = follow(found.x)
        return states[-1] if abs(_misfits(system, history, states)).max() <= 1 else truth

    return _hull(furthest, len(start))


def sequential_lp(system: System, history: History) -> np.ndarray:
    """Linear programmes in the states of every time, for a system with added disturbances."""
    truth = history.states
    times, size = truth.shape
    widest_reach = np.tile(np.outer(np.ptp(system.prior, axis=1), [-1.0, 1.0]), (times, 1, 1))

    def residuals(states):
        """Each disturbance and each reading's error, as a share of its limit."""
        stepped = system.step(states[:-1].T, system.inputs[: times - 1].T, np.zeros(size), np)
        disturbances = (states[1:] - np.transpose(stepped)) / system.disturbance
        return np.r_[disturbances.ravel(), _misfits(system, history, states)]

    steps, channels = history.readings.shape
    row_times = np.r_[np.arange(times - 1).repeat(size), np.arange(steps).repeat(channels)]

    def slopes(states):
        # A residual depends on one even and one odd time at most, so these are nudged together.
        matrix = sparse.lil_array((len(row_times), truth.size))
        for parity, state in itertools.product((0, 1), range(size)):
            nudge = np.zeros(truth.shape)
            nudge[parity::2, state] = _NUDGE
            change = (residuals(states + nudge) - residuals(states - nudge)) / (2 * _NUDGE)
            (rows,) = change.nonzero()
            nudged_times = row_times[rows] + (row_times[rows] + parity) % 2
            matrix[rows, nudged_times * size + state] = change[rows]
        return matrix

    def furthest(state, sign):
        costs = np.zeros(truth.shape)
        costs[-1, state] = sign
        states = best = truth
        for attempt in range(_MOST_PROGRAMMES):
            reach = widest_reach * 0.7**attempt
            reach[0] = np.clip(reach[0], *(system.prior - states[0, :, None]).T[..., None])
            now = residuals(states)
            found = milp(
                costs.ravel(),
                bounds=Bounds(*reach.reshape(-1, 2).T),
                constraints=LinearConstraint(slopes(states), -_AIM - now, _AIM - now),
            )
            if not found.success:
                states = best
                continue
            states = states + found.x.reshape(truth.shape)
            if abs(residuals(states)).max() <= 1:
                best = min(best, states, key=lambda path: sign * path[-1, state])
                if abs(found.fun) <= 1e-3 * abs(best - truth)[-1, state]:
                    break
        return best[-1]

    return _hull(furthest, size)


def paving(system: System, history: History) -> np.ndarray:
    """For the range-only problem: pave each ring where the cells of the last one can reach."""
    grid = itertools.product(*(np.linspace(-most, most, 9) for most in system.disturbance))
    moves = np.array([system.step([0, 0], system.inputs.T, d, np) for d in grid])
    move_ends = np.stack([moves.min(axis=0), moves.max(axis=0)])
    prior = np.array(system.prior, dtype=float)
    quarters = np.array(list(itertools.product((-1, 1), repeat=2)))

    def moved(cells, radius, first, last):
        least, most = move_ends[..., first:last].sum(axis=-1)
        return cells + (least + most) / 2, radius + (most - least) / 2

    def pave(sources, reach, time):
        beacon, (distance,) = system.inputs[time, 2:], history.readings[time]
        cells, radius = beacon[None], np.ptp(prior, axis=1) / 2
        for _ in range(_HALVINGS):
            radius = radius / 2
            cells = (cells[:, None] + quarters * radius).reshape(-1, 2)
            nearest = np.hypot(*(abs(cells - beacon) - radius).clip(0).T)
            furthest = np.hypot(*(abs(cells - beacon) + radius).T)
            cells = cells[abs(distance.clip(nearest, furthest) - distance) <= system.noise]
        scale = reach + radius
        gaps, _ = KDTree(sources / scale).query(cells / scale, p=np.inf, distance_upper_bound=1)
        return cells[np.isfinite(gaps)], radius

    cells, radius = prior.mean(axis=1)[None], np.ptp(prior, axis=1) / 2
    for first, last in itertools.pairwise([0, *RANGE_TIMES]):
        cells, radius = pave(*moved(cells, radius, first, last), last)
    cells, radius = moved(cells, radius, RANGE_TIMES[-1], None)
    return np.column_stack([cells.min(axis=0) - radius, cells.max(axis=0) + radius])


def _misfits(system: System, history: History, states: np.ndarray) -> np.ndarray:
    gaps = outputs(system, states) - history.readings
    return ((wrap(gaps) if system.reads_angles else gaps) / history.errors).ravel()


def _hull(furthest, size: int) -> np.ndarray:
    found = np.array([furthest(state, sign) for state in range(size) for sign in (1, -1)])
    return np.column_stack([found.min(axis=0), found.max(axis=0)])
