"""Read numbers as people write them: with a decimal point or comma, and with thousands marks."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from intervalobs.errors import InputError
from intervalobs.files.notes import Notify
from intervalobs.files.tables.cells import Stored
from intervalobs.files.text import quoted
from intervalobs.wording import option, setting

MARKS = {"point": ".", "comma": ","}

_MISSING = re.compile(
    r"|#?n[./]?a\.?|<na>|null|none|missing|\\n|[-–—.?]|--|\.\."
    r"|[-−](1([.,]0+)?|9+([., ]999)*([.,]9*0*)?)",
    re.IGNORECASE,
)
_LONGEST_NUMBER = 1000


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    # The second kind of grouping is the Indian one, as in 12,34,567.
    grouped = (
        rf"[1-9][0-9]{{0,2}}(?P<mark>[{group} '’])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    )
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{decimal}]?[0-9])(?P<whole>[0-9]*|{grouped})"
        rf"(?:[{decimal}](?P<part>[0-9]*))?(?P<power>[eE][+-]?[0-9]+)?"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Cell(NamedTuple):
    place: str
    text: str


def is_missing(text: str) -> bool:
    """Blank, a word such as NA, or a sentinel: -1, or a minus sign and nines."""
    return _MISSING.fullmatch(text) is not None


def plain_number(text: str, decimal: str) -> str | None:
    """The same digits with a decimal point and no thousands marks; None if it is no number."""
    if len(text) > _LONGEST_NUMBER:
        return None
    if not text.isascii():
        # Only spaces and full-width forms: normalising everything would turn 12² into 122.
        text = re.sub(r"[\s\uff0b-\uff19]", lambda c: unicodedata.normalize("NFKC", c[0]), text)
        text = text.replace("−", "-")
    elif isinstance(text, Stored):
        decimal = "."
    if re.fullmatch(r"-?[0-9]+/[0-9]+", text):
        return text
    found = _PATTERNS[decimal].fullmatch(text.removeprefix("'"))
    if found is None or (found["power"] and found["mark"]):
        return None
    whole = re.sub(r"\D", "", found["whole"]) or "0"
    part = f".{found['part']}" if found["part"] else ""
    return found["sign"] + whole + part + (found["power"] or "")


def is_number(text: str) -> bool:
    return any(plain_number(text, mark) is not None for mark in _PATTERNS)


def require_number(text: str, decimal: str, name: str, advice: str = "") -> str:
    number = plain_number(text, decimal)
    if number is not None:
        return number
    if text.startswith("="):
        fault = "is a formula with no saved value; open the file in a spreadsheet and save it"
    elif is_number(text):
        fault = (
            f"does not have the decimal mark {decimal!r}; correct it, or change {option('decimal')}"
        )
    else:
        fault = f"is not a finite number; write one such as 1520{decimal}5{advice}"
    raise InputError(f"{name}: {quoted(text)} {fault}")


def named_mark(decimal: str) -> str:
    mark = MARKS.get(decimal.lower(), decimal)
    if mark not in _PATTERNS:
        raise InputError(f"the decimal mark {decimal!r} is unknown; give point or comma")
    return mark


def find_decimal_mark(columns: Mapping[str, Iterable[Cell]], separator: str, notify: Notify) -> str:
    """The one mark with which every cell is a number. An error if that leaves a value in doubt."""
    proofs: dict[str, Cell] = {}
    doubts: dict[str, Cell] = {}
    cells = {
        name: [c for c in column if not isinstance(c.text, Stored) and not is_missing(c.text)]
        for name, column in columns.items()
    }
    for name, column in cells.items():
        for cell in (cell for cell in column if not cell.text.isdigit()):
            point, comma = (plain_number(cell.text, mark) for mark in ".,")
            if point != comma and None in (point, comma):
                proofs.setdefault("." if comma is None else ",", cell)
            elif point != comma:
                doubts.setdefault(name + ("," if "," in cell.text else "."), cell)
    if len(proofs) > 1:
        raise InputError(
            f"{proofs['.'].place} has {quoted(proofs['.'].text)} but {proofs[','].place} has "
            f"{quoted(proofs[','].text)}; use one decimal mark throughout"
        )
    if not proofs:
        for key, cell in doubts.items():
            # Where commas separate the columns, a point is a decimal point.
            if separator != "," or key.endswith(","):
                raise _ambiguous(cell)
        return "."
    ((mark, proof),) = proofs.items()
    grouped = {key[:-1]: cell for key, cell in doubts.items() if not key.endswith(mark)}
    for name, cell in grouped.items():
        if not _groups_throughout([other.text for other in cells[name]], mark):
            raise _ambiguous(cell)
    if grouped:
        cell = next(iter(grouped.values()))
        notify(
            f"{cell.place}: read {quoted(cell.text)} as {plain_number(cell.text, mark)}, and "
            f"others likewise, since {proof.place} has {quoted(proof.text)}"
        )
    return mark


def _groups_throughout(texts: list[str], decimal: str) -> bool:
    """False for 1.005 beside 0,9 or 1520, where one cell may just have been typed differently."""
    group = "," if decimal == "." else "."
    if any(group in text and (decimal in text or text.count(group) > 1) for text in texts):
        return True
    return not any(decimal in text or re.match(r"[0-9]{4}", text) for text in texts)


def _ambiguous(cell: Cell) -> InputError:
    point, comma = (plain_number(cell.text, mark) for mark in ".,")
    return InputError(
        f"{cell.place}: {quoted(cell.text)} is ambiguous; give {setting('decimal', 'point')} "
        f"if it means {point}, or {setting('decimal', 'comma')} if it means {comma}"
    )
