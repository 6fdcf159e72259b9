"""Start and end the process of a command."""

import gc
import os
import sys
import warnings
from typing import NoReturn

from intervalobs.cli.console import flush_streams, tell
from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.failures import exit_code_of


def main() -> NoReturn:
    # Numba and Matplotlib load many objects that never die; sweeping them slows a short run.
    gc.set_threshold(100_000)
    # A library's warning may quote the user's text.
    warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
    code = exit_code_of(_load_and_run)
    flush_streams()
    gc.freeze()
    if code == ExitCode.INTERRUPTED:
        # Another thread may be inside the compiler, which an orderly shutdown would crash.
        os._exit(code)
    sys.exit(int(code))


def _load_and_run() -> int:
    from intervalobs.cli.app import dispatch

    return dispatch(sys.argv[1:])
