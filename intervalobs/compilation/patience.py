"""Decide whether a small job runs as plain Python, which spares it the wait for the compiler.

The results are the same bit for bit, so this choice changes nothing but the time.
"""

import os
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from intervalobs.compilation.plain import as_plain, is_inside_kernel

_MOST_NUMBERS = 256
_must_compile = threading.Event()


def compile_from_now_on() -> None:
    """Once a process needs one large kernel, the small ones add little to its wait."""
    _must_compile.set()


class Patience:
    """Runs one kernel as plain Python, until it has taken `seconds` in all."""

    def __init__(self, function: Callable[..., Any], seconds: float) -> None:
        self._plain = as_plain(function)
        self._seconds_left = seconds

    def lasts_for(self, first_argument: Any) -> bool:
        """The size of the first argument has to limit the work of one call."""
        if _must_compile.is_set() or os.environ.get("INTERVALOBS_ALWAYS_COMPILE") == "1":
            return False
        if is_inside_kernel():
            # The kernel that calls this one counts the time.
            return True
        return self._seconds_left > 0 and _count_numbers(first_argument) <= _MOST_NUMBERS

    def __call__(self, *args: Any) -> Any:
        start = time.perf_counter()
        try:
            return self._plain(*args)
        finally:
            self._seconds_left -= time.perf_counter() - start


def _count_numbers(value: Any) -> int:
    return sum(map(_count_numbers, value)) if isinstance(value, tuple) else int(np.size(value))
