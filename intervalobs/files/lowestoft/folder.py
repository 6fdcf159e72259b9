"""Find which file of a Lowestoft folder holds what."""

import itertools
import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from intervalobs.errors import InputError
from intervalobs.files.limits import MAX_FOLDER_FILES
from intervalobs.files.lowestoft.layouts import content_lines
from intervalobs.files.notes import Notify, listed
from intervalobs.files.text import FilePath, read_text
from intervalobs.wording import setting


class _Signs(NamedTuple):
    names: str
    codes: tuple[str, ...]
    """The file codes on line 2, best first: for the whole catch, then for landings alone."""


# Names come before codes, since the files of many stocks all carry the code 2.
_ROLES = {
    "catch": _Signs("cn|.*canum|.*catnum", ("25", "2")),
    "catch_weight": _Signs("cw|.*weca", ("26", "3")),
    "weight": _Signs("sw|.*west", ("4",)),
    "mortality": _Signs("nm|.*natmor", ("5",)),
    "maturity": _Signs("mo|.*matprop", ("6",)),
    "fishing_before_spawning": _Signs("pf|.*fprop", ("7",)),
    "mortality_before_spawning": _Signs("pm|.*mprop", ("8",)),
}
_OTHER_NAMES = re.compile("lf|lw|dw")
_SURVEY_NAMES = re.compile(".*(surveys?|fleets?|tun|tuning)")


class Contents(NamedTuple):
    tables: dict[str, Path]
    surveys: list[Path]


def folder_files(folder: FilePath) -> list[Path]:
    try:
        entries = list(itertools.islice(Path(folder).iterdir(), MAX_FOLDER_FILES + 1))
    except OSError as error:
        raise InputError(f"cannot be listed ({error.strerror}); give a folder") from None
    if len(entries) > MAX_FOLDER_FILES:
        raise InputError(
            f"this folder has more than the limit of {MAX_FOLDER_FILES} files; give a table, "
            "or a folder with one stock's Lowestoft files"
        )
    return sorted(path for path in entries if path.is_file() and not path.name.startswith("."))


def find_contents(folder: FilePath, ignore: Collection[str], notify: Notify) -> Contents:
    files = folder_files(folder)
    for name in ignore:
        if name.lower() not in (path.name.lower() for path in files):
            raise InputError(f"there is no file {name!r} to ignore; check the name")
    ignored = {name.lower() for name in ignore}
    codes = {path: _file_code(path) for path in files if path.name.lower() not in ignored}
    named = {
        role: [path for path in codes if re.fullmatch(signs.names, _stem(path))]
        for role, signs in _ROLES.items()
    }
    spoken_for = {path for paths in named.values() for path in paths}
    unnamed = [p for p in codes if p not in spoken_for and not _OTHER_NAMES.fullmatch(_stem(p))]
    tables = {}
    for role, signs in _ROLES.items():
        by_code = ([path for path in unnamed if codes[path] == code] for code in signs.codes)
        candidates = named[role] or next(filter(None, by_code), [])
        if len(candidates) > 1:
            raise InputError(
                f"{listed([path.name for path in candidates])} could each hold the "
                f"{role.replace('_', ' ')}; "
                f"leave out all but one with {setting('ignore', ['FILE'])}"
            )
        if candidates:
            tables[role] = candidates[0]
    if "catch" not in tables:
        raise InputError(
            "this is a folder with no Lowestoft file of catch numbers, such as cn.dat or "
            "canum.txt; add one, or give the path of a table"
        )
    if not named["catch"] and codes[tables["catch"]] == "2":
        notify(f"{tables['catch'].name} is taken as the whole catch, discards included")
    surveys = [p for p in unnamed if codes[p] == "surveys" or _SURVEY_NAMES.fullmatch(_stem(p))]
    if unused := [path.name for path in codes if path not in (*tables.values(), *surveys)]:
        notify(f"did not use {listed(unused)}")
    return Contents(tables, surveys)


def _stem(path: Path) -> str:
    """The last word of a data file's name, as `cn` in cod-cn.dat."""
    is_data = path.suffix.lower() in ("", ".dat", ".txt", ".vpa", ".tun", ".low")
    return re.split(r"[\W_]", path.stem.lower())[-1] if is_data else ""


def _file_code(path: Path) -> str | None:
    """What a file's header says that it holds."""
    try:
        lines = [row.cells for row in itertools.islice(content_lines(read_text(path)), 4)]
    except InputError:
        return None
    if len(lines) < 4 or not lines[0][0].isdigit():
        return None
    if lines[1][0].isdigit():
        return lines[0][1] if len(lines[0]) > 1 else None
    return "surveys" if lines[2][0].isdigit() and len(lines[3]) >= 4 else None
