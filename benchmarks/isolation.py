"""Run a solver in a fresh process: importing Codac changes the rounding mode for good."""

import importlib
import multiprocessing
import os
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.measurement import Measurement


def run_isolated(solver: str, *arguments) -> Measurement:
    """Call `module.function` of `benchmarks.solvers`, and add its process's peak memory."""
    # Idle BLAS threads spin, which would count as CPU time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A small first job would otherwise be timed as plain Python.
    os.environ["INTERVALOBS_ALWAYS_COMPILE"] = "1"
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_call, solver, arguments).result()


def _call(solver: str, arguments: tuple) -> Measurement:
    # Banners from native code must not land in the tables.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    module, function = solver.split(".")
    solve = getattr(importlib.import_module(f"benchmarks.solvers.{module}"), function)
    return solve(*arguments)._replace(megabytes=_peak_bytes() / 1e6)


def _peak_bytes() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, getrusage also counts the parent's peak.
    status = Path("/proc/self/status").read_text()
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])
