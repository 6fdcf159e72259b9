"""Results go to standard output and messages to standard error, always as plain text."""

import errno
import os
import shutil
import sys
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from intervalobs.errors import InputError

_PIPED_WIDTH = 120

_output_failures: list[OSError] = []


def printable(text: str) -> str:
    """One line in which nothing can act on a terminal, whatever names and cells it quotes."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def show(text: str = "") -> None:
    """Print results. A failure is reported by `checking_output`."""
    try:
        _print("\n".join(map(printable, text.split("\n"))), sys.stdout)
    except BrokenPipeError:
        # The reader has all that it wants, as `head` does.
        pass
    except OSError as error:
        _output_failures.append(error)


@contextmanager
def checking_output() -> Iterator[None]:
    """Report lost standard output only at the end, so that the files are still written."""
    _output_failures.clear()
    yield
    if _output_failures:
        reason = _output_failures[0].strerror
        raise InputError(f"standard output cannot be written ({reason}); send it elsewhere")


def show_paragraph(text: str, bullet: str = "") -> None:
    """Print prose, wrapped for a terminal, and on one line for a program to search."""
    line = printable(text)
    if not is_terminal(sys.stdout):
        show(bullet + line)
        return
    indent = " " * len(bullet)
    show(textwrap.fill(line, width(), initial_indent=bullet, subsequent_indent=indent))


def tell(message: str) -> None:
    """Print a message on one line. If that fails, there is nowhere left to say so."""
    with suppress(OSError):
        _print(printable(message), sys.stderr)


def tell_note(note: str) -> None:
    tell(f"note: {note}")


def tell_written(files: Mapping[str, Path | None]) -> None:
    for content, path in files.items():
        if path is not None:
            tell(f"Wrote {content} to {path}")


def width() -> int:
    return shutil.get_terminal_size().columns if is_terminal(sys.stdout) else _PIPED_WIDTH


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def flush_streams() -> None:
    """Python would otherwise complain of unwritable text as it exits, and change the exit code."""
    for stream in filter(None, [sys.stdout, sys.stderr]):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _print(text: str, stream: TextIO | None) -> None:
    if stream is None:
        raise OSError(errno.EBADF, "it is closed")
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
