"""Read a model from a TOML file."""

import importlib
from typing import Any, cast

from intervalobs.errors import InputError
from intervalobs.files.documents import read_toml
from intervalobs.files.text import FilePath, blaming
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.continuous.model import ContinuousModel

FORMAT = 1

Model = AgeStructuredModel | ContinuousModel

# Each module has a `build(keys)`. They are named, not imported, since pydantic loads slowly.
_KINDS = {
    "age-structured": "intervalobs.files.models.age_structured",
    "stage-structured": "intervalobs.files.models.stage_structured",
    "two-zone": "intervalobs.files.models.two_zone",
}


def load_model(path: FilePath) -> Model:
    """Read a model file of any kind. Each number in it means its exact decimal value."""
    return cast(Model, _load(path, tuple(_KINDS), "load_model"))


def load_age_structured(path: FilePath, command: str) -> AgeStructuredModel:
    """Read a model for a command that works in discrete time only."""
    return cast(AgeStructuredModel, _load(path, ("age-structured",), command))


def load_continuous(path: FilePath, command: str) -> ContinuousModel:
    """Read a model for a command that works in continuous time only."""
    return cast(ContinuousModel, _load(path, ("stage-structured", "two-zone"), command))


def _load(path: FilePath, kinds: tuple[str, ...], command: str) -> Any:
    with blaming(path):
        keys = read_toml(path, FORMAT)
        kind = keys.pop("kind", None)
        module = _module_for(kind)
        if kind not in kinds:
            raise InputError(
                f"{command} takes a model of kind {' or '.join(kinds)}, not {kind}; "
                "give one of those, or use this one with estimate"
            )
        return importlib.import_module(module).build(keys)


def _module_for(kind: object) -> str:
    if isinstance(kind, str) and kind in _KINDS:
        return _KINDS[kind]
    fault = "kind is missing" if kind is None else f"kind {kind!r} is unknown"
    raise InputError(f"{fault}; write " + " or ".join(f'kind = "{name}"' for name in _KINDS))
