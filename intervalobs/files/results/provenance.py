"""What is needed to repeat a run: the hashes of its inputs and the versions of its software."""

import hashlib
import platform
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from intervalobs import __version__
from intervalobs.files.limits import MAX_MODEL_BYTES
from intervalobs.files.lowestoft.folder import folder_files
from intervalobs.files.text import FilePath, blaming, decode, read_bytes

_PACKAGES = ("numpy", "numba", "llvmlite", "scipy", "python-flint", "openpyxl", "matplotlib")


class InputFile(NamedTuple):
    path: Path
    sha256: str | None
    """None for a pipe, which cannot be read twice."""
    text: str | None = None
    """The content of a model file."""


def record_inputs(inputs: Iterable[FilePath | InputFile]) -> list[InputFile]:
    """Hash files as they are now. A folder stands for the files in it."""
    records = []
    for item in inputs:
        if isinstance(item, InputFile):
            records.append(item)
            continue
        with blaming(item):
            records += map(_record, folder_files(item) if Path(item).is_dir() else [Path(item)])
    return records


def _record(path: Path) -> InputFile:
    if path.exists() and not path.is_file():
        return InputFile(path, None)
    if path.suffix.lower() == ".toml" or not path.exists():
        content = read_bytes(path, MAX_MODEL_BYTES)
        return InputFile(path, hashlib.sha256(content).hexdigest(), decode(content))
    try:
        with path.open("rb") as file:
            return InputFile(path, hashlib.file_digest(file, "sha256").hexdigest())
    except OSError:  # A file that cannot be read was not an input.
        return InputFile(path, None)


def versions() -> dict[str, str]:
    return {
        "intervalobs": __version__,
        "Python": platform.python_version(),
        **{name: metadata.version(name) for name in _PACKAGES},
        "system": f"{platform.system()} {platform.machine()}",
    }
