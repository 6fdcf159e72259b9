"""What model files, job lists and saved results share: TOML, and a format version."""

import tomllib
from decimal import Decimal
from typing import Any

from intervalobs.errors import InputError
from intervalobs.files.limits import MAX_MODEL_BYTES
from intervalobs.files.text import FilePath, read_text


def read_toml(path: FilePath, newest: int) -> dict[str, Any]:
    """The keys other than `format`, which is checked. Decimals are kept exact."""
    # Text pasted from a web page or a document often has no-break spaces.
    text = read_text(path, MAX_MODEL_BYTES).replace("\xa0", " ")
    try:
        keys = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"not valid TOML: {error}; write key = value, with names and fractions in quotes"
        ) from None
    except (ValueError, ArithmeticError, RecursionError):
        raise InputError("a value is too long or too deeply nested to read; shorten it") from None
    if "format" not in keys:
        raise InputError(f"format is missing; start the file with format = {newest}")
    require_format(keys.pop("format"), newest, f"write format = {newest}")
    return keys


def require_format(version: object, newest: int, advice: str) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"format is not a known version; {advice}")
    if version > newest:
        raise InputError(
            f"format {version} is newer than this program, which reads format {newest}; "
            "upgrade intervalobs"
        )
