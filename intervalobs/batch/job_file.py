"""Read a TOML job list, and the inputs that it names."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from intervalobs.batch.job import Job, JobList, Outcome, Source
from intervalobs.errors import InputError
from intervalobs.files.documents import read_toml
from intervalobs.files.lowestoft.folder import folder_files
from intervalobs.files.text import FilePath, blaming, read_bytes

FORMAT = 1
# With no dot or slash, a name can be nothing but a folder within the output folder.
_NAME = re.compile(r"[^\W_][\w-]{0,59}")


def read_jobs(path: FilePath) -> JobList:
    """A fault in the list itself raises; a fault in one job is that job's outcome."""
    with blaming(path):
        tables = _job_tables(read_toml(path, FORMAT))
    jobs: dict[str, Job | Outcome] = {}
    inputs = [Path(path)]
    folder = Path(path).parent
    for name, keys in tables.items():
        inputs += [folder / keys[key] for key in ("model", "series") if _is_path(keys.get(key))]
        try:
            model, series = (
                _source(folder, keys.pop(key, None), key) for key in ("model", "series")
            )
            jobs[name] = Job(name, model, series, keys)
        except InputError as error:
            jobs[name] = Outcome.failure(str(error))
    return JobList(jobs, inputs)


def _job_tables(keys: dict[str, Any]) -> dict[str, dict[str, Any]]:
    if unknown := keys.keys() - {"defaults", "job"}:
        raise InputError(f"unknown key {min(unknown)!r}; give options under [defaults] or [[job]]")
    defaults = keys.get("defaults", {})
    listed = keys.get("job")
    if not isinstance(defaults, Mapping):
        raise InputError("defaults is not a table; write [defaults], and the options below it")
    if not listed or not isinstance(listed, list) or not all(isinstance(t, dict) for t in listed):
        raise InputError("there are no jobs; start each with [[job]]")
    tables: dict[str, dict[str, Any]] = {}
    taken = set()
    for place, table in enumerate(listed, 1):
        name = table.pop("name", None)
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise InputError(
                f"job[{place}].name is {'missing' if name is None else repr(name)}; give up to 60 "
                "letters, digits, - and _, in quotes and starting with a letter or digit"
            )
        # Some file systems ignore case.
        if name.casefold() in taken:
            raise InputError(f"job[{place}].name {name!r} is taken; give each job its own")
        taken.add(name.casefold())
        tables[name] = {**defaults, **table}
    return tables


def _is_path(value: object) -> bool:
    return isinstance(value, str) and "\0" not in value


def _source(folder: Path, given: Any, key: str) -> Source:
    if not _is_path(given):
        raise InputError(f'{key} is missing or not a path; write {key} = "FILE"')
    path = folder / given
    with blaming(path):
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir can raise)
            return Source(path.name, {path.name: read_bytes(path)})
        name = path.resolve().name
        return Source(
            name, {f"{name}/{file.name}": read_bytes(file) for file in folder_files(path)}
        )
