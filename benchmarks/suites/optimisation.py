"""Standard global optimisation problems at a tolerance of 1e-8, tracing included."""

from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Goal, Table, duration, memory

TOLERANCE = 1e-8


def run():
    suite = run_isolated("ours.reference_problems", TOLERANCE)
    rows, solved = [], 0
    for name, result in suite.answer.items():
        found = result.answer
        yield Check(f"{name}: the known minimum is enclosed", found["is_enclosed"])
        solved += found["is_enclosed"] and found["clusters"] == found["minimisers"]
        rows.append(
            {
                "problem": name,
                "CPU": duration(result.cpu),
                "boxes": f"{found['boxes']:,}",
                "width": f"{found['width']:.0e}" if found["width"] else "0",
                "clusters / minimisers": f"{found['clusters']} / {found['minimisers']}",
            }
        )
    yield Table(rows)
    slowest = max(result.cpu for result in suite.answer.values())
    yield Goal(
        "standard problems: minimum enclosed, minimisers counted, each under 2 s",
        f"{solved} of {len(rows)}; at most {duration(slowest)} and {memory(suite)} MB",
        solved == len(rows) and slowest < 2,
    )
