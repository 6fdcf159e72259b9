"""Tell the user that long work is under way."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from intervalobs.reports.terminal.console import is_terminal, tell

Report = Callable[[int, int], None]

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def announcing_compilation() -> Iterator[None]:
    """Say once why an early run is slow."""
    from intervalobs.compilation.notices import Notice, on_first

    compiling = "Compiling numerical kernels on their first use. This can take a few minutes."
    plain = "Starting in plain Python. This run or the next compiles, and later ones are fast."
    with (
        on_first(Notice.COMPILING, lambda: tell(compiling)),
        on_first(Notice.STAYING_PLAIN, lambda: tell(plain)),
    ):
        yield


@contextmanager
def reporting_progress(task: str, steps: int) -> Iterator[Report]:
    """Yield a `report(done, total)`: a bar on a terminal, and an occasional line in a log."""
    if not is_terminal(sys.stderr):
        yield _line_reporter(task)
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = (task, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    console = Console(stderr=True, markup=False, highlight=False)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        job = bar.add_task(task, total=steps)
        yield lambda done, total: bar.update(job, completed=done, total=total)


def _line_reporter(task: str) -> Report:
    last = time.monotonic()

    def report(done: int, total: int) -> None:
        nonlocal last
        if done < total and time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            tell(f"{task}: {done} of {total} steps")

    return report
