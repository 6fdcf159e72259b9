"""A local worker: jobs come in on standard input, and outcomes go out on standard output."""

import contextlib
import os
import pickle
import signal
import sys


def serve() -> None:
    # Ctrl-C reaches the whole process group, but it is for the batch to stop its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    from intervalobs.batch.work import run_job

    with contextlib.suppress(EOFError, BrokenPipeError), os.fdopen(answers, "wb") as pipe:
        while True:
            pickle.dump(run_job(pickle.load(sys.stdin.buffer)), pipe)
            pipe.flush()


if __name__ == "__main__":
    serve()
