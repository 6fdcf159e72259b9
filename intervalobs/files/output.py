"""Write files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable
from pathlib import Path

from intervalobs.errors import InputError
from intervalobs.files.text import FilePath, blaming


def check_outputs(outputs: Iterable[FilePath | None], inputs: Iterable[FilePath] = ()) -> None:
    """Refuse, before any long work, a path that cannot be written or would destroy another file."""
    taken = [(Path(path), "an input file") for path in inputs]
    for path in (Path(path) for path in outputs if path is not None):
        with blaming(path):
            try:
                _check_output(path, taken)
            except OSError as error:
                raise _unwritable(error) from None
        taken.append((path, "another output"))


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Replace the file in one step, so that no reader ever sees part of it."""
    check_outputs([path])
    data = content.encode() if isinstance(content, str) else content
    with blaming(path):
        try:
            if _is_stream(Path(path)):
                Path(path).write_bytes(data)
            else:
                _replace(_real(Path(path)), data)
        except OSError as error:
            raise _unwritable(error) from None


def _check_output(path: Path, taken: list[tuple[Path, str]]) -> None:
    if path.is_dir():
        raise InputError("this is a folder; give the name of a file to write")
    if _is_stream(path):
        return
    target = _real(path)
    for other, role in taken:
        if target == _real(other) or (path.exists() and other.exists() and path.samefile(other)):
            raise InputError(f"this is also {role}; write to another name")
    if not target.parent.is_dir():
        raise InputError(f"there is no folder {target.parent}; create it, or write elsewhere")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError("this file is read-only; write to another name")
    probe = _temporary_beside(target)
    probe.touch(exist_ok=False)
    probe.unlink()


def _replace(target: Path, data: bytes) -> None:
    # Not `tempfile`, whose files only their owner can read.
    temporary = _temporary_beside(target)
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """A pipe or a device must be written to, never replaced."""
    return path.exists() and not path.is_file()


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _temporary_beside(target: Path) -> Path:
    return target.with_name(f".intervalobs-{secrets.token_hex(8)}.tmp")


def _unwritable(error: OSError) -> InputError:
    return InputError(f"cannot be written ({error.strerror}); write elsewhere")
