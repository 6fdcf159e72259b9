"""The standard wide boxes of reachability, at default options, with bounds at 20 times.

*Width* is the greatest at the end, over the greatest spread of 2,000 solutions from SciPy. *Worst*
is the greatest such ratio for any one state at any of the times.
"""

import numpy as np

from benchmarks.flows import BENDING, sampled_spread
from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Goal, Table, duration

TIMES = 20
LAUB_LOOMIS_LIMITS = {"Laub-Loomis, 0.01": 4.5, "Laub-Loomis, 0.05": 4.5, "Laub-Loomis, 0.1": 5}
SOLVER_ERROR = 1e-8


def run():
    rows = []
    for name, (field, box, end) in BENDING.items():
        times = np.linspace(0, end, TIMES + 1)[1:]
        ours = run_isolated("ours.wide_box", name, times.tolist())
        lower, upper, peaks = (np.array(ours.answer[key]) for key in ("lower", "upper", "peaks"))
        least, greatest = sampled_spread(field, box, times)
        holds = np.all((lower <= least + SOLVER_ERROR) & (greatest - SOLVER_ERROR <= upper))
        yield Check(f"{name}: the bounds hold SciPy's solutions", bool(holds))
        ratio = np.max(upper[-1] - lower[-1]) / np.max(greatest[-1] - least[-1])
        yield Goal(
            f"{name}: at most twice the spread, in under 30 s",
            f"{ratio:.3f}, {duration(ours.cpu)}",
            ratio <= 2 and ours.cpu < 30,
        )
        if limit := LAUB_LOOMIS_LIMITS.get(name):
            yield Goal(f"{name}: x₄ stays below {limit}", f"{peaks[3]:.3f}", peaks[3] < limit)
        rows.append(
            {
                "problem": name,
                "until": str(end),
                "status": ours.answer["status"],
                "width": f"{ratio:.3f}",
                "worst": f"{np.max((upper - lower) / (greatest - least)):.3f}",
                "time": duration(ours.cpu),
            }
        )
    yield Table(rows)
