import subprocess
import sys

import pytest

from intervalobs.compilation import background

# The child is given the parent's standard output, which therefore ends only when both have.
PROGRAM = """
import os, subprocess, sys
from intervalobs.compilation import background
background._count_cores = lambda: 2
subprocess.DEVNULL = None
child = background.Background(exec, "print('started', flush=True); import time; time.sleep(600)")
sys.stdin.read()
"""


@pytest.mark.parametrize("is_killed", [False, True])
def test_the_child_ends_with_its_parent(is_killed):
    command = [sys.executable, "-W", "error", "-c", PROGRAM]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as parent:
        assert parent.stdout.readline() == "started\n"
        if is_killed:
            parent.kill()
        assert parent.communicate(timeout=120) == ("", "")


def test_one_core_gets_no_child(monkeypatch):
    monkeypatch.setattr(background, "_count_cores", lambda: 1)
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a child was started"))
    child = background.Background(print)
    assert not child.has_ended()
    child.close()
