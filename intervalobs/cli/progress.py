"""Tell the user that long work is under way."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from intervalobs.reports.terminal.console import is_terminal, tell

Report = Callable[[int, int], None]

_SECONDS_BETWEEN_LINES = 10


def announcing_compilation() -> AbstractContextManager[None]:
    """Say once why the first run waits."""
    from intervalobs.compilation.decorators import on_first_compilation

    message = "Compiling numerical kernels on their first use. This can take a few minutes."
    return on_first_compilation(lambda: tell(message))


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
