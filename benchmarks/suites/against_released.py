"""First use with an empty cache, and large estimates, beside the first release, in wall time."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.isolation import run_isolated
from benchmarks.reference_data import reference_folder
from benchmarks.releases import CHECKOUT, JOBS, unpack_released
from benchmarks.report import Goal, Table, duration, memory

FIRST_USES = {
    "first demo": (["-m", "intervalobs", "demo"], 0.4),
    "first minimize": ([JOBS, "minimize"], 0.25),
    "first arithmetic": ([JOBS, "arithmetic"], 0.25),
}

AGES = (5, 10, 20, 50, 100)
LONG_LIVED_AGES = 50
YEARS = 60
LONG_SERIES_AGES = 10
LONG_SERIES_YEARS = (100, 1000)
MOST_TIME_FOR_TEN_TIMES_THE_YEARS = 12
"""Above 10, since the first windows of a series are short."""


def run():
    plaice = str(reference_folder("stocks/north-sea-plaice"))
    estimates = {
        "plaice": (["stock_files", plaice], 4),
        "30 tanks": (["tanks"], 10),
        "unknown mortality": (["unknown_mortality"], 10),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        trees = (unpack_released(folder), CHECKOUT)
        yield from _first_uses(trees, folder)
        released_seconds = yield from _estimates(trees, folder, estimates)
    # The released version does not finish the long-lived stock.
    yield from _growth_with_ages(released_seconds["plaice"])
    yield from _growth_with_years()


def _first_uses(trees, folder):
    rows = []
    for case, (arguments, most) in FIRST_USES.items():
        old, new = (_launch(tree, arguments, folder / case / tree.name)[0] for tree in trees)
        rows.append({"case": case, "released": duration(old), "now": duration(new)})
        yield Goal(f"{case}: at most {most} of the time", f"{new / old:.2f}", new <= most * old)
    yield Table(rows)


def _estimates(trees, folder, estimates):
    """Returns the released version's time for each case."""
    rows, released_seconds = [], {}
    # The first demo has filled the release's cache, but not ours.
    _launch(CHECKOUT, ["-m", "intervalobs", "compile"], folder / "first demo" / CHECKOUT.name)
    for case, (arguments, factor) in estimates.items():
        old, new = (
            json.loads(_launch(tree, [JOBS, *arguments], folder / "first demo" / tree.name)[1])
            for tree in trees
        )
        widest = np.nanmax(np.divide(new["widths"], old["widths"]))
        rows.append(
            {
                "case": case,
                "released": duration(old["seconds"]),
                "now": duration(new["seconds"]),
                "greatest width / released": f"{widest:.3f}",
                "rows not converged": f"{old['unconverged']} / {new['unconverged']}",
            }
        )
        gain = old["seconds"] / new["seconds"]
        yield Goal(f"{case}: {factor} times faster", f"{gain:.1f}", gain >= factor)
        yield Goal(f"{case}: widths within 1%, or narrower", f"{widest:.3f}", widest <= 1.01)
        yield Goal(
            f"{case}: every row converged", f"{new['unconverged']} did not", not new["unconverged"]
        )
        released_seconds[case] = old["seconds"]
    yield Table(rows)
    return released_seconds


def _growth_with_ages(released_plaice_seconds):
    runs = {ages: run_isolated("ours.long_lived", ages, YEARS) for ages in AGES}
    rows = []
    for fewer, ages in zip((None, *AGES), AGES, strict=False):
        growth = ""
        if fewer is not None:
            power = math.log(runs[ages].wall / runs[fewer].wall, ages / fewer)
            growth = f"ages^{power:.1f}"
        rows.append(_long_lived_row(ages, YEARS, runs[ages]) | {"time grows as": growth})
    yield Table(rows)
    case, stock = f"{LONG_LIVED_AGES} ages, {YEARS} years", runs[LONG_LIVED_AGES]
    ratio = stock.wall / released_plaice_seconds
    yield Goal(f"{case}: at most 10 times the released plaice", f"{ratio:.1f}", ratio <= 10)
    yield Goal(f"{case}: under 1 GB", f"{memory(stock)} MB", stock.megabytes < 1000)


def _growth_with_years():
    runs = {n: run_isolated("ours.long_lived", LONG_SERIES_AGES, n) for n in LONG_SERIES_YEARS}
    yield Table([_long_lived_row(LONG_SERIES_AGES, years, run) for years, run in runs.items()])
    short, long = runs.values()
    ratio, most = long.wall / short.wall, MOST_TIME_FOR_TEN_TIMES_THE_YEARS
    yield Goal(f"ten times the years: at most {most} times the time", f"{ratio:.1f}", ratio <= most)


def _long_lived_row(ages, years, run):
    return {
        "ages": str(ages),
        "years": str(years),
        "horizon": str(run.answer["horizon"]),
        "time": duration(run.wall),
        "MB": memory(run),
        "rows not converged": str(run.answer["unconverged"]),
    }


def _launch(tree, arguments, cache):
    """The wall time of a fresh process, and its output."""
    cache.mkdir(parents=True, exist_ok=True)
    settings = dict.fromkeys(("INTERVALOBS_CACHE_DIR", "NUMBA_CACHE_DIR"), str(cache))
    settings |= {"PYTHONPATH": str(tree), "INTERVALOBS_ALWAYS_COMPILE": ""}
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=cache,
        env=os.environ | settings,
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - start, done.stdout
