"""The papers' four continuous examples over 2 and 20 time units, from a point or a box of ±1%.

*Width* is the greatest at the end, relative to the state. Codac's `CtcLohner` needs a fixed step:
it is shown at the longest of those tried that reaches the end, its fastest, and with 4,000 steps,
its tightest. Our time includes tracing the field.
"""

from benchmarks.flows import FLOWS
from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Goal, Table, duration, figure

CASES = ((0, 2), (0.01, 2), (0, 20))
STEPS = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01)
MOST_STEPS = 4000


def _width(run):
    return max(width / hi for width, hi in zip(run.answer.widths, run.answer.upper, strict=True))


def _cell(run):
    return f"{duration(run.cpu)}, {_width(run):.2g}" if run.answer.is_finished else "fails"


def run():
    rows, speed_ups, tightenings, wins, from_points = [], [], [], [], []
    for name in FLOWS:
        for spread, end in CASES:
            ours = run_isolated("ours.flow", name, spread, end)
            tightest = run_isolated("codac_lohner.flow", name, spread, end, (end / MOST_STEPS,))
            fastest = run_isolated("codac_lohner.flow", name, spread, end, STEPS)
            fastest = fastest if fastest.answer.is_finished else tightest
            if tightest.answer.is_finished:
                holds = tightest.answer.holds(ours.answer.lower) and tightest.answer.holds(
                    ours.answer.upper
                )
                yield Check(f"{name} ±{spread}: Codac's box holds ours", holds)
                speed_ups.append(tightest.cpu / ours.cpu)
                tightenings.append(_width(tightest) / _width(ours))
            wins.append(not fastest.answer.is_finished or fastest.cpu > ours.cpu)
            from_points += [ours] * (end == 20)
            rows.append(
                {
                    "problem": name,
                    "start": f"±{spread:.0%}" if spread else "point",
                    "until": str(end),
                    "ours: time, width": _cell(ours),
                    "Codac, fastest": _cell(fastest),
                    "Codac, tightest": _cell(tightest),
                }
            )
    yield Table(rows)
    widest, slowest = max(map(_width, from_points)), max(run.cpu for run in from_points)
    yield Goal(
        "flow from a point: width below 1e-9, in under 1 s",
        f"{widest:.2g}, {duration(slowest)}",
        widest < 1e-9 and slowest < 1,
    )
    yield Goal(
        "flow: tighter and faster than `CtcLohner` at its tightest",
        f"at least {figure(min(tightenings))} and {figure(min(speed_ups))} times",
        min(tightenings) > 1 and min(speed_ups) > 1,
    )
    yield Goal(
        "flow: faster than `CtcLohner` even at its coarsest",
        f"{sum(wins)} of {len(wins)}",
        all(wins),
    )
