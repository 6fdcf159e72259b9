"""`intervalobs batch`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.failures import unwinding_on_signals
from intervalobs.reports.terminal.console import show, tell, tell_note, width
from intervalobs.reports.terminal.wrapped_table import format_wrapped_table

if TYPE_CHECKING:
    from intervalobs.batch.job import Outcome


def batch(
    job_file: Annotated[Path, typer.Argument(metavar="JOBS", help="The job list, a TOML file.")],
    output: Annotated[
        Path, typer.Option(metavar="FOLDER", help="Write the results here, or resume from here.")
    ],
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Local processes. By default one a core, up to 8."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
) -> ExitCode:
    """Run many estimates and forecasts from a job list."""
    from intervalobs.batch.job import JobStatus
    from intervalobs.batch.run import run_batch

    def announce(name: str, outcome: "Outcome") -> None:
        for note in outcome.notes:
            tell_note(f"job {name}: {note}")
        if outcome.status == JobStatus.FAILED:
            tell(f"error: job {name}: {outcome.message}")
        elif outcome.is_reused:
            tell(f"{name}: {outcome.status}, from an earlier run")
        else:
            tell(f"{name}: {outcome.status}")

    with unwinding_on_signals():
        outcomes = run_batch(
            job_file, output, workers=workers, scheduler=scheduler, on_outcome=announce
        )
    rows = [(name, outcome.status, outcome.message) for name, outcome in outcomes.items()]
    show(format_wrapped_table(("job", "status", "result"), rows, (0.24, 0.16, 0.6), width()))
    tell(f"The results are in {output}")
    if any(outcome.is_internal_error for outcome in outcomes.values()):
        return ExitCode.INTERNAL_ERROR
    statuses = {outcome.status for outcome in outcomes.values()}
    if JobStatus.FAILED in statuses:
        return ExitCode.BAD_INPUT
    return ExitCode.DONE if statuses == {JobStatus.DONE} else ExitCode.REFUTED
