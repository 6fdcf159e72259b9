"""The papers' four continuous examples, from all of D, with catch rates every 0.1 within ±2%.

Each runs for 10 time units at the default horizon. *Spread* is that of admissible trajectories
found by shooting with SciPy. The ratios are the greatest over the states, at times 3, 5 and 10.
"""

from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Goal, Table, duration, figure

EXAMPLES = {
    "el_mazoudi_2008": "El Mazoudi 2008",
    "guiro_2008": "Guiro 2008",
    "guiro_2009_stages": "Guiro 2009, stages",
    "guiro_2009_zones": "Guiro 2009, zones",
}


def run():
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
