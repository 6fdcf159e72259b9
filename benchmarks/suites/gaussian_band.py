"""The width and coverage of 95% bounds on the spawning stock, against the usual Gaussian band."""

import math
import statistics

from benchmarks.isolation import run_isolated
from benchmarks.random_systems import Stock
from benchmarks.report import Check, Goal, Table

OUR_RUNS, GAUSSIAN_RUNS = 20, 200
# Each has the most that our width may be, over the band's.
CASES = {
    Stock(3, 8, 0.15, 0.05): 1.5,
    Stock(3, 8, 0.4, 0.1): 1.9,
    Stock(10, 10, 0.3, 0.1): 2.0,
    Stock(6, 6, 0.4, 0.15, 0.15, by_age=True): 3.0,
    Stock(3, 6, 0.05, 0.05, by_age=True, hard_error=0.1): None,
}


def run():
    rows = []
    for stock, most in CASES.items():
        ours = run_isolated("probability.our_bands", stock, OUR_RUNS).answer
        usual = run_isolated("probability.gaussian_bands", stock, GAUSSIAN_RUNS).answer
        plain = run_isolated("probability.our_bands", stock, 1, True).answer
        yield Check("skipping the earlier times leaves the last as it was", plain == ours[:1])
        pairs = [pair for pair in zip(ours, usual, strict=False) if not math.isnan(pair[0].lower)]
        ratio = statistics.median((a.upper - a.lower) / (b.upper - b.lower) for a, b in pairs)
        in_logs = statistics.median(_log_width(a) / _log_width(b) for a, b in pairs)
        rows.append(
            {
                "stock": _describe(stock),
                "width / band's": f"{ratio:.2f}",
                "in logarithms": f"{in_logs:.2f}",
                "our coverage": _coverage(ours),
                "band's coverage": _coverage(usual),
            }
        )
        if most is not None:
            target = f"{_describe(stock)}: at most {most} times the Gaussian band"
            yield Goal(target, f"{ratio:.2f}", ratio <= most)
    yield Table(rows)


def _log_width(band):
    return math.log(band.upper / band.lower) if band.lower > 0 else math.inf


def _coverage(bands):
    return f"{sum(band.holds for band in bands)} of {len(bands)}"


def _describe(stock):
    sds = f"{stock.recruitment_sd:g}, {stock.catch_sd:g}, {stock.fishing_sd:g}"
    words = [f"{stock.ages} ages, {stock.steps} steps", f"sds {sds}"]
    if stock.by_age:
        words.append("catch at age")
    if stock.hard_error:
        words.append(f"hard limits of {stock.hard_error:.0%}")
    return "; ".join(words)
