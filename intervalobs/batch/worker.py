"""A local worker: jobs come in on standard input, and outcomes go out on standard output."""

import contextlib
import os
import pickle
import queue
import signal
import sys
import threading

from intervalobs.batch.job import Job


def serve() -> None:
    # Ctrl-C reaches the whole process group, but it is for the batch to stop its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.dup(1)
    os.dup2(sys.stderr.fileno() if sys.stderr else os.open(os.devnull, os.O_WRONLY), 1)
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(jobs,), daemon=True).start()

    from intervalobs.batch.work import run_job

    with contextlib.suppress(BrokenPipeError), os.fdopen(answers, "wb") as pipe:
        while True:
            pickle.dump(run_job(jobs.get()), pipe)
            pipe.flush()


def _receive(jobs: queue.SimpleQueue[Job]) -> None:
    """The pipe closes however the batch ends, even by SIGKILL, and the worker ends with it."""
    try:
        with os.fdopen(os.dup(0), "rb") as requests:
            while True:
                jobs.put(pickle.load(requests))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
