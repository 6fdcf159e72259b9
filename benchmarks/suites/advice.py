"""`safe_effort` against futures that independent code simulates and optimises to be the worst."""

import statistics

from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Goal, Table
from benchmarks.simulated import LAWS

ADVISED_STOCKS, HISTORIES = 1000, 10
# Below 12,500 any effort is safe, since the paper's recruits spawn before they are fished.
AIMS = ((15_000, 5), (20_000, 5), (20_000, 10))


def run():
    trials = run_isolated("advice.try_stocks", ADVISED_STOCKS).answer
    yield Check("every simulated history is consistent", all(ok for _, _, ok in trials))
    rows, failures = [], 0
    for law in LAWS:
        tried = [lowest for name, lowest, _ in trials if name == law]
        lowest = [value for value in tried if value is not None]
        below = sum(value < 1 for value in lowest)
        failures += below
        rows.append(
            {
                "law": law,
                "stocks": str(len(tried)),
                "advised": str(len(lowest)),
                "below the limit": str(below),
                "worst future / limit: least": f"{min(lowest):.4f}",
                "median": f"{statistics.median(lowest):.3f}",
                "greatest": f"{max(lowest):.3f}",
            }
        )
    yield Table(rows)
    yield Check("no future under the advice falls below the limit", not failures)
    yield Goal(
        f"advice for {ADVISED_STOCKS:,} stocks: no future below the limit",
        f"{failures} below",
        not failures,
    )
    shares = {aim: run_isolated("advice.shares_of_optimum", HISTORIES, *aim).answer for aim in AIMS}
    yield Table(
        [
            {
                "limit": f"{limit:,}",
                "years": str(years),
                "advised / optimum: least": f"{min(values):.3f}",
                "greatest": f"{max(values):.3f}",
            }
            for (limit, years), values in shares.items()
        ]
    )
    least = min(map(min, shares.values()))
    yield Check("no advice exceeds the optimum", max(map(max, shares.values())) <= 1)
    yield Goal(
        "advice on the paper's stock: at least 90% of the worst-case optimum",
        f"at least {least:.1%}",
        least >= 0.9,
    )
