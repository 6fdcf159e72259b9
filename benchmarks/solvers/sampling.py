"""Our bounds on a continuous model, beside admissible trajectories that SciPy finds."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import linprog

import intervalobs as iob
from benchmarks import unknown_constants
from benchmarks.flows import FLOWS
from benchmarks.measurement import Measurement, measure
from intervalobs.models.continuous import published

STEPS, CHECKED, NOISE = 100, (30, 50, 100), 0.02
_NUDGE, _MARGIN = 1e-30, 1e-6


def _shoot(field, start, times):
    """The states and their derivatives by the start, by complex steps."""
    size = len(start)
    columns = start[:, None] + 1j * _NUDGE * np.eye(size)

    def rate(_, flat):
        return np.ravel(field(flat.reshape(size, size)))

    path = solve_ivp(rate, (0, times[-1]), columns.ravel(), "DOP853", times, rtol=1e-10, atol=1e-12)
    states = path.y.T.reshape(-1, size, size)
    return states[..., 0].real, states.imag / _NUDGE


def _admissible_ends(field, truth, weights, domain, count):
    """Push each state each way by successive linear programs."""
    catches, ends = truth.series.catch[:count], []
    for direction in [*np.eye(len(weights)), *-np.eye(len(weights))]:
        start, reach = truth.states[0], domain.width
        for attempt in range(10):
            states, slopes = _shoot(field, start, truth.times[: count + 1])
            rates, rows = states[:-1] @ weights, weights @ slopes[:-1]
            if np.all(np.abs(catches / rates - 1) <= NOISE):
                ends.append(states[-1])
            room = np.r_[
                catches / (1 - NOISE + _MARGIN) - rates, rates - catches / (1 + NOISE - _MARGIN)
            ]
            sides = np.c_[
                np.maximum(domain.lo - start, -reach), np.minimum(domain.hi - start, reach)
            ]
            cost = direction @ slopes[-1]
            move = linprog(cost / np.abs(cost).max(), np.r_[rows, -rows], room, bounds=sides).x
            if move is None or np.abs(move).max() < 1e-7:
                break
            start, reach = start + move, reach / (2 if attempt > 1 else 1)
    return np.array(ends)


def compare(example: str, name: str) -> Measurement:
    field, start = FLOWS[name]
    model = getattr(published, example)(deviations={"catch": ("0.98", "1.02")})
    truth = iob.simulate(model, start, steps=STEPS, interval="0.1", seed=1)
    blind = iob.estimate(
        model, iob.Series(catch=[None] * STEPS, times=[row.time for row in truth.series])
    )
    timed = measure(lambda: iob.estimate(model, truth.series))
    result, weights = timed.answer, model.autonomous[1].jacobian(start).mid[0]
    is_held = np.all((result.lower <= truth.states) & (truth.states <= result.upper))
    to_spread, to_blind = [], []
    for count in CHECKED:
        ends = _admissible_ends(field, truth, weights, model.domain.hull, count)
        lower, upper = result.lower[count], result.upper[count]
        is_held &= np.all((lower - 1e-8 <= ends) & (ends <= upper + 1e-8))
        to_spread.append(float(np.max((upper - lower) / np.ptp(ends, axis=0))))
        to_blind.append(float(np.max((upper - lower) / (blind.upper - blind.lower)[count])))
    return timed._replace(answer=(bool(is_held), to_spread, to_blind))


def as_estimated(problem, catches):
    """The model and series of one of `unknown_constants.PROBLEMS`."""
    model = iob.ContinuousModel(
        problem.field,
        problem.catch,
        problem.prior,
        parameters={name: iob.Range(*limits) for name, limits in problem.ranges.items()},
        measurement_factor=(1 - problem.noise, 1 + problem.noise),
        sampling="total" if problem.is_total else "instant",
    )
    return model, iob.Series(problem.efforts, catches, times=problem.times[:-1])


def compare_unknown(name: str) -> Measurement:
    problem = unknown_constants.PROBLEMS[name]
    catches = unknown_constants.simulate(problem)
    model, series = as_estimated(problem, catches)
    iob.estimate(model, iob.Series.from_rows(series.rows[:1]), budget=100)
    timed = measure(lambda: iob.estimate(model, series))
    result, ends = timed.answer, unknown_constants.admissible_ends(problem, catches)
    lower, upper = np.delete(result.bounds[-1], result.quantities.index("total"), axis=0).T
    is_held = bool(np.all((lower - 1e-8 <= ends) & (ends <= upper + 1e-8)))
    ratio = float(np.max((upper - lower) / np.ptp(ends, axis=0)))
    converged = f"{result.status.count('converged')} of {len(result.times)}"
    return timed._replace(answer=(is_held, ratio, converged))
