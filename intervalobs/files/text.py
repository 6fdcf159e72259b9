"""Read a file as text, and name the file in whatever goes wrong."""

import codecs
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from intervalobs.errors import InputError
from intervalobs.files.limits import MAX_FILE_BYTES, MEGABYTE

FilePath = str | os.PathLike[str]

# UTF-32 comes first, since its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# All of these agree with ASCII, so a wrong choice among them cannot change a digit.
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "big5"]
_LONGEST_QUOTE = 40


@contextmanager
def blaming(place: FilePath) -> Iterator[None]:
    """Put a file name or a row in front of any `InputError` raised inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{os.fspath(place)}: {error}") from None


def quoted(text: str) -> str:
    """A cell as it is shown in a message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def read_bytes(path: FilePath, limit: int = MAX_FILE_BYTES) -> bytes:
    file = Path(path)
    try:
        if file.is_dir():
            raise InputError("this is a folder; give the path of a file")
        with file.open("rb") as stream:
            content = stream.read(limit + 1)
    except FileNotFoundError:
        raise InputError("there is no such file; check the path") from None
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror}); check the path and its permissions"
        ) from None
    if len(content) > limit:
        raise InputError(
            f"the file is larger than the limit of {limit // MEGABYTE} MB; check that it is the "
            "right one, and remove what is not needed"
        )
    return content


def read_text(path: FilePath, limit: int = MAX_FILE_BYTES, encoding: str | None = None) -> str:
    return decode(read_bytes(path, limit), encoding)


def decode(content: bytes, encoding: str | None = None) -> str:
    """Text in any usual encoding, with Unix line ends and no byte order mark."""
    name = encoding or _detect_encoding(content)
    try:
        text = content.decode(name)
    except LookupError:
        raise InputError(f"the encoding {name!r} is unknown; give one such as cp1252") from None
    except UnicodeError:
        raise InputError(f"this is not {name} text; save it as plain text in UTF-8") from None
    if "\0" in text:
        raise InputError("this is not a text file; save it as plain text in UTF-8")
    # DOS programs end a file with Ctrl-Z.
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _detect_encoding(content: bytes) -> str:
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return name
    # Without a mark, UTF-16 shows as a zero beside most characters.
    for name, high_bytes in (("utf-16-le", content[1::2]), ("utf-16-be", content[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return name
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return _guess_code_page(content)
    return "utf-8"


def _guess_code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # Western text has only a few accented letters, too few for statistics to tell it apart.
    if not re.search(rb"[\x80-\xff]{3}", content):
        return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"
    best = from_bytes(content, cp_isolation=_CODE_PAGES).best()
    return "latin-1" if best is None else best.encoding
