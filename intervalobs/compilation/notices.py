"""Let a caller hear why a run is slow."""

import enum
import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Notice(enum.Enum):
    COMPILING = enum.auto()
    """A kernel was not found in the cache."""
    STAYING_PLAIN = enum.auto()
    """A kernel has run as plain Python for a noticeable time, and goes on that way."""


_listeners: list[tuple[Notice, Callable[[], None]]] = []


def give(notice: Notice) -> None:
    for wanted, notify in list(_listeners):
        if wanted is notice:
            notify()


@contextmanager
def on_first(notice: Notice, notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if the notice is given inside the block, in whichever thread."""
    listener = notice, functools.cache(notify)
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
