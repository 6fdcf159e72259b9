"""The papers' four continuous examples, from all of D, with catch rates every 0.1 within ±2%.

Each runs for 10 time units at the default horizon. *Spread* is that of admissible trajectories
found by shooting with SciPy. The ratios are the greatest over the states, at times 3, 5 and 10.
For the models with unknown constants, they are those of the last time, over states and constants.
"""

from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Goal, Table, duration, figure
from benchmarks.unknown_constants import PROBLEMS

EXAMPLES = {
    "el_mazoudi_2008": "El Mazoudi 2008",
    "guiro_2008": "Guiro 2008",
    "guiro_2009_stages": "Guiro 2009, stages",
    "guiro_2009_zones": "Guiro 2009, zones",
}


def run():
    yield from _known_constants()
    yield from _unknown_constants()


def _known_constants():
    rows, ratios, times = [], [], []
    for example, name in EXAMPLES.items():
        ours = run_isolated("sampling.compare", example, name)
        is_held, to_spread, to_blind = ours.answer
        yield Check(f"{name}: the truth and every trajectory found are inside", is_held)
        ratios += to_spread
        times.append(ours.cpu)
        rows.append(
            {
                "problem": name,
                "time": duration(ours.cpu),
                "width / spread": ", ".join(map(figure, to_spread)),
                "width / width without catches": ", ".join(f"{x:.1g}" for x in to_blind),
            }
        )
    yield Table(rows)
    yield Goal(
        "sampled catches: at most twice the spread, in under 30 s",
        f"{figure(max(ratios))} times, {duration(max(times))}",
        max(ratios) <= 2 and max(times) < 30,
    )


def _unknown_constants():
    rows, ratios = [], []
    for name in PROBLEMS:
        ours = run_isolated("sampling.compare_unknown", name)
        is_held, ratio, converged = ours.answer
        yield Check(f"{name}: the truth and every trajectory found are inside", is_held)
        ratios.append(ratio)
        rows.append(
            {
                "problem": name,
                "time": duration(ours.cpu),
                "width / spread": figure(ratio),
                "rows converged": converged,
            }
        )
    yield Table(rows)
    yield Goal(
        "unknown constants: at most 1.05 times the spread",
        f"{figure(max(ratios))} times",
        max(ratios) <= 1.05,
    )
