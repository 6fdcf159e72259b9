"""What a command tells the shell."""

from enum import IntEnum


class ExitCode(IntEnum):
    DONE = 0
    REFUTED = 1
    """The data are inconsistent, or a claim does not hold."""
    BAD_INPUT = 2
    INTERRUPTED = 130
