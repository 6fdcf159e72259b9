"""Constrained problems to a relative 1e-6, beside SCIP, whose answers are not rigorous."""

import statistics

from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Goal, Table, figure, search_time, speed_up

GAP = 1e-6
PEER_SECONDS = 2
# SCIP accepts points that miss a constraint by 1e-6, which may lower its answer.
AGREEMENT = 1e-4


def run():
    ours = run_isolated("ours.constrained_problems", GAP).answer
    peers = run_isolated("scip.constrained_problems", GAP, PEER_SECONDS).answer
    rows, ratios = [], []
    for name, own in ours.items():
        peer = peers[name]
        (lo,), (hi,) = own.answer.lower, own.answer.upper
        slack = AGREEMENT * max(abs(hi), 0.1)
        overlap = peer.answer.lower[0] - slack <= hi and lo <= peer.answer.upper[0] + slack
        yield Check(f"{name}: our bounds meet SCIP's", overlap)
        ratios.append(peer.cpu / own.cpu)
        rows.append(
            {
                "problem": name,
                "minimum": f"{round(hi, 9):.7g}",
                "ours": search_time(own),
                "SCIP": search_time(peer),
                "SCIP / ours": speed_up(own, peer),
            }
        )
    yield Table(rows)
    solved = sum(own.answer.is_finished for own in ours.values())
    yield Goal(
        "constrained problems: enclosed to 1e-6", f"{solved} of {len(rows)}", solved == len(rows)
    )
    mean = statistics.geometric_mean(ratios)
    yield Goal(
        "constrained problems: never 3 times slower than SCIP, and faster in the geometric mean",
        f"SCIP / ours at least {figure(min(ratios))}, and {figure(mean)} in the mean",
        min(ratios) >= 1 / 3 and mean > 1,
    )
