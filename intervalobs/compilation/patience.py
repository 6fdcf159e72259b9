"""Decide whether a small job runs as plain Python, which spares it the wait for the compiler.

The results are the same bit for bit, so this choice changes nothing but the time.
"""

import functools
import os
import threading
import time
import timeit
from collections.abc import Callable
from typing import Any

from intervalobs.compilation.background import Background
from intervalobs.compilation.cache import KernelCache, Mark
from intervalobs.compilation.notices import Notice, give
from intervalobs.compilation.snapshot import Snapshot, can_snapshot
from intervalobs.compilation.translation import OutOfTimeError, run_translated, running_time

# These are seconds of processor time, and are stretched on a slow machine: see `_slowness`.
SMALL_JOB_SECONDS = 20.0
"""About half of the time that the largest kernel takes to compile."""
_NOTICEABLE_SECONDS = 1.0
# A job with a longer call than this is a large one, so there is no use in going on.
_LONGEST_CALL_SECONDS = 1.5
_must_compile = threading.Event()


def compile_from_now_on() -> None:
    """Once a process needs one large kernel, the small ones add little to its wait."""
    _must_compile.set()


def watching_length(steps: int) -> Callable[[int], None]:
    """Call the result with the number of steps done, so that a long job is compiled early."""
    start = time.process_time()

    def note(done: int) -> None:
        if _must_compile.is_set():
            return
        # The first second pays for imports and translation, so it says little of the rest.
        spent = (time.process_time() - start) / _slowness() - _NOTICEABLE_SECONDS
        if spent * steps / done > SMALL_JOB_SECONDS:
            compile_from_now_on()

    return note


class Patience:
    """Runs one kernel as plain Python, until it has taken `seconds` in all or is in the cache.

    Only the first process to find that noticeably slow goes on, while another core compiles. Any
    later one compiles at that point, so a job that is repeated does not stay slow.
    """

    def __init__(self, kernel: Any, cache: KernelCache, seconds: float) -> None:
        self.is_for_large_kernel = seconds > _NOTICEABLE_SECONDS
        self._kernel, self._cache = kernel, cache
        self._allowed, self._spent = seconds, 0.0
        self._is_on_disk: bool | None = None
        self._mark: Mark | None = None
        self._background: Background | None = None
        self._lock = threading.Lock()

    def lasts_for(self, args: tuple[Any, ...]) -> bool:
        if _must_compile.is_set() or os.environ.get("INTERVALOBS_ALWAYS_COMPILE") == "1":
            return False
        if self._spent >= self._allowed or not can_snapshot(args):
            return False
        with self._lock:
            if self._is_on_disk is None or (self._background and self._background.has_ended()):
                self._is_on_disk = self._cache.has_entries()
            if self._spent >= _NOTICEABLE_SECONDS and self._mark is None:
                self._ask_for_compilation(args)
        return not self._is_on_disk and self._mark is not Mark.FOUND

    def __call__(self, *args: Any) -> Any:
        """A call that takes too long is undone, and made again in machine code."""
        slowness, start = _slowness(), running_time()
        saved = Snapshot(args)
        seconds = min(self._allowed - self._spent, _LONGEST_CALL_SECONDS)
        try:
            return run_translated(self._kernel.py_func, args, seconds * slowness)
        except OutOfTimeError:
            self._allowed = 0.0
        finally:
            self._spent += (running_time() - start) / slowness
        saved.restore()
        return self._kernel(*args)

    def end(self) -> None:
        """The job compiles the rest itself, as a busy machine would starve the child."""
        if self._background is not None:
            self._background.close()

    def _ask_for_compilation(self, args: tuple[Any, ...]) -> None:
        self._mark = self._cache.mark_as_wanted()
        if self._mark is Mark.MADE:
            types = tuple(map(self._kernel.dispatcher.typeof_pyval, args))
            self._background = Background(_compile, self._kernel, types)
            give(Notice.STAYING_PLAIN)


def _compile(kernel: Any, types: tuple[Any, ...]) -> None:
    if hasattr(os, "nice"):
        # On a busy machine the job comes first.
        os.nice(15)
    kernel.dispatcher.compile(types)


@functools.cache
def _slowness() -> float:
    """A slow machine takes longer to compile too, so the same jobs should count as small on it."""
    seconds = min(timeit.repeat("for k in range(100): abs(k * 0.5)", number=100, repeat=5))
    return max(1.0, seconds / 600e-6)
