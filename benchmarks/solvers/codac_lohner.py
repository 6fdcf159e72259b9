"""Codac 2's `CtcLohner`, forward only, on a tube with gates."""

import codac

from benchmarks.flows import FLOWS, start_box
from benchmarks.measurement import Bounds, Measurement, measure


def flow(name: str, spread: float, duration: int, steps: tuple[float, ...]) -> Measurement:
    """The run at the first of these steps that reaches the end, or else at the last."""
    for step in steps:
        run = _flow(name, spread, duration, step)
        if run.answer.is_finished:
            break
    return run


def _flow(name: str, spread: float, duration: int, step: float) -> Measurement:
    """Building the contractor and the tube is not timed."""
    box = start_box(name, spread)
    x = codac.VectorVar(len(box))
    contractor = codac.CtcLohner(codac.AnalyticFunction([x], FLOWS[name][0](x)), 1)

    def prepare():
        tube = codac.SlicedTube(
            codac.create_tdomain([0, duration], step, True), codac.IntervalVector(len(box))
        )
        tube.set(codac.IntervalVector(box), 0.0)
        return (tube,)

    def solve(tube):
        try:
            contractor.contract(tube, codac.TimePropag.FWD)
        except RuntimeError:
            return Bounds([], [], False)
        end = tube(float(duration))
        lower, upper = ([getattr(end[i], side)() for i in range(len(box))] for side in ("lb", "ub"))
        return Bounds(lower, upper, not end.is_unbounded() and not end.is_empty())

    return measure(solve, prepare)
