"""Read a model from a TOML file."""

import importlib
import tomllib
from decimal import Decimal, InvalidOperation
from typing import Any, cast

from intervalobs.errors import InputError
from intervalobs.files.limits import MAX_MODEL_BYTES
from intervalobs.files.text import FilePath, blaming, read_text
from intervalobs.models.age_structured import AgeStructuredModel
from intervalobs.models.continuous import ContinuousModel

FORMAT = 1

Model = AgeStructuredModel | ContinuousModel

# Each module has a `build(keys)`. They are named, not imported, since pydantic loads slowly.
_KINDS = {
    "age-structured": "intervalobs.files.age_structured_file",
    "stage-structured": "intervalobs.files.stage_structured_file",
    "two-zone": "intervalobs.files.two_zone_file",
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
        # Text pasted from a web page or a document often has no-break spaces.
        keys = parse_toml(read_text(path, MAX_MODEL_BYTES).replace("\xa0", " "))
        _check_format(keys.pop("format", None))
        kind = keys.pop("kind", None)
        module = _module_for(kind)
        if kind not in kinds:
            other = "estimate" if kind == "age-structured" else "observe"
            raise InputError(
                f"{command} takes a model of kind {' or '.join(kinds)}, not {kind}; "
                f"use 'intervalobs {other}' for this one"
            )
        return importlib.import_module(module).build(keys)


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"not valid TOML: {error}; write key = value, with names and fractions in quotes"
        ) from None
    except (ValueError, InvalidOperation, RecursionError):
        raise InputError("a value is too long or too deeply nested to read; shorten it") from None


def _check_format(version: object) -> None:
    if version is None:
        raise InputError(f"format is missing; start the file with format = {FORMAT}")
    if type(version) is not int or version < FORMAT:
        raise InputError(f"format is not a known version; write format = {FORMAT}")
    if version > FORMAT:
        raise InputError(
            f"format {version} is newer than this program, which reads format {FORMAT}; "
            "upgrade intervalobs"
        )


def _module_for(kind: object) -> str:
    if isinstance(kind, str) and kind in _KINDS:
        return _KINDS[kind]
    fault = "kind is missing" if kind is None else f"kind {kind!r} is unknown"
    raise InputError(f"{fault}; write " + " or ".join(f'kind = "{name}"' for name in _KINDS))
