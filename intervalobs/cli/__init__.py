"""The command line. Commands import NumPy and Numba when they run, so that `--help` is quick."""

from intervalobs.cli.process import main

__all__ = ["main"]
