"""Start and end the process of a command."""

import ctypes
import gc
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.failures import exit_code_of
from intervalobs.reports.terminal.console import flush_streams, tell


def main() -> NoReturn:
    # Numba and Matplotlib load many objects that never die; sweeping them slows a short run.
    gc.set_threshold(100_000)
    # A library's warning may quote the user's text.
    warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
    with _guarding_native_exits():
        code = exit_code_of(_load_and_run)
    flush_streams()
    gc.freeze()
    if code == ExitCode.INTERRUPTED:
        # Another thread may be inside the compiler, which an orderly shutdown would crash.
        os._exit(code)
    sys.exit(int(code))


@contextmanager
def _guarding_native_exits() -> Iterator[None]:
    """Short of memory, OpenBLAS and LLVM call C's `exit(1)`, which would pass for a finding.

    Only glibc has the means to undo the guard, so elsewhere there is none.
    """
    libc = ctypes.CDLL(None) if sys.platform == "linux" else None
    if libc is None or not hasattr(libc, "on_exit"):
        yield
        return
    libc["__cxa_atexit"](libc["_exit"], ctypes.c_void_p(ExitCode.INTERNAL_ERROR), None)
    try:
        yield
    finally:
        # A handler cannot be removed. The latest runs first, and this one gets the true code.
        libc.on_exit(libc["_exit"], None)


def _load_and_run() -> int:
    from intervalobs.cli.app import dispatch

    return dispatch(sys.argv[1:])
