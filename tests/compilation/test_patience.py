"""Small first jobs run as plain Python, and larger ones are compiled."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

import intervalobs as iob
from intervalobs.compilation.patience import Patience
from tests import small_jobs

PROGRAM = """
import json
import numpy as np
import intervalobs as iob
from intervalobs.compilation.decorators import on_first_compilation
from tests import small_jobs

with on_first_compilation(lambda: print("compiled")):
    print(json.dumps(small_jobs.constrained_minimum().tolist()))
    print(json.dumps((iob.Interval(1) + 0.1).to_pairs().tolist()))
    print(iob.Interval(np.ones(1000)).mid.sum())
"""


def test_small_jobs_compile_nothing_and_give_the_same_bits(tmp_path):
    settings = {"INTERVALOBS_CACHE_DIR": str(tmp_path), "INTERVALOBS_ALWAYS_COMPILE": ""}
    # With the clock stopped, a slow machine makes no difference.
    program = "import time; time.perf_counter = lambda: 0.0" + PROGRAM
    run = subprocess.run(
        [sys.executable, "-W", "error", "-c", program],
        env=os.environ | settings,
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert run.stderr == ""
    minimum, total, *large = run.stdout.splitlines()
    assert json.loads(minimum) == small_jobs.constrained_minimum().tolist()
    assert json.loads(total) == (iob.Interval(1) + 0.1).to_pairs().tolist()
    assert large == ["compiled", "1000.0"]


def test_patience_runs_out(monkeypatch):
    monkeypatch.delenv("INTERVALOBS_ALWAYS_COMPILE")
    monkeypatch.setattr("intervalobs.compilation.patience._must_compile.is_set", lambda: False)
    clock = iter([0.0, 0.75, 1.0, 1.75])
    monkeypatch.setattr("time.perf_counter", lambda: next(clock, 2.0))
    patience, small = Patience(len, seconds=1), np.zeros(3)
    assert not patience.lasts_for((small, np.zeros(1000)))
    for _ in range(2):
        assert patience.lasts_for(small)
        assert patience(small) == 3
    assert not patience.lasts_for(small)
