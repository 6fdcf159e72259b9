"""A disk cache of compiled kernels that cannot serve a stale or a damaged one.

An entry is one file, named after all that its code depends on and written in one step. There
is no index to keep in agreement, so any number of processes may fill the cache at once. They take
turns only to spare the work of compiling one kernel twice.
"""

import contextlib
import enum
import functools
import hashlib
import os
import re
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import filelock
import platformdirs

_PACKAGE_PARENT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (intervalobs[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_IMPORTED_LATE = "intervalobs.compilation.dispatchers"
_CHECKSUM_BYTES = 32
_KEY = re.compile(r"[0-9a-f]{20}")
_OUR_SUFFIXES = (".kernel", ".lock", ".tmp", ".wanted")
_KEPT_SECONDS = 90 * 24 * 3600
# A process that was stopped while compiling holds the others up for no longer than this.
_LONGEST_WAIT = 300


class Mark(enum.Enum):
    MADE = enum.auto()
    FOUND = enum.auto()
    IMPOSSIBLE = enum.auto()


class KernelCache:
    """The files of one function. A variant names the argument types, processor and compiler."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._module, self._name = function.__module__, function.__qualname__
        # Read now: the source may change on disk while this process runs the old code.
        self._source_key = source_key(self._module)

    def load(self, variant: str) -> bytes | None:
        """None if the entry is missing or damaged."""
        entry = self._entry(variant)
        for root in _cache_roots():
            try:
                stored = (root / entry).read_bytes()
            except OSError:
                continue
            checksum, payload = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if checksum == _checksum(entry, payload):
                with contextlib.suppress(OSError):
                    # Pruning goes by the time of the last use.
                    os.utime(root / self._source_key)
                return payload
        return None

    def save(self, variant: str, payload: bytes) -> None:
        """Save in the first folder that takes it. If none does, the next run compiles again."""
        entry = self._entry(variant)
        for root in _cache_roots():
            if _try_writing(root / entry, _checksum(entry, payload) + payload):
                _prune(root)
                return

    def has_entries(self) -> bool:
        """Whether some version is stored, for whichever types."""
        pattern = f"{self._source_key}/{self._name}-*.kernel"
        with contextlib.suppress(OSError):
            return any(any(root.glob(pattern)) for root in _cache_roots())
        return False

    def mark_as_wanted(self) -> Mark:
        """Leave word for other processes that this function is worth compiling."""
        root = _writable_root()
        if root is None:
            return Mark.IMPOSSIBLE
        path = root / self._source_key / f"{self._name}.wanted"
        try:
            path.parent.mkdir(exist_ok=True)
            path.touch(exist_ok=False)
        except FileExistsError:
            return Mark.FOUND
        except OSError:
            return Mark.IMPOSSIBLE
        return Mark.MADE

    @contextlib.contextmanager
    def own_turn(self) -> Iterator[None]:
        """Wait while another process compiles this function, so that its entry can be used."""
        with contextlib.ExitStack() as stack:
            root = _writable_root()
            if root is not None and not self.has_entries():
                # Without the lock, work may be done twice, and nothing worse.
                with contextlib.suppress(OSError, NotImplementedError):
                    path = root / self._source_key / f"{self._name}.lock"
                    stack.enter_context(filelock.FileLock(path, timeout=_LONGEST_WAIT))
            yield

    def _entry(self, variant: str) -> str:
        identity = repr((self._module, variant))
        digest = hashlib.sha256(identity.encode()).hexdigest()[:20]
        return f"{self._source_key}/{self._name}-{digest}.kernel"


def can_cache(function: Callable[..., Any]) -> bool:
    """Only a function whose source is in a file of its own module has a key."""
    return bool(source_of(function.__module__)) and "<" not in function.__qualname__


@functools.cache
def _prune(root: Path) -> None:
    """Remove the kernels of sources that were long unused. The folder may hold other files too."""
    with contextlib.suppress(OSError):
        for folder in root.iterdir():
            is_ours = _KEY.fullmatch(folder.name) and not folder.is_symlink()
            with contextlib.suppress(OSError):
                if is_ours and time.time() - folder.stat().st_mtime > _KEPT_SECONDS:
                    for path in folder.iterdir():
                        if path.suffix in _OUR_SUFFIXES:
                            path.unlink()
                    folder.rmdir()


def _checksum(entry: str, payload: bytes) -> bytes:
    return hashlib.sha256(entry.encode() + payload).digest()


def _try_writing(path: Path, content: bytes) -> bool:
    draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(path)
    except OSError:
        return False
    finally:
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)
    return True


@functools.cache
def source_of(module: str) -> str:
    path = _PACKAGE_PARENT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""


@functools.cache
def _imports(module: str) -> list[str]:
    return [
        imported
        for parent, names in _IMPORT.findall(source_of(module))
        for imported in (parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names)))
        if source_of(imported)
    ]


@functools.cache
def source_key(module: str) -> str:
    """Hash a module with all that it imports from this package. Numba watches one file only."""
    found = [module, _IMPORTED_LATE]
    for name in found:
        found.extend(set(_imports(name)).difference(found))
    text = "\0".join(source_of(name) for name in sorted(found))
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def _cache_roots() -> Iterator[Path]:
    """The folders to try, up to the first that can be written to."""
    for root in _candidate_roots():
        yield root
        if _is_writable(root):
            return


def _writable_root() -> Path | None:
    return next(filter(_is_writable, _cache_roots()), None)


@functools.cache
def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _candidate_roots() -> Iterator[Path]:
    for variable in ("INTERVALOBS_CACHE_DIR", "NUMBA_CACHE_DIR"):
        if os.environ.get(variable):
            yield Path(os.environ[variable])
    yield platformdirs.user_cache_path("intervalobs")
    if sys.platform != "win32":
        fallback = Path(tempfile.gettempdir()) / f"intervalobs-{os.getuid()}"
        try:
            fallback.mkdir(mode=0o700, exist_ok=True)
        except OSError:
            return
        # The cache holds code, so a folder that someone else could write to will not do.
        status = fallback.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:
            yield fallback
