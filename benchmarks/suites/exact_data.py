"""Exact catches: bound the state after one window to a width of 1e-6 in every age.

*Cold* is one window from the invariant box, which is what the peers solve. *Running* is an
`estimate` of 30 steps divided by 30; its windows start from earlier bounds, so it has an easier
task. Codac gets 5 s, and the faster of two formulations at 3 ages. The paper's algorithm is asked
only for boxes of 1e-3, and gets 12 s.
"""

from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Goal, Table, duration, figure, memory, search_time, speed_up
from benchmarks.simulated import LAWS, simulate

WIDTH = 1e-6
RUNNING_STEPS = 30
CODAC_SECONDS = 5
PAPER_WIDTH, PAPER_SECONDS = 1e-3, 12
PAPER = {"paper on Arb": "paper.on_arb", "paper on pyinterval": "paper.on_pyinterval"}
SIMULATION_SLACK = 1e-13
"""The true state was simulated in floats."""


def run():
    rows = []
    for ages, horizon in ((3, 3), (10, 12)):
        for law in LAWS:
            case = f"{law}, {ages} ages, horizon {horizon}"
            window, truth = simulate(law, ages, horizon)
            cold = run_isolated("ours.cold_window", window)
            runs = {"ours, cold": cold, **_run_peers(window)}
            truths = dict.fromkeys(runs, truth)
            series, truths["ours, running"] = simulate(law, ages, RUNNING_STEPS)
            whole = run_isolated("ours.estimate", series, horizon)
            running = whole._replace(cpu=whole.cpu / RUNNING_STEPS)
            for solver, result in {"ours, cold": cold, "ours, running": running, **runs}.items():
                holds = result.answer.holds(truths[solver], SIMULATION_SLACK)
                yield Check(f"{case}: the box of {solver} holds the true state", holds)
                is_peer = not solver.startswith("ours")
                rows.append(
                    {
                        "case": case if result is cold else "",
                        "solver": solver,
                        "CPU": search_time(result) if is_peer else duration(result.cpu),
                        "width": figure(max(result.answer.widths)),
                        "/ cold": speed_up(cold, result) if is_peer else "",
                        "/ running": speed_up(running, result) if is_peer else "",
                        "MB": memory(result),
                    }
                )
            yield from _goals(case, ages, runs)
    yield Table(rows)


def _run_peers(window):
    is_small = window.ages == 3
    # Nested formulas double in length with each step.
    attempts = [
        run_isolated("codac_paving.bound_last_state", window, form, WIDTH, CODAC_SECONDS)
        for form in (("nested", "lifted") if is_small else ("lifted",))
    ]
    peers = {"Codac": min(attempts, key=lambda attempt: attempt.cpu)}
    for name, solver in PAPER.items() if is_small else ():
        peers[name] = run_isolated(solver, window, PAPER_WIDTH, PAPER_SECONDS)
    return peers


def _goals(case, ages, runs):
    cold = runs["ours, cold"]
    width = max(cold.answer.widths)
    if ages > 3:
        yield Goal(
            f"exact, {case}, cold: 1e-6 in under 50 ms",
            f"{figure(width)} in {duration(cold.cpu)}",
            width <= WIDTH and cold.cpu < 0.05,
        )
        return
    paper = min((runs[name] for name in PAPER), key=lambda result: result.cpu)
    for name, peer, factor in (("Codac", runs["Codac"], 3), ("the paper", paper, 1000)):
        yield Goal(
            f"exact, {case}, cold: {factor:,} times faster than {name}",
            f"{speed_up(cold, peer)} times",
            width <= WIDTH and peer.cpu >= factor * cold.cpu,
        )
