"""Run compiled searches so that Ctrl-C still works."""

import threading
from collections.abc import Callable, Sequence

from intervalobs.arithmetic.pairs import Integers


def run_interruptibly(jobs: Sequence[Callable[[], object]], stop: Integers) -> None:
    """Run the jobs side by side. Each must return soon after stop[0] is set.

    Python handles signals only between its own instructions, so the jobs get their own threads.
    """
    errors: list[BaseException] = []

    def guarded(job: Callable[[], object]) -> None:
        try:
            job()
        except BaseException as error:
            errors.append(error)

    threads = [threading.Thread(target=guarded, args=(job,), daemon=True) for job in jobs]
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            while thread.is_alive():
                thread.join(0.2)
    except BaseException:
        stop[0] = 1
        raise
    if errors:
        raise errors[0]
