"""The minimum of j_sh over the invariant box, to a relative 1e-6, with 5% catch noise.

Every time includes tracing or building the model. Each peer gets 3 s. MAiNGO's time is the better
of two formulations: one variable for each recruitment, or the first state alone. *Off by* is the
furthest that a peer's best value lies from our enclosure, relative to the minimum.
"""

import itertools

from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Goal, Table, figure, memory, search_time, speed_up
from benchmarks.simulated import LAWS, simulate

GAP = 1e-6
NOISE = 0.05
PEER_SECONDS = 3
PEER_SLACK = 1e-3
"""The peers may break each equation by 1e-6, and small residuals magnify that."""


def run():
    rows, ratios, wins = [], [], []
    for law, ages, horizon in itertools.product(LAWS, (3, 5), (6, 10)):
        case = f"{law}, {ages} ages, horizon {horizon}"
        window, _ = simulate(law, ages, horizon, NOISE)
        ours = run_isolated("ours.minimize_cost", window, GAP)
        scip = run_isolated("scip.minimize_cost", window, GAP, PEER_SECONDS)
        lifted, reduced = (
            run_isolated("maingo.minimize_cost", window, GAP, PEER_SECONDS, is_reduced)
            for is_reduced in (False, True)
        )
        (lower,), (upper,), is_converged = ours.answer
        errors = []
        for name, peer in {"SCIP": scip, "MAiNGO": lifted, "reduced MAiNGO": reduced}.items():
            agrees = peer.answer.holds([upper], PEER_SLACK)
            yield Check(f"j_sh, {case}: the bounds of {name} hold our minimum", agrees)
            if peer.answer.is_finished:
                (value,) = peer.answer.upper
                errors.append(max(lower - value, value - upper, 0) / upper)
        maingo = _fastest(lifted, reduced)
        better = _fastest(scip, maingo)
        ratios.append(better.cpu / ours.cpu)
        wins.append(is_converged and ratios[-1] > 1)
        rows.append(
            {
                "case": case,
                "ours": search_time(ours),
                "SCIP": search_time(scip),
                "MAiNGO": search_time(maingo),
                "better / ours": speed_up(ours, better),
                "our gap": f"{(upper - lower) / upper:.0e}",
                "off by": f"{max(errors):.0e}" if errors else "",
                "MB: ours / SCIP / MAiNGO": memory(ours, scip, maingo),
            }
        )
    yield Table(rows)
    yield Goal(
        "minimum of j_sh: faster than the better of SCIP and MAiNGO on each",
        f"{sum(wins)} of {len(wins)}; {figure(min(ratios))} to {figure(max(ratios))} times",
        all(wins),
    )


def _fastest(*runs):
    return min(runs, key=lambda run: (not run.answer.is_finished, run.cpu))
