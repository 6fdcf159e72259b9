"""Turn whatever stops a command into one line and an exit code.

This needs only the standard library, so that it can also report a broken installation.
"""

import os
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

from intervalobs.cli.exit_code import ExitCode
from intervalobs.errors import InputError, RoundingModeError
from intervalobs.reports.terminal.console import checking_output, tell

_TRACEBACK_VARIABLE = "INTERVALOBS_TRACEBACK"
_STOP_CODES = {"SIGTERM": ExitCode.TERMINATED, "SIGHUP": ExitCode.HUNG_UP}


class _Stopped(BaseException):
    def __init__(self, code: ExitCode) -> None:
        self.code = code


def exit_code_of(command: Callable[[], int]) -> int:
    """Left alone, Python ends on any exception with exit code 1, which here is a finding."""
    try:
        with checking_output():
            return command()
    except KeyboardInterrupt:
        return ExitCode.INTERRUPTED
    except _Stopped as stop:
        return stop.code
    except (InputError, RoundingModeError) as error:
        tell(f"error: {error}")
        return ExitCode.BAD_INPUT
    except BaseException as error:
        if os.environ.get(_TRACEBACK_VARIABLE):
            for line in "".join(traceback.format_exception(error)).splitlines():
                tell(line)
        message, code = _describe(error)
        tell(message)
        return code


def _describe(error: BaseException) -> tuple[str, ExitCode]:
    if isinstance(error, OSError) and error.strerror:
        place = "a file or stream" if error.filename is None else error.filename
        return f"error: {place} cannot be used ({error.strerror})", ExitCode.BAD_INPUT
    if isinstance(error, MemoryError):
        message = "error: out of memory; free some, or shorten the horizon or the series"
    elif isinstance(error, ImportError):
        message = f"error: a library cannot be loaded ({error}); install intervalobs again"
    else:
        message = (
            f"internal error: {error!r}; please report this bug, "
            f"with the output of a run with {_TRACEBACK_VARIABLE}=1"
        )
    return message, ExitCode.INTERNAL_ERROR


@contextmanager
def unwinding_on_signals() -> Iterator[None]:
    """Let SIGTERM and SIGHUP clean up as Ctrl-C does, unless they are ignored, as under nohup."""

    def stop(number: int, _: object) -> NoReturn:
        raise _Stopped(_STOP_CODES[signal.Signals(number).name])

    taken = []
    if threading.current_thread() is threading.main_thread():
        known = [number for number in signal.Signals if number.name in _STOP_CODES]
        taken = [number for number in known if signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, stop)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
