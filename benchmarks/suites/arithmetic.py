"""One operation on arrays of a million intervals of mixed signs, allocation included.

Times are CPU nanoseconds for each interval. *Excess* is the furthest that our bounds lie outside
crival's, which are the tightest possible, in units in the last place on a sample of 1,000.
"""

import math

from benchmarks.isolation import run_isolated
from benchmarks.operands import COUNT
from benchmarks.report import Check, Goal, Table, figure, memory

OPERATIONS = {"add": "add", "multiply": "mul", "divide": "truediv", "exp": "exp"}


def run():
    rows, ratios = [], []
    for name, operation in OPERATIONS.items():
        ours = run_isolated("ours.arithmetic", operation)
        crival = run_isolated("crival.arithmetic", operation)
        excess = [
            *_ulps_above(crival.answer.lower, ours.answer.lower),
            *_ulps_above(ours.answer.upper, crival.answer.upper),
        ]
        yield Check(f"{name}: our intervals hold crival's", min(excess) >= 0)
        ratios.append(crival.cpu / ours.cpu)
        rows.append(
            {
                "operation": name,
                "ours": figure(ours.cpu / COUNT * 1e9),
                "crival": figure(crival.cpu / COUNT * 1e9),
                "crival / ours": figure(ratios[-1]),
                "excess": figure(max(excess)),
                "MB: ours / crival": memory(ours, crival),
            }
        )
    yield Table(rows)
    yield Goal(
        "add, multiply, divide, exp: faster than crival",
        f"{', '.join(map(figure, ratios))} times",
        min(ratios) > 1,
    )


def _ulps_above(values, others):
    return [(a - b) / math.ulp(b) for a, b in zip(values, others, strict=True)]
