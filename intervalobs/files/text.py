"""Read a file as text, and name the file in whatever goes wrong."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from intervalobs.errors import InputError

FilePath = str | os.PathLike[str]


@contextmanager
def blaming(place: FilePath) -> Iterator[None]:
    """Put a file name or a row in front of any `InputError` raised inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{os.fspath(place)}: {error}") from None


def read_text(path: FilePath) -> str:
    """The UTF-8 text of a file, without any byte order mark."""
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError("this is a folder; give the path of a file")
        content = file.read_bytes()
    except FileNotFoundError:
        raise InputError("there is no such file; check the path") from None
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror}); check the path and its permissions"
        ) from None
    if b"\0" in content:
        raise InputError("this is not UTF-8 text; save it as plain text in UTF-8")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} is not UTF-8 text; save it as plain text in UTF-8") from None
