"""`estimate` on 1,000 steps against their first 100, at the default horizon and 5% catch noise.

The model also allows recruitment to deviate by 20%, so that no window collapses to a point.
"""

from dataclasses import replace

from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Goal, Table, duration, figure, memory
from benchmarks.simulated import simulate

SHORT, LONG = 100, 1000


def run():
    rows, ratios, peaks = [], [], []
    for law, ages in (("beverton-holt", 3), ("ricker", 10)):
        case = f"{law}, {ages} ages"
        series, truth = simulate(law, ages, LONG, noise=0.05)
        series = replace(series, recruitment_factor=(0.8, 1.2))
        long = run_isolated("ours.estimate_with_prefix", series, SHORT)
        last, short_cpu = long.answer
        yield Check(f"{case}: the last box holds the true state", last.holds(truth))
        ratios.append(long.cpu / short_cpu)
        peaks.append(long.megabytes)
        rows.append(
            {
                "stock": case,
                "100 steps": duration(short_cpu),
                "1,000 steps": duration(long.cpu),
                "ratio": figure(ratios[-1]),
                "MB": memory(long),
            }
        )
    yield Table(rows)
    yield Goal(
        "1,000 steps: at most 12 times the time of 100, and under 500 MB",
        f"at most {figure(max(ratios))} times and {max(peaks):.0f} MB",
        max(ratios) <= 12 and max(peaks) < 500,
    )
