"""Do one job, wherever it has been sent."""

import os
import tempfile
from pathlib import Path
from typing import Any

from intervalobs import __version__
from intervalobs.batch.job import BOUNDS, RESULTS, Job, JobStatus, Outcome
from intervalobs.batch.options import JobOptions
from intervalobs.errors import InputError
from intervalobs.estimation.display import format_bounds, remarks
from intervalobs.estimation.estimator import check_series, estimate
from intervalobs.estimation.forecasting import forecast, safe_effort
from intervalobs.estimation.result import Estimate
from intervalobs.files.model_file import load_age_structured
from intervalobs.files.results_file import write_results
from intervalobs.files.series_file import read_series
from intervalobs.files.text import blaming
from intervalobs.models.age_structured import AgeStructuredModel
from intervalobs.models.series import Series


def run_job(job: Job) -> Outcome:
    """Whatever goes wrong in the job is its outcome."""
    if job.version != __version__:
        return Outcome.failure(
            f"its worker has intervalobs {__version__}; install {job.version} there too"
        )
    with tempfile.TemporaryDirectory(prefix="intervalobs-") as folder:
        try:
            return _run(job, Path(folder))
        except InputError as error:
            return Outcome.failure(_without(Path(folder), str(error)))
        except Exception as error:
            return Outcome.failure(f"unexpected {_without(Path(folder), repr(error))}")


def _run(job: Job, folder: Path) -> Outcome:
    options = JobOptions.checked(job.options).given()
    model_file = job.model.unpack(folder / "model")
    series_file = job.series.unpack(folder / "series")
    notes: list[str] = []
    model = load_age_structured(model_file, "batch")
    series = read_series(series_file, **options.pop("read", {}), model=model, notify=notes.append)
    with blaming(series_file):
        check_series(model, series)
    if "horizon" in options:
        # As on the command line: a longer window holds no more data.
        options["horizon"] = min(options["horizon"], max(len(series), model.default_horizon))
    result, status, message = _solve(model, series, options)
    if result.contradiction is not None:
        status, message = JobStatus.INCONSISTENT, result.contradiction.message
    for name in (BOUNDS, RESULTS):
        write_results(result, folder / name)
    return Outcome(
        status,
        message,
        notes=(*(_without(folder, note) for note in notes), *remarks(result)),
        files={name: (folder / name).read_bytes() for name in (BOUNDS, RESULTS)},
    )


def _solve(
    model: AgeStructuredModel, series: Series, options: dict[str, Any]
) -> tuple[Estimate, JobStatus, str]:
    if "limit" in options:
        advice = safe_effort(model, series, **options)
        status = JobStatus.UNSAFE if advice.effort is None else JobStatus.DONE
        return advice.forecast, status, advice.message
    result = (forecast if "effort" in options else estimate)(model, series, **options)
    last = format_bounds(*result.bounds[-1, result.quantities.index("spawning")])
    subject = "the best fit to spawning" if result.method == "least-squares" else "spawning"
    return result, JobStatus.DONE, f"{subject} in {result.times[-1]} is within {last}"


def _without(folder: Path, message: str) -> str:
    """The user knows the inputs by their own names."""
    for role in ("model", "series"):
        message = message.replace(f"{folder / role}{os.sep}", "")
    return message
