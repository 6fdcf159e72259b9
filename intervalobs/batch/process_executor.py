"""Run jobs in processes on this machine.

Not `multiprocessing`: one death there breaks the whole pool, and it reruns the user's script.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import IO, cast

from intervalobs.batch.executor import Outcomes
from intervalobs.batch.job import Job, Outcome

_ATTEMPTS = 2


class ProcessExecutor:
    def __init__(self, workers: int) -> None:
        self.workers = workers

    def run(self, jobs: Sequence[Job]) -> Outcomes:
        workers = [_Worker() for _ in range(min(self.workers, len(jobs)))]
        idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        for worker in workers:
            idle.put(worker)

        def run_on_idle_worker(job: Job) -> tuple[Job, Outcome]:
            worker = idle.get()
            try:
                return job, worker.run(job)
            finally:
                idle.put(worker)

        threads = ThreadPoolExecutor(len(workers) or 1)
        try:
            for future in as_completed([threads.submit(run_on_idle_worker, job) for job in jobs]):
                yield future.result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            for worker in workers:
                worker.close()
            threads.shutdown()


class _Worker:
    """A process that takes one job at a time, and is replaced if it dies."""

    command: Sequence[str] = (sys.executable, "-P", "-m", "intervalobs.batch.worker")

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        self._is_closed = False

    def run(self, job: Job) -> Outcome:
        for _ in range(_ATTEMPTS):
            try:
                requests, answers = self._pipes()
                pickle.dump(job, requests)
                requests.flush()
                return cast(Outcome, pickle.load(answers))
            except (OSError, EOFError, ValueError, pickle.UnpicklingError):
                self._stop()
        return Outcome.failure("its worker died each time; check the memory, and run it alone")

    def close(self) -> None:
        self._is_closed = True
        self._stop()

    def _pipes(self) -> tuple[IO[bytes], IO[bytes]]:
        with self._lock:
            if self._is_closed:
                raise EOFError
            self._process = self._process or subprocess.Popen(
                self.command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            )
            return cast(IO[bytes], self._process.stdin), cast(IO[bytes], self._process.stdout)

    def _stop(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process is not None:
            # Leaving the block closes the pipes, which may be broken, and reaps the process.
            with contextlib.suppress(OSError), process:
                process.kill()
