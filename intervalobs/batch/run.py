"""Run the jobs of a list that are not yet finished."""

import os
from collections.abc import Callable
from contextlib import closing

from intervalobs.batch.dask_executor import DaskExecutor
from intervalobs.batch.executor import Executor
from intervalobs.batch.job import Job, JobStatus, Outcome
from intervalobs.batch.job_file import read_jobs
from intervalobs.batch.output_folder import OutputFolder
from intervalobs.batch.process_executor import ProcessExecutor
from intervalobs.errors import InputError
from intervalobs.files.text import FilePath
from intervalobs.search.options import require_count
from intervalobs.wording import option

# A worker takes about 200 MB, so a large machine should not get one for each core unasked.
_MOST_DEFAULT_WORKERS = 8


def run_batch(
    job_file: FilePath,
    output: FilePath,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    on_outcome: Callable[[str, Outcome], None] | None = None,
) -> dict[str, Outcome]:
    """Run a TOML job list into the folder `output`, and return each job's outcome by name.

    The jobs run in `workers` local processes, on the Dask cluster whose address is `scheduler`,
    or on an `executor` of your own. `on_outcome(name, outcome)` is called as each job ends.
    """
    executor = _choose_executor(workers, scheduler, executor)
    job_list = read_jobs(job_file)
    folder = OutputFolder(output, job_list)
    outcomes: dict[str, Outcome] = {}

    def settle(name: str, outcome: Outcome) -> None:
        outcomes[name] = outcome
        if on_outcome is not None:
            on_outcome(name, outcome)

    finished = {
        name: earlier
        for name, job in job_list.jobs.items()
        if isinstance(job, Job) and (earlier := folder.finished(job))
    }
    folder.keep_only(finished)
    waiting = []
    for name, job in job_list.jobs.items():
        if not isinstance(job, Job):
            settle(name, job)
        elif name in finished:
            settle(name, finished[name])
        else:
            waiting.append(job)
    with closing(executor.run(waiting)) as results:
        for job, outcome in results:
            if outcome.status != JobStatus.FAILED:
                folder.store(job, outcome)
            settle(job.name, outcome)
    ordered = {name: outcomes[name] for name in job_list.jobs}
    folder.summarise(ordered)
    return ordered


def _choose_executor(
    workers: int | None, scheduler: str | None, given: Executor | None
) -> Executor:
    if sum(choice is not None for choice in (workers, scheduler, given)) > 1:
        raise InputError(
            "the jobs can run in only one place; "
            f"give {option('workers')} or {option('scheduler')}, not both"
        )
    if given is not None:
        return given
    if scheduler is not None:
        return DaskExecutor(scheduler)
    if workers is None:
        workers = min(os.cpu_count() or 1, _MOST_DEFAULT_WORKERS)
    require_count(workers, "workers", 1)
    return ProcessExecutor(workers)
