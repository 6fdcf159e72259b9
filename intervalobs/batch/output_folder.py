"""Keep a batch's results, with the records that let it resume."""

import hashlib
import json
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from intervalobs.batch.job import BOUNDS, RESULTS, Job, JobList, JobStatus, Outcome
from intervalobs.errors import InputError
from intervalobs.files.output import check_outputs, outdated_name, set_aside, write_atomically
from intervalobs.files.text import FilePath

RECORD = "job.json"
SUMMARY = "summary.json"
_RESULT_FILES = (BOUNDS, RESULTS)
_JOB_FILES = (RECORD, *_RESULT_FILES)


class OutputFolder:
    """One folder for each job. Its record is written last, so a job with one is whole."""

    def __init__(self, path: FilePath, jobs: JobList) -> None:
        self.path = Path(path)
        self._names = set(jobs.jobs)
        self._list_name = jobs.inputs[0].name
        for folder in (self.path, *(self.path / name for name in jobs.jobs)):
            if folder != self.path and folder.is_symlink():
                raise InputError(f"{folder}: this is a link out of the folder; remove it")
            with _writing(folder):
                folder.mkdir(parents=True, exist_ok=True)
        files = [self.path / job / name for job in jobs.jobs for name in _JOB_FILES]
        self._inputs = {Path(os.path.realpath(source)) for source in jobs.inputs}
        for file in (*files, self.path / SUMMARY):
            for name in (file, outdated_name(file)):
                check_outputs([name], self._inputs & {Path(os.path.realpath(name))})

    def finished(self, job: Job) -> Outcome | None:
        """The outcome of an earlier run of just this job, if its files are untouched."""
        folder = self.path / job.name
        try:
            record = json.loads((folder / RECORD).read_bytes())
            files = {name: (folder / name).read_bytes() for name in _RESULT_FILES}
            if (record["fingerprint"], record["sha256"]) != (job.fingerprint(), _hashes(files)):
                return None
            status = JobStatus(record["status"])
            notes = tuple(record["notes"])
            return Outcome(status, record["message"], notes, files, is_reused=True)
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def keep_only(self, finished: Collection[str]) -> None:
        """Set aside all else before any work, since the run may end at any moment."""
        set_aside(self.path / SUMMARY)
        for name in sorted(self._names.difference(finished).union(self._dropped_jobs())):
            for file in _JOB_FILES:
                if Path(os.path.realpath(self.path / name / file)) not in self._inputs:
                    set_aside(self.path / name / file)

    def _dropped_jobs(self) -> Iterator[str]:
        """Jobs that this list once had. Those of another list that shares the folder are not."""
        listed = {(self.path / name).stat().st_ino for name in self._names}
        for file in self.path.glob(f"*/{RECORD}"):
            # By inode, since a file system that ignores case keeps a folder's first spelling.
            if file.parent.is_symlink() or file.parent.stat().st_ino in listed:
                continue
            with suppress(OSError, ValueError, TypeError, AttributeError, RecursionError):
                record = json.loads(file.read_bytes())
                if "fingerprint" in record and record.get("list") in (None, self._list_name):
                    yield file.parent.name

    def store(self, job: Job, outcome: Outcome) -> None:
        for name in _RESULT_FILES:
            _supersede(self.path / job.name / name, outcome.files[name])
        record = {
            "list": self._list_name,
            "fingerprint": job.fingerprint(),
            "sha256": _hashes(outcome.files),
        }
        _supersede(self.path / job.name / RECORD, _as_json(_verdict(outcome) | record))

    def summarise(self, outcomes: dict[str, Outcome]) -> None:
        verdicts = {name: _verdict(item) for name, item in outcomes.items()}
        _supersede(self.path / SUMMARY, _as_json(verdicts))


def _verdict(outcome: Outcome) -> dict[str, object]:
    return {"status": outcome.status, "message": outcome.message, "notes": outcome.notes}


def _hashes(files: dict[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}


def _as_json(value: object) -> str:
    return json.dumps(value, indent=2) + "\n"


def _supersede(path: Path, content: str | bytes) -> None:
    """Write a file in place of the one that was set aside."""
    write_atomically(path, content)
    with _writing(path):
        outdated_name(path).unlink(missing_ok=True)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}); write elsewhere") from None
