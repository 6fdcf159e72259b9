"""Do one job, wherever it has been sent."""

import os
import tempfile
from pathlib import Path
from typing import Any

from intervalobs import __version__
from intervalobs.advice.forecast import forecast
from intervalobs.advice.safe_catch import safe_catch
from intervalobs.advice.safe_effort import safe_effort
from intervalobs.batch.job import BOUNDS, RESULTS, Job, JobStatus, Outcome
from intervalobs.batch.options import JobOptions
from intervalobs.data.series import Series
from intervalobs.errors import InputError
from intervalobs.estimation.estimator import estimate
from intervalobs.estimation.result import Estimate
from intervalobs.estimation.rows import check_series
from intervalobs.estimation.summary import percent, remarks
from intervalobs.files.models.reader import Model, load_model
from intervalobs.files.results.advice_table import covered_forecast
from intervalobs.files.results.saved import write_results
from intervalobs.files.series.reader import read_series
from intervalobs.files.text import blaming
from intervalobs.reports.display import format_bounds
from intervalobs.search.status import Status
from intervalobs.wording import spelled_for


def run_job(job: Job) -> Outcome:
    """Whatever goes wrong in the job is its outcome."""
    if job.version != __version__:
        return Outcome.failure(
            f"its worker has intervalobs {__version__}; install {job.version} there too"
        )
    try:
        with spelled_for("job list"):
            return _run(job)
    except InputError as error:
        return Outcome.failure(str(error))
    except OSError as error:
        return Outcome.failure(f"its temporary files failed ({error.strerror}); check the disk")
    except Exception as error:
        return Outcome(JobStatus.FAILED, f"unexpected {error!r}", is_internal_error=True)


def _run(job: Job) -> Outcome:
    options = JobOptions.checked(job.options).given()
    model, series, notes = _load(job, options.pop("read", {}))
    result, status, message = _solve(model, series, options)
    if result.contradiction is not None:
        status = JobStatus.INCONSISTENT
        # With a probability, the rows after a contradiction stand.
        has_answer = result.confidence is not None and result.status[-1] != Status.INCONSISTENT
        finding = result.contradiction.message
        message = f"{message.removesuffix('.')}; {finding}" if has_answer else finding
    with tempfile.TemporaryDirectory() as folder:
        for name in (BOUNDS, RESULTS):
            write_results(result, Path(folder, name))
        files = {name: Path(folder, name).read_bytes() for name in (BOUNDS, RESULTS)}
    return Outcome(status, message, (*notes, *remarks(result)), files)


def _load(job: Job, reading: dict[str, Any]) -> tuple[Model, Series, list[str]]:
    """The copies are gone before the long work, so a worker killed then leaves none behind."""
    notes: list[str] = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            model = load_model(job.model.unpack(folder / "model"))
            series_file = job.series.unpack(folder / "series")
            series = read_series(series_file, **reading, model=model, notify=notes.append)
            with blaming(series_file):
                check_series(model, series)
        except InputError as error:
            raise InputError(_without(folder, str(error))) from None
    return model, series, [_without(folder, note) for note in notes]


def _solve(
    model: Model, series: Series, options: dict[str, Any]
) -> tuple[Estimate, JobStatus, str]:
    if "limit" in options:
        seek = safe_catch if options.pop("advise", None) == "catch" else safe_effort
        advice = seek(model, series, **options)
        status = JobStatus.DONE if advice.is_given else JobStatus.UNSAFE
        return covered_forecast(advice), status, advice.message
    is_forecast = "effort" in options or "catch" in options
    result = (forecast if is_forecast else estimate)(model, series, **options)
    name = "spawning" if "spawning" in result.quantities else "total"
    last = format_bounds(*result.bounds[-1, result.quantities.index(name)])
    subject = f"the best fit to {name}" if result.method == "least-squares" else name
    message = f"{subject} at time {result.times[-1]} is within {last}"
    if result.confidence is not None:
        message += (
            f" with at least {percent(result.confidence)} probability, for this interval alone"
        )
    return result, JobStatus.DONE, message


def _without(folder: Path, message: str) -> str:
    """The user knows the inputs by their own names."""
    for role in ("model", "series"):
        message = message.replace(f"{folder / role}{os.sep}", "")
    return message
