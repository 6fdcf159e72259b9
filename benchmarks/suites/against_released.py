"""First use with an empty cache, and large estimates, beside the first release, in wall time."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.reference_data import MissingDataError, reference_folder
from benchmarks.report import Goal, Table, duration

RELEASED = "9b6dba0"
CHECKOUT = Path(__file__).parents[2]
JOBS = str(CHECKOUT / "benchmarks" / "solvers" / "any_release.py")

FIRST_USES = {
    "first demo": (["-m", "intervalobs", "demo"], 0.4),
    "first minimize": ([JOBS, "minimize"], 0.25),
    "first arithmetic": ([JOBS, "arithmetic"], 0.25),
}


def run():
    plaice = str(reference_folder("stocks/north-sea-plaice"))
    estimates = {
        "plaice": (["stock_files", plaice], 4),
        "30 tanks": (["tanks"], 10),
        "unknown mortality": (["unknown_mortality"], 10),
    }
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        trees = (_unpack_released(folder), CHECKOUT)
        yield from _first_uses(trees, folder)
        yield from _estimates(trees, folder, estimates)


def _first_uses(trees, folder):
    rows = []
    for case, (arguments, most) in FIRST_USES.items():
        old, new = (_launch(tree, arguments, folder / case / tree.name)[0] for tree in trees)
        rows.append({"case": case, "released": duration(old), "now": duration(new)})
        yield Goal(f"{case}: at most {most} of the time", f"{new / old:.2f}", new <= most * old)
    yield Table(rows)


def _estimates(trees, folder, estimates):
    rows = []
    for case, (arguments, factor) in estimates.items():
        # The demo has filled these caches.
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
    yield Table(rows)


def _unpack_released(folder):
    tree = folder / RELEASED
    tree.mkdir()
    archive = subprocess.run(["git", "archive", RELEASED], cwd=CHECKOUT, capture_output=True)
    if archive.returncode:
        raise MissingDataError(f"the commit {RELEASED} is not in this clone")
    subprocess.run(["tar", "-x"], cwd=tree, input=archive.stdout, check=True)
    return tree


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
