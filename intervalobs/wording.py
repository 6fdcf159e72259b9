"""Name an option in a message as its reader would write it: a keyword, a flag or a job's key."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

from intervalobs.errors import InputError

Spelling = Literal["python", "command line", "job list"]

_spelling: ContextVar[Spelling] = ContextVar("spelling", default="python")


@contextmanager
def spelled_for(spelling: Spelling) -> Iterator[None]:
    """Set how the messages made inside the block name options."""
    token = _spelling.set(spelling)
    try:
        yield
    finally:
        _spelling.reset(token)


def option(keyword: str) -> str:
    """`jacobian_at`, or `--jacobian-at`."""
    if _spelling.get() != "command line":
        return keyword
    # The flag names one column, and is repeated for more.
    return "--column" if keyword == "columns" else f"--{keyword.replace('_', '-')}"


def setting(keyword: str, value: str | tuple[str, ...] | list[str] | dict[str, str]) -> str:
    """A reading option and its value. A tuple holds numbers; a list or dict repeats the flag."""
    text = json.dumps(value, ensure_ascii=False)
    if _spelling.get() == "python":
        return f"{keyword}=" + (f"({', '.join(value)})" if isinstance(value, tuple) else text)
    if _spelling.get() == "job list":
        text = f"[{', '.join(value)}]" if isinstance(value, tuple) else text.replace('": ', '" = ')
        return f"read.{keyword} = {text}"
    if isinstance(value, dict):
        value = [f"{key}={item}" for key, item in value.items()]
    elif isinstance(value, tuple):
        value = ",".join(value)
    items = [value] if isinstance(value, str) else value
    return " ".join(f"{option(keyword)} {item}" for item in items)


def refuse_options(owner: str, **options: object) -> None:
    """Refuse any of these that is not None, since only `owner` has a use for it."""
    for keyword, value in options.items():
        if value is not None:
            raise InputError(f"{option(keyword)} is only for {owner}; leave it out")
