"""intervalobs. Calls that are compared with a peer include tracing, except `cold_window`."""

import operator
import time
from pathlib import Path

import numpy as np

import intervalobs as iob
from benchmarks.flows import BENDING, FLOWS, start_box
from benchmarks.measurement import Bounds, Measurement, measure
from benchmarks.operands import SAMPLE, draw_operands
from benchmarks.simulated import simulate
from benchmarks.solvers import any_release
from benchmarks.window import EXACT, Window
from intervalobs.estimation.estimator import DEFAULT_TOLERANCE
from intervalobs.estimation.windows.discrete import DiscreteSolver
from intervalobs.estimation.windows.interface import constant_bounds, step_data, unknown_quantities
from tests.search.constrained_problems import PROBLEMS as CONSTRAINED
from tests.search.reference_problems import PROBLEMS


def compile_kernels() -> Measurement:
    def use_each_engine():
        model, series = _translate(simulate("ricker", 3, 6, noise=0.05)[0])
        iob.estimate(model, series)
        iob.minimize(iob.horizon_cost(model, series), model.prior_box())

    return measure(use_each_engine)


def estimate(window: Window, horizon: int | None) -> Measurement:
    return _measure_estimate(lambda: _translate(window), horizon)


def estimate_files(folder: Path, horizon: int | None) -> Measurement:
    def load():
        return iob.load_model(folder / "model.toml"), iob.read_series(folder / "series.csv")

    return _measure_estimate(load, horizon)


def estimate_with_prefix(window: Window, steps: int) -> Measurement:
    """The whole series. The answer adds the mean CPU time of a run on its first `steps` alone.

    The short runs are spread through the long one, so that a change of load slows both alike.
    """
    model, series = _translate(window)
    iob.estimate(model, series[:steps])
    short_runs, pauses = [], []

    def run_prefix(done, _):
        if done % steps == steps // 2:
            wall, cpu = time.perf_counter(), time.process_time()
            iob.estimate(model, series[:steps])
            short_runs.append(time.process_time() - cpu)
            pauses.append(time.perf_counter() - wall)

    wall, cpu = time.perf_counter(), time.process_time()
    result = iob.estimate(model, series, progress=run_prefix)
    return Measurement(
        (_last_bounds(result), sum(short_runs) / len(short_runs)),
        time.process_time() - cpu - sum(short_runs),
        time.perf_counter() - wall - sum(pauses),
    )


def long_lived(ages: int, years: int) -> Measurement:
    """Timed once, as the jobs beside the first release are. The CPU time includes the warm-up."""
    cpu = time.process_time()
    answer = any_release.timed_estimate(*any_release.long_lived(ages, years))
    return Measurement(answer, time.process_time() - cpu, answer["seconds"])


def cold_window(window: Window) -> Measurement:
    """One window from the prior, on a new solver. The model's step is already traced."""
    model, series = _translate(window)
    prior = model.prior_box().to_pairs()

    def solve():
        known = np.concatenate(
            [unknown_quantities(model, prior), *[unknown_quantities(model)] * len(series)]
        )
        steps = [step_data(model, row) for row in series]
        solver = DiscreteSolver(model, DEFAULT_TOLERANCE, None)
        status = solver.solve(steps, known, constant_bounds(model))
        return Bounds(*known[-1, : window.ages].T.tolist(), status == "converged")

    solve()
    return measure(solve)


def minimize_cost(window: Window, gap: float) -> Measurement:
    def solve(model, series):
        cost = iob.horizon_cost(model, series)
        best = iob.minimize(cost, model.prior_box(), 0, relative_tolerance=gap)
        return Bounds([float(best.value.lo)], [float(best.value.hi)], best.status == "converged")

    solve(*_translate(window))
    return measure(solve, lambda: _translate(window))


def reference_problems(tolerance: float) -> Measurement:
    """The answer holds a measurement for each problem."""

    def time_problem(problem):
        run = measure(lambda: iob.minimize(problem.function, problem.box, tolerance))
        best = run.answer
        return run._replace(
            answer={
                "width": float(best.value.width),
                "is_enclosed": bool(best.status == "converged" and problem.minimum in best.value),
                "clusters": len(best.clusters),
                "minimisers": problem.count,
                "boxes": best.boxes_examined,
            }
        )

    first = next(iter(PROBLEMS.values()))
    iob.minimize(first.function, first.box, tolerance)
    runs = {name: time_problem(problem) for name, problem in PROBLEMS.items()}
    cpu, wall = zip(*((run.cpu, run.wall) for run in runs.values()), strict=True)
    return Measurement(runs, sum(cpu), sum(wall))


def constrained_problems(gap: float) -> Measurement:
    """The answer holds a measurement for each problem. The gap is relative, or absolute at 0."""

    def solve(problem):
        best = problem.solve(tolerance=0 if problem.minimum else gap, relative_tolerance=gap)
        return Bounds([best.value.lo], [best.value.hi], best.status == "converged")

    # This loads every kernel, and the local solver.
    solve(CONSTRAINED["hs78"])
    runs = {name: measure(solve, lambda p=p: (p,)) for name, p in CONSTRAINED.items()}
    cpu, wall = zip(*((run.cpu, run.wall) for run in runs.values()), strict=True)
    return Measurement(runs, sum(cpu), sum(wall))


def arithmetic(name: str) -> Measurement:
    x, y = (iob.Interval(*ends) for ends in draw_operands())
    operation = (lambda x, _: iob.exp(x)) if name == "exp" else getattr(operator, name)
    operation(x, y)
    run = measure(lambda: operation(x, y))
    sample = run.answer[SAMPLE]
    return run._replace(answer=Bounds(sample.lo.tolist(), sample.hi.tolist(), True))


def _measure_estimate(load, horizon: int | None) -> Measurement:
    model, series = load()
    iob.estimate(model, series[:3])
    run = measure(lambda model, series: iob.estimate(model, series, horizon), load)
    return run._replace(answer=_last_bounds(run.answer))


def _last_bounds(result) -> Bounds:
    is_converged = result.status[-1] == "converged"
    return Bounds(result.lower[-1].tolist(), result.upper[-1].tolist(), is_converged)


def _translate(window: Window):
    deviations = {"catch": window.catch_factor, "recruitment": window.recruitment_factor}
    model = iob.AgeStructuredModel(
        window.fecundity,
        window.catchability,
        window.mortality,
        iob.Recruitment(window.law, window.alpha, window.beta),
        prior={"upper": window.prior_upper},
        deviations={name: ends for name, ends in deviations.items() if ends not in (EXACT, (1, 1))},
    )
    return model, iob.Series(effort=window.effort, catch=window.catch)


def flow(name: str, spread: float, duration: int) -> Measurement:
    def solve():
        result = iob.enclose_flow(FLOWS[name][0], start_box(name, spread), [duration])
        return Bounds(
            result.lower[-1].tolist(), result.upper[-1].tolist(), result.valid_until == duration
        )

    solve()
    return measure(solve)


def wide_box(name: str, times: list[float]) -> Measurement:
    field, box, _ = BENDING[name]

    def solve():
        flow = iob.enclose_flow(field, box, [0, *times])
        return {
            "lower": flow.lower[1:].tolist(),
            "upper": flow.upper[1:].tolist(),
            "peaks": flow.between[..., 1].max(axis=0).tolist(),
            "status": str(flow.status),
        }

    iob.enclose_flow(field, box, [times[0]])
    return measure(solve)
