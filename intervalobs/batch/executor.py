"""The one interface through which a batch has its jobs run."""

from collections.abc import Generator, Sequence
from typing import Protocol

from intervalobs.batch.job import Job, Outcome

Outcomes = Generator[tuple[Job, Outcome], None, None]


class Executor(Protocol):
    def run(self, jobs: Sequence[Job]) -> Outcomes:
        """Yield each job once, as it ends; a job that was lost has a failed outcome.

        Closing the generator abandons the remaining work.
        """
        ...
