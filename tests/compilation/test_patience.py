"""Small first jobs run as plain Python, and larger or repeated ones are compiled."""

import itertools
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from intervalobs.arithmetic import loops
from intervalobs.compilation import cache, patience
from intervalobs.compilation.notices import Notice, on_first
from tests import small_jobs

# With the clock stopped, a slow machine makes no difference.
PROGRAM = """
import json, time
time.thread_time = time.process_time = lambda: 0.0
from intervalobs.compilation.notices import Notice, on_first
from tests import small_jobs

with on_first(Notice.COMPILING, lambda: print("compiled")):
    print(json.dumps(small_jobs.run_all()))
"""


def test_small_jobs_compile_nothing_and_give_the_same_bits(tmp_path):
    settings = {"INTERVALOBS_CACHE_DIR": str(tmp_path), "INTERVALOBS_ALWAYS_COMPILE": ""}
    run = subprocess.run(
        [sys.executable, "-W", "error", "-c", PROGRAM],
        env=os.environ | settings,
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert run.stderr == ""
    assert run.stdout.splitlines() == [json.dumps(small_jobs.run_all())]


@pytest.fixture
def new_process(monkeypatch, tmp_path):
    """Makes a kernel's patience afresh. Each look at the clock takes a tenth of a second."""
    monkeypatch.delenv("INTERVALOBS_ALWAYS_COMPILE")
    monkeypatch.setenv("INTERVALOBS_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(patience, "_must_compile", threading.Event())
    monkeypatch.setattr(patience, "_slowness", lambda: 1.0)
    monkeypatch.setattr("intervalobs.compilation.background._count_cores", lambda: 1)
    for clock in ("time.thread_time", "time.process_time"):
        monkeypatch.setattr(clock, itertools.count(step=0.1).__next__)
    monkeypatch.setattr("time.perf_counter", itertools.count(step=100.0).__next__)
    return lambda kernel=loops.add: patience.Patience(kernel, loops.add.cache, seconds=5)


def count_plain_calls(waiting):
    args = tuple(np.ones((6, 1)))
    for count in range(100):
        if not waiting.lasts_for(args):
            return count
        waiting(*args)
    pytest.fail("the patience has no end")


class Unready:
    """Stands for a kernel, and notes the arguments that its machine code would get."""

    py_func, dispatcher = staticmethod(loops.add.py_func), loops.add.dispatcher

    def __call__(self, *args):
        self.given = np.array(args)


def test_only_the_first_process_stays_plain_for_long_and_it_says_so(new_process):
    told = []
    with on_first(Notice.STAYING_PLAIN, lambda: told.append("plain")):
        first = count_plain_calls(new_process(Unready()))
    assert told == ["plain"]
    assert 0 < 3 * count_plain_calls(new_process(Unready())) < first


def test_with_nowhere_to_save_every_process_stays_plain(new_process, monkeypatch):
    monkeypatch.setattr(cache, "_is_writable", lambda _: False)
    monkeypatch.setattr(cache.KernelCache, "has_entries", lambda _: False)
    assert min(count_plain_calls(new_process(Unready())) for _ in range(2)) > 8


def test_a_long_call_is_undone_and_given_to_the_machine_code(new_process):
    kernel, arrays = Unready(), np.ones((6, 1000))
    waiting = new_process(kernel)
    waiting(*arrays)
    assert (kernel.given == 1.0).all()
    assert not waiting.lasts_for(tuple(arrays))


def test_the_plain_run_ends_when_another_core_has_compiled(new_process, monkeypatch):
    monkeypatch.setattr("intervalobs.compilation.background._count_cores", lambda: 2)
    waiting, args = new_process(), tuple(np.ones((6, 1)))
    while waiting.lasts_for(args) and waiting._background is None:
        waiting(*args)
    assert waiting._background._process.wait() == 0
    assert not waiting.lasts_for(args)
    dispatcher = loops.add.dispatcher
    types = tuple(map(dispatcher.typeof_pyval, args))
    assert dispatcher._cache.load_overload(types, dispatcher.targetctx) is not None


@pytest.mark.parametrize(("steps", "is_long"), [(100, False), (1000, True)])
def test_a_long_job_is_foreseen(new_process, steps, is_long):
    note = patience.watching_length(steps)
    for done in range(1, 20):
        note(done)
    assert new_process().lasts_for(()) != is_long
