"""Codac 2 as a filter: carry a paving forward, and contract and bisect it at each reading."""

import heapq
import itertools

import codac
import numpy as np

from benchmarks.measurement import Measurement, measure_each
from benchmarks.standard_systems import SYSTEMS, History, System

BOXES_IN_ALL = 20_000
"""Shared equally among the steps."""


def estimate_each(cases: list[tuple[str, History]]) -> Measurement:
    """Each answer is the hull at each time."""
    return measure_each(_filter, [(SYSTEMS[name], history) for name, history in cases])


def _filter(system: System, history: History) -> np.ndarray:
    x = codac.VectorVar(len(system.prior))
    states = [x[i] for i in range(len(system.prior))]
    disturbances = [codac.Interval(-most, most) for most in system.disturbance]
    boxes, hulls = [codac.IntervalVector([list(side) for side in system.prior])], []
    scales, most = np.ptp(system.prior, axis=1).tolist(), BOXES_IN_ALL // len(system.inputs)
    for u, readings, errors in zip(
        system.inputs.tolist(), history.readings.tolist(), history.errors.tolist(), strict=True
    ):
        if not system.is_corrected:
            hulls.append(_hull(boxes))
        if not np.isnan(readings).any():
            gaps = [g - y for g, y in zip(system.output(states, u, codac), readings, strict=True)]
            allowed = [codac.Interval(-error, error) for error in errors]
            if system.reads_angles:
                gaps, allowed = [*map(codac.cos, gaps)], [*map(codac.cos, allowed)]
            function = codac.AnalyticFunction([x], codac.vec(*gaps))
            contractor = codac.CtcInverse(function, codac.IntervalVector(allowed))
            boxes = _refine(boxes, contractor, scales, most)
        if system.is_corrected:
            hulls.append(_hull(boxes))
        step = codac.AnalyticFunction([x], system.step(states, u, disturbances, codac))
        boxes = [step.eval(box) for box in boxes]
    return np.array(hulls if system.is_corrected else [*hulls, _hull(boxes)])


def _refine(boxes, contractor, scales, most: int):
    """Contract every box, then bisect the widest until there are `most`."""
    heap, order = [], itertools.count()

    def add(box):
        box = contractor.contract(box)
        if not box.is_empty():
            width, side = max((box[i].diam() / scale, i) for i, scale in enumerate(scales))
            heapq.heappush(heap, (-width, next(order), side, box))

    for box in boxes:
        add(box)
    for _ in range(2 * most):
        if len(heap) >= most:
            break
        *_, side, box = heapq.heappop(heap)
        for half in box.bisect(side):
            add(half)
    return [box for *_, box in heap]


def _hull(boxes):
    hull = codac.IntervalVector(boxes[0])
    for box in boxes:
        hull |= box
    return [(hull[i].lb(), hull[i].ub()) for i in range(hull.size())]
