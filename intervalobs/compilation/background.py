"""Compile on another core, in a process that never outlives this one."""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import Any

# The pipe closes however the parent ends, even by SIGKILL, and the child ends with it.
_PROGRAM = """
import os, pickle, sys, threading
sys.path[:], call = pickle.load(sys.stdin.buffer)
threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
function, args = pickle.loads(call)
function(*args)
os._exit(0)
"""


class Background:
    """Calls a function in a child process, if there is a core for it.

    Nothing may depend on the call: it is there only to fill the cache, and its failure is silent.
    """

    def __init__(self, function: Callable[..., object], *args: Any) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        # The executable of a frozen program is that program, and not Python.
        if _count_cores() < 2 or not sys.executable or getattr(sys, "frozen", False):
            return
        request = pickle.dumps((sys.path, pickle.dumps((function, args))))
        with contextlib.suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            atexit.register(self.close)
            assert self._process.stdin is not None
            self._process.stdin.write(request)
            self._process.stdin.flush()

    def has_ended(self) -> bool:
        return self._process is not None and self._process.poll() is not None

    def close(self) -> None:
        """Stop the child. The kernels that it has finished stay in the cache."""
        if self._process is not None:
            atexit.unregister(self.close)
            with contextlib.suppress(OSError), self._process:
                self._process.kill()


def _count_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
