"""The risk under `safe_catch`, measured on stocks that independent code simulates."""

import numpy as np

from benchmarks.isolation import run_isolated
from benchmarks.report import Check, Table

STOCKS = 12
CONFIDENCES = (0.5, 0.8, 0.95)


def run():
    rows = []
    for confidence in CONFIDENCES:
        trials = run_isolated("quotas.measure_risk", STOCKS, confidence).answer
        catches = [float(catch) for catch, _ in trials if catch]
        risk = np.mean([risks for _, risks in trials], axis=0).max()
        rows.append(
            {
                "stated risk": f"{1 - confidence:.0%}",
                "stocks": str(STOCKS),
                "given a catch": str(len(catches)),
                "median catch": f"{np.median(catches):,.0f}",
                "measured risk, worst year": f"{risk:.2%}",
            }
        )
        yield Check(f"the risk is at most {1 - confidence:.0%}", risk <= 1 - confidence)
    yield Table(rows)
