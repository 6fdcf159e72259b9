"""Keep a batch's results, with the records that let it resume."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from intervalobs.batch.job import BOUNDS, RESULTS, Job, JobList, JobStatus, Outcome
from intervalobs.errors import InputError
from intervalobs.files.output import check_outputs, write_atomically
from intervalobs.files.text import FilePath

RECORD, SUMMARY = "job.json", "summary.json"
_RESULT_FILES = (BOUNDS, RESULTS)


class OutputFolder:
    """One folder for each job. Its record is written last, so a job with one is whole."""

    def __init__(self, path: FilePath, jobs: JobList) -> None:
        self.path = Path(path)
        for folder in (self.path, *(self.path / name for name in jobs.jobs)):
            if folder != self.path and folder.is_symlink():
                raise InputError(f"{folder}: this is a link out of the folder; remove it")
            with _writing(folder):
                folder.mkdir(parents=True, exist_ok=True)
        files = [self.path / job / name for job in jobs.jobs for name in (*_RESULT_FILES, RECORD)]
        inputs = {source.resolve() for source in jobs.inputs}
        for file in (*files, self.path / SUMMARY):
            check_outputs([file], inputs & {file.resolve()})

    def finished(self, job: Job) -> Outcome | None:
        """The outcome of an earlier run of just this job, if its files are untouched."""
        folder = self.path / job.name
        try:
            record = json.loads((folder / RECORD).read_bytes())
            files = {name: (folder / name).read_bytes() for name in _RESULT_FILES}
            if (record["fingerprint"], record["sha256"]) != (job.fingerprint(), _hashes(files)):
                return None
            status, notes = JobStatus(record["status"]), tuple(record["notes"])
            return Outcome(status, record["message"], notes, files, is_reused=True)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def store(self, job: Job, outcome: Outcome) -> None:
        for name in _RESULT_FILES:
            write_atomically(self.path / job.name / name, outcome.files[name])
        record = {"fingerprint": job.fingerprint(), "sha256": _hashes(outcome.files)}
        _write_json(self.path / job.name / RECORD, _verdict(outcome) | record)

    def set_aside(self, name: str) -> None:
        """Rename the results of a job that now fails, lest they pass for current."""
        for file in (self.path / name / item for item in (RECORD, *_RESULT_FILES)):
            if file.exists():
                with _writing(file):
                    file.replace(file.with_name(f"outdated-{file.name}"))

    def summarise(self, outcomes: dict[str, Outcome]) -> None:
        _write_json(self.path / SUMMARY, {name: _verdict(item) for name, item in outcomes.items()})


def _verdict(outcome: Outcome) -> dict[str, object]:
    return {"status": outcome.status, "message": outcome.message, "notes": outcome.notes}


def _hashes(files: dict[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def _write_json(path: Path, value: object) -> None:
    write_atomically(path, json.dumps(value, indent=2) + "\n")


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); write elsewhere") from None
