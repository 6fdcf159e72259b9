"""Run jobs on a Dask cluster. Inputs and results travel with the tasks, not through a disk."""

import time
from collections.abc import Sequence
from typing import Any

from intervalobs.batch.executor import Outcomes
from intervalobs.batch.job import Job, Outcome
from intervalobs.errors import InputError

_POLL_SECONDS = 0.1


class DaskExecutor:
    """The scheduler gives the jobs of a dead worker to another.

    `patience` is the seconds to wait for the scheduler to answer, or for it to have any worker.
    """

    def __init__(self, address: str, patience: float = 30) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "a cluster needs Dask, which is not installed; install intervalobs with its extra, "
                "as in pip install '.[dask]', or leave out the scheduler"
            ) from None
        self._dask: Any = distributed
        self.address = address
        self.patience = patience

    def run(self, jobs: Sequence[Job]) -> Outcomes:
        from intervalobs.batch.work import run_job

        if not jobs:
            return
        with self._connect() as client:
            waiting = {client.submit(run_job, job, pure=False): job for job in jobs}
            last_staffed = time.monotonic()
            while waiting:
                for future in [future for future in waiting if future.done()]:
                    if (outcome := self._outcome(future)) is not None:
                        yield waiting.pop(future), outcome
                if _has_workers(client):
                    last_staffed = time.monotonic()
                elif time.monotonic() - last_staffed > self.patience:
                    lost = Outcome.failure("the cluster has no workers; start some, and run again")
                    yield from ((job, lost) for job in waiting.values())
                    return
                time.sleep(_POLL_SECONDS)

    def _connect(self) -> Any:
        try:
            return self._dask.Client(self.address, timeout=self.patience, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError):
            raise InputError(
                f"no Dask scheduler answers at {self.address!r}; "
                "start one, and give its address as tcp://HOST:PORT"
            ) from None

    def _outcome(self, future: Any) -> Outcome | None:
        """None if the result went down with its worker, and is being computed again."""
        try:
            outcome: Outcome = future.result(timeout=self.patience)
        except self._dask.KilledWorker:
            return Outcome.failure("its worker died each time; check the memory, and run it alone")
        except Exception as error:
            if isinstance(error, TimeoutError) and future.status != "error":
                return None
            return Outcome.failure(
                f"the cluster could not run it ({error!r}); "
                "check that it is up, with intervalobs installed on every worker"
            )
        return outcome


def _has_workers(client: Any) -> bool:
    try:
        return client.status == "running" and bool(client.nthreads())
    except OSError:
        return False
