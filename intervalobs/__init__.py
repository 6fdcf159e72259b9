"""Verified state estimation: boxes proved to hold the true state, rounding included."""

import functools
import importlib
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from intervalobs._exports import *  # noqa: F403

__version__ = "0.2.0"


def __getattr__(name: str) -> Any:
    # Importing everything takes seconds, so a name brings in only its own module.
    if name == "__all__":
        return sorted(_homes())
    if name.startswith("_") or name not in _homes():
        raise AttributeError(f"module 'intervalobs' has no attribute {name!r}")
    value = getattr(_load(_homes()[name]), name)
    if "intervalobs.estimation.result" in sys.modules:
        to_html = _load("intervalobs.reports.display").notebook_html
        _load("intervalobs.estimation.result").show_in_notebooks_with(to_html)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted(_homes())


@functools.cache
def _homes() -> dict[str, str]:
    """The module of each public name, read from the imports in `_exports.py`."""
    import ast
    from pathlib import Path

    path = Path(__file__).with_name("_exports.py")
    if not path.is_file():
        # An archive or a frozen program has no source to read.
        return dict.fromkeys(_load("intervalobs._exports").__all__, "intervalobs._exports")
    return {
        alias.name: statement.module
        for statement in ast.parse(path.read_bytes()).body
        if isinstance(statement, ast.ImportFrom) and statement.module
        for alias in statement.names
    }


def _load(module: str) -> Any:
    if module not in sys.modules and module != "intervalobs.errors":
        # In a wrong rounding mode, the module's constants would stay wrong after it is put right.
        importlib.import_module("intervalobs.arithmetic.float_mode").require_default_float_mode()
    return importlib.import_module(module)
