"""Verified state estimation: boxes proved to hold the true state, rounding included."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from intervalobs._exports import *  # noqa: F403

__version__ = "0.2.0"


def __getattr__(name: str) -> Any:
    # Importing the kernels takes most of a second, which `intervalobs --help` should not pay.
    if name.startswith("_") and name != "__all__":
        raise AttributeError(name)
    exports = importlib.import_module("intervalobs._exports")
    if name != "__all__" and name not in exports.__all__:
        raise AttributeError(f"module 'intervalobs' has no attribute {name!r}")
    globals()[name] = getattr(exports, name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__getattr__("__all__"))
