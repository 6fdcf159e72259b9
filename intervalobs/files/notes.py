"""Messages about an input that do not stop it from being read."""

import warnings
from collections.abc import Callable, Sequence

Notify = Callable[[str], None]

_MOST_LISTED = 6


class InputNote(UserWarning):
    """Part of an input was left out, or was read in a way that is worth checking."""


def notifier(notify: Notify | None, source: str) -> Notify:
    """Name the source in each message. Without `notify`, messages are warnings."""

    def send(message: str) -> None:
        if notify is None:
            warnings.warn(f"{source}: {message}", InputNote, stacklevel=2)
        else:
            notify(f"{source}: {message}")

    return send


def listed(items: Sequence[object]) -> str:
    shown = ", ".join(map(str, items[:_MOST_LISTED]))
    return shown + f" and {len(items) - _MOST_LISTED} more" * (len(items) > _MOST_LISTED)
