"""Messages about an input that do not stop it from being read."""

import warnings
from collections.abc import Callable, Sequence

from intervalobs.errors import InputWarning

Notify = Callable[[str], None]

_MOST_LISTED = 6


def notifier(notify: Notify | None, source: str) -> Notify:
    """Name the source in each message. Without `notify`, messages are warnings."""

    def send(message: str) -> None:
        if notify is None:
            warnings.warn(f"{source}: {message}", InputWarning, stacklevel=2)
        else:
            notify(f"{source}: {message}")

    return send


def listed(items: Sequence[object]) -> str:
    shown = ", ".join(map(str, items[:_MOST_LISTED]))
    if len(items) > _MOST_LISTED:
        return f"{shown} and {len(items) - _MOST_LISTED} more"
    return shown
