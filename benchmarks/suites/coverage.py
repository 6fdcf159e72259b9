"""How often bounds with a probability hold the truth, on systems that other code simulates."""

from benchmarks.isolation import run_isolated
from benchmarks.random_systems import Logistic, Stock
from benchmarks.report import Check, Goal, Table

RUNS, FAULTY_RUNS = 500, 100
CONFIDENCES = (0.5, 0.8, 0.95)
SIGNIFICANCE = 0.01
NARROWING = 0.5
CASES = {
    "Beverton-Holt": Stock(2, 2, 0.3, 0.1, by_age=True),
    "steep Ricker": Stock(2, 3, 0.2, 0.1, by_age=True, law="ricker", alpha=4),
    "hard limits at their extremes": Stock(2, 2, 0.3, 0.05, by_age=True, hard_error=0.1),
    "a model of one's own": Logistic(3),
}


def run():
    rows, p_values = [], []
    for name, system in CASES.items():
        for confidence in CONFIDENCES:
            found = run_isolated("probability.coverage", system, confidence, RUNS).answer
            p_values.append(found.p_value(confidence))
            rows.append(_row(name, confidence, found))
    yield Table(rows)
    is_covered = min(p_values) >= SIGNIFICANCE
    yield Check("coverage is never significantly below the confidence", is_covered)
    yield Goal(
        f"coverage in {RUNS:,} runs of each case: no p-value below {SIGNIFICANCE}",
        f"the least is {min(p_values):.2g}",
        is_covered,
    )
    name, system = next(iter(CASES.items()))
    rows = []
    for confidence in CONFIDENCES:
        found = run_isolated(
            "probability.coverage", system, confidence, FAULTY_RUNS, NARROWING
        ).answer
        rows.append(_row(f"{name}, with the own slab halved", confidence, found))
        yield Check(
            f"a halved slab fails the test at {confidence}",
            found.p_value(confidence) < SIGNIFICANCE,
        )
    yield Table(rows)


def _row(name, confidence, found):
    return {
        "case": name,
        "confidence": str(confidence),
        "runs": f"{found.runs:,}",
        "least coverage": f"{found.least:.1%}",
        "inconsistent": str(found.inconsistent),
        "p-value": f"{found.p_value(confidence):.2g}",
    }
