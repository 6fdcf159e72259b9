"""Write files whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from intervalobs.errors import InputError
from intervalobs.files.text import FilePath, blaming

_held_back: ContextVar[dict[Path, bytes] | None] = ContextVar("held_back", default=None)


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
    data = content.encode() if isinstance(content, str) else content
    if (held_back := _held_back.get()) is not None:
        held_back[Path(path)] = data
        return
    check_outputs([path])
    with blaming(path):
        try:
            if _is_stream(Path(path)):
                Path(path).write_bytes(data)
            else:
                _replace(_real(Path(path)), data)
        except OSError as error:
            raise _unwritable(error) from None


@contextmanager
def writing_together(paths: Iterable[Path | None]) -> Iterator[None]:
    """Write the files of one run at the end of the block, so that old and new are never mixed.

    After a failure, whatever can be written is. If any was, the older files are set aside.
    """
    contents: dict[Path, bytes] = {}
    token = _held_back.set(contents)
    try:
        yield
    finally:
        _held_back.reset(token)
        _write_all(contents, set(filter(None, paths)))


def _write_all(contents: dict[Path, bytes], paths: set[Path]) -> None:
    written: set[Path] = set()
    failures = []
    try:
        for path, data in contents.items():
            try:
                write_atomically(path, data)
                written.add(path)
            except InputError as error:
                failures.append(error)
    finally:
        if written:
            for path in paths - written:
                set_aside(path)
    if failures:
        raise failures[0]


def outdated_name(path: Path) -> Path:
    target = _real(path)
    return target.with_name(f"outdated-{target.name}")


def set_aside(path: Path) -> None:
    """Rename an earlier result, if there is one, lest it pass for current."""
    with blaming(path):
        try:
            if path.is_file():
                _real(path).replace(outdated_name(path))
        except OSError as error:
            raise InputError(
                f"this file is out of date and cannot be renamed ({error.strerror}); remove it"
            ) from None


def _check_output(path: Path, taken: list[tuple[Path, str]]) -> None:
    if path.is_dir():
        raise InputError("this is a folder; give the name of a file to write")
    if _is_stream(path):
        if not os.access(path, os.W_OK):
            raise InputError("this cannot be opened for writing; write to another name")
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
    try:
        # An empty file fits even on a full disk.
        with probe.open("xb") as file:
            file.write(b"\0")
    finally:
        probe.unlink(missing_ok=True)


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
