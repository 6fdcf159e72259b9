"""The field's standard estimation problems, at default options, beside a filter built on Codac.

A *width* is that of the last bounds over the reference's, for the worst state. The reference is the
spread of trajectories that SciPy found to fit all the data, or for the ranges a paving.
"""

import json
import os
import subprocess
import sys

import numpy as np

from benchmarks import spreads
from benchmarks.isolation import run_isolated
from benchmarks.releases import CHECKOUT, JOBS, unpack_released
from benchmarks.report import Check, Goal, Table, duration, figure
from benchmarks.standard_systems import SYSTEMS, simulate

CASES = [
    # The problem, its seed, its reference, and the greatest width that is aimed at.
    ("rational", 0, spreads.sequential_lp, 1.02),
    *(("Lotka-Volterra", seed, spreads.shooting, 3) for seed in range(3)),
    ("range only", 0, spreads.paving, 1.3),
    ("six tanks", 0, spreads.sequential_lp, 1.3),
    ("bearings", 0, spreads.sequential_lp, None),
    ("bi-exponential", 0, spreads.shooting, None),
]


def run():
    rows, references = [], {}
    histories = [(name, simulate(name, seed)) for name, seed, *_ in CASES]
    our_runs = run_isolated("standard_models.estimate_each", histories).answer
    codac_runs = run_isolated("codac_filter.estimate_each", histories).answer
    for (name, seed, find_reference, most), (_, history), ours, codac in zip(
        CASES, histories, our_runs, codac_runs, strict=True
    ):
        case = f"{name}, seed {seed}"
        reference = references[name, seed] = find_reference(SYSTEMS[name], history)
        bounds, unconverged = ours.answer
        yield Check(f"{case}: we hold the truth at every time", _holds(bounds, history.states))
        yield Check(f"{case}: so does Codac", _holds(codac.answer, history.states))
        if find_reference is not spreads.paving:
            yield Check(f"{case}: we hold the trajectories found", _holds(bounds[-1], reference.T))
        width = _worst(np.diff(bounds[-1]), reference)
        if most is not None:
            yield Goal(f"{case}: width at most {most}", f"{width:.3f}", width <= most)
        rows.append(
            {
                "problem": case,
                "reference": find_reference.__name__.replace("_lp", " LP"),
                "our width": f"{width:.3f}",
                "Codac width": figure(_worst(np.diff(codac.answer[-1]), reference)),
                "ours": duration(ours.cpu),
                "Codac": duration(codac.cpu),
                "rows not converged": str(unconverged),
            }
        )
    yield Table(rows)
    yield from _against_released(references)


def _against_released(references):
    # The release finds its compiled kernels again only if it stays in one place.
    released, rows = unpack_released(CHECKOUT / ".released_cache"), []
    for (name, seed), reference in references.items():
        if name != "Lotka-Volterra":
            continue
        case, readings = f"{name}, seed {seed}", simulate(name, seed).readings
        old, new = (_lotka_volterra(tree, readings) for tree in (released, CHECKOUT))
        ratio = new["cpu"] / old["cpu"]
        yield Goal(f"{case}: no more time than released", f"{ratio:.2f}", ratio <= 1)
        rows.append(
            {
                "problem": case,
                "released width": figure(_worst(old["widths"][-len(reference) :], reference)),
                "released": duration(old["cpu"]),
                "now": duration(new["cpu"]),
            }
        )
    yield Table(rows)


def _lotka_volterra(tree, readings):
    done = subprocess.run(
        [sys.executable, JOBS, "lotka_volterra", *map(str, readings.flat)],
        env=os.environ | {"PYTHONPATH": str(tree), "INTERVALOBS_ALWAYS_COMPILE": "1"},
        capture_output=True,
        check=True,
    )
    return json.loads(done.stdout)


def _holds(bounds, points) -> bool:
    lower, upper = np.moveaxis(bounds, -1, 0)
    return bool(np.all((lower <= points) & (points <= upper)))


def _worst(widths, reference) -> float:
    return float(np.max(np.ravel(widths) / np.ptp(reference, axis=1)))
