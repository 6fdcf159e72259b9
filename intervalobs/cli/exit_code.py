"""What a command tells the shell."""

from enum import IntEnum


class ExitCode(IntEnum):
    DONE = 0
    REFUTED = 1
    """A finding: the data are inconsistent, or a claim is not proved. Never a failure to run."""
    BAD_INPUT = 2
    """Also an output that cannot be written."""
    INTERNAL_ERROR = 3
    """A bug, a broken installation or too little memory."""
    HUNG_UP = 129
    INTERRUPTED = 130
    TERMINATED = 143
