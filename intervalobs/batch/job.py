"""A job, which carries its inputs with it, and what comes of it."""

import hashlib
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from intervalobs import __version__

BOUNDS = "bounds.csv"
RESULTS = "results.json"


class JobStatus(StrEnum):
    DONE = "done"
    INCONSISTENT = "inconsistent"
    UNSAFE = "unsafe"
    """Not even an effort or a catch of 0 is proved to keep the stock above the limit."""
    FAILED = "failed"


@dataclass(frozen=True)
class Source:
    """An input file, or a folder of them."""

    name: str
    """The last part of its path."""
    contents: dict[str, bytes]
    """By path, starting from that name."""

    def unpack(self, folder: Path) -> Path:
        folder.mkdir()
        for name, content in self.contents.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)
        return folder / self.name


@dataclass(frozen=True)
class Job:
    name: str
    model: Source
    series: Source
    options: dict[str, Any]
    version: str = __version__

    def fingerprint(self) -> str:
        """Changes with anything that the results depend on."""
        files = [
            (name, hashlib.sha256(content).hexdigest())
            for source in (self.model, self.series)
            for name, content in sorted(source.contents.items())
        ]
        described = ascii([self.version, sorted(self.options.items()), files])
        return hashlib.sha256(described.encode()).hexdigest()


@dataclass(frozen=True)
class Outcome:
    status: JobStatus
    message: str
    notes: tuple[str, ...] = ()
    """About the inputs, catches proved wrong, and work limits."""
    files: dict[str, bytes] = field(default_factory=dict, repr=False)
    is_reused: bool = False
    """Whether an earlier run had finished the job."""
    is_internal_error: bool = False
    """Whether it failed through a bug or a lack of memory, and not through its inputs."""

    @classmethod
    def failure(cls, message: str) -> "Outcome":
        return cls(JobStatus.FAILED, message)


@dataclass(frozen=True)
class JobList:
    jobs: dict[str, Job | Outcome]
    """By name. One that could not be read has its failure in its place."""
    inputs: list[Path]
    """The list's own file, then those that it names."""
