"""Results go to standard output and messages to standard error, always as plain text."""

import os
import shutil
import sys
import textwrap

_PIPED_WIDTH = 120


def show(text: str = "") -> None:
    """Print results."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        # A reader such as `head` has seen enough, which must not change the exit code.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_paragraph(text: str, bullet: str = "") -> None:
    """Print prose, wrapped for a terminal, and on one line for a program to search."""
    if not sys.stdout.isatty():
        show(bullet + text)
        return
    indent = " " * len(bullet)
    show(textwrap.fill(text, width(), initial_indent=bullet, subsequent_indent=indent))


def tell(message: str) -> None:
    """Print a message on one line, whatever the file names and cells quoted in it hold."""
    line = "".join(c if c.isprintable() else repr(c)[1:-1] for c in message)
    print(line, file=sys.stderr, flush=True)


def tell_note(note: str) -> None:
    tell(f"note: {note}")


def width() -> int:
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_WIDTH
