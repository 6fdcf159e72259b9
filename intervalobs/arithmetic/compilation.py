"""Numba decorators, with a disk cache that cannot serve a stale kernel."""

import functools
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE_PARENT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (intervalobs[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and may not allocate."""
    return _compile(function, nogil=True)


def inner(function: Function) -> Function:
    """Compile a function that only other compiled functions call, which compiles faster."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Like `inner`, but always copied into its callers, so that their loops can be vectorised."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def merged(function: Function) -> Function:
    """For a large function with one caller: compile the two as one, which saves a whole pass."""
    return _compile(function, no_cpython_wrapper=True, inline="always")


def _compile(function: Function, **options: bool | str) -> Function:
    # Reference counting is off: it would cost more than the arithmetic between the calls.
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **options)(
        function
    )
    # Numba would otherwise compile a function again for each integer literal it is given.
    find_version = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: find_version(
        tuple(numba.types.unliteral(arg) for arg in args), keywords
    )
    folder = _cache_folder(function.__module__)
    if folder is not None:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_folder
    return cast(Function, compiled)


@functools.cache
def _source(module: str) -> str:
    path = _PACKAGE_PARENT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""


@functools.cache
def _imports(module: str) -> list[str]:
    return [
        imported
        for parent, names in _IMPORT.findall(_source(module))
        for imported in (parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names)))
        if _source(imported)
    ]


def source_key(module: str) -> str:
    """Hash a module with all that it imports from this package. Numba watches one file only."""
    found = [module]
    for name in found:
        found.extend(set(_imports(name)).difference(found))
    text = "\0".join([numba.__version__, *(_source(name) for name in sorted(found))])
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def _cache_roots() -> Iterator[Path]:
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


@functools.cache
def _cache_folder(module: str) -> Path | None:
    """A writable folder for this version of the module; without one, each run compiles."""
    if not _source(module):
        return None
    for root in _cache_roots():
        folder = root / source_key(module)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


@contextmanager
def on_first_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if, inside the block, a kernel is not found in the cache."""
    notify_once = functools.cache(notify)

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            notify_once()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
