"""Find which file of a Lowestoft folder holds what."""

import itertools
import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from intervalobs.errors import InputError
from intervalobs.files.limits import MAX_FOLDER_FILES
from intervalobs.files.lowestoft.layouts import file_code
from intervalobs.files.notes import listed
from intervalobs.files.text import FilePath, read_text
from intervalobs.wording import setting


class _Signs(NamedTuple):
    names: str
    code: str | None
    """The file code on line 2."""


# Names come before codes, since the files of many stocks all carry the code 2.
_ROLES = {
    "catch": _Signs("cn|.*canum|.*catnum", "25"),
    "landings": _Signs("ln|.*lanum", "2"),
    "discards": _Signs("dn|.*disnum", "22"),
    "catch_weight": _Signs("cw|.*weca", "26"),
    "landings_weight": _Signs("lw|.*weland", "3"),
    "discards_weight": _Signs("dw|.*wedis", "23"),
    "landed_share": _Signs("lf", None),
    "weight": _Signs("sw|.*west", "4"),
    "mortality": _Signs("nm|.*natmor", "5"),
    "maturity": _Signs("mo|.*matprop", "6"),
    "spawning_fishing": _Signs("pf|.*fprop", "7"),
    "spawning_mortality": _Signs("pm|.*mprop", "8"),
}
_BY_CODE = {signs.code: role for role, signs in _ROLES.items() if signs.code}
_SURVEY_NAMES = re.compile(".*(surveys?|fleets?|tun|tuning)")
_DATA_SUFFIXES = ("", ".dat", ".txt", ".vpa", ".tun", ".low")
_LONGEST_TITLE = 200
_CONTENT_WORDS = re.compile(
    r"\b(?:total|catch|canum|landings|lanum|numbers?|surveys?|tuning|fleets?|ind(?:ex|ices)|auto)",
    re.IGNORECASE,
)


class DataFile(NamedTuple):
    path: Path
    role: str
    code: str | None
    is_named: bool
    """Whether its name gave the role, and not only its code."""
    label: str = ""
    """What sets it apart from others of its role, as `a` in cn_A.dat."""

    @property
    def name(self) -> str:
        return self.path.name


class Contents(NamedTuple):
    files: list[DataFile]
    names: list[str]
    """Of every file that is not ignored, whatever it holds."""
    indexed: set[str]
    """The lower-case names that the folder's index file lists, if it has just one."""
    title: str | None

    def having(self, role: str) -> list[DataFile]:
        """The likeliest files for a role: those in the index, and then those named for it."""
        files = [file for file in self.files if file.role == role]
        files = [file for file in files if file.name.lower() in self.indexed] or files
        return [file for file in files if file.is_named] or files

    def single(self, role: str) -> DataFile | None:
        files = self.having(role)
        return only_file([file for file in files if not file.label] or files)


def only_file(files: list[DataFile]) -> DataFile | None:
    if len(files) > 1:
        raise InputError(
            f"{listed([file.name for file in files])} could each hold the "
            f"{files[0].role.replace('_', ' ')}; "
            f"leave out all but one with {setting('ignore', ['FILE'])}"
        )
    return files[0] if files else None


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


def find_contents(folder: FilePath, ignore: Collection[str], encoding: str | None) -> Contents:
    paths = folder_files(folder)
    present = {path.name.lower() for path in paths}
    for name in ignore:
        if name.lower() not in present:
            raise InputError(f"there is no file {name!r} to ignore; check the name")
    ignored = {name.lower() for name in ignore}
    files, names, indexes = [], [], []
    for path in (path for path in paths if path.name.lower() not in ignored):
        text = _text(path, encoding)
        if indexed := _indexed_names(text, present):
            indexes.append((indexed, title_of(text)))
        elif file := _recognise(path, file_code(text)):
            files.append(file)
        names.append(path.name)
    indexed, title = indexes[0] if len(indexes) == 1 else (set(), None)
    return Contents(files, names, indexed, title)


def title_of(text: str) -> str | None:
    """The stock's name: a file's first line, up to where it says what the file holds."""
    line = " ".join(text.partition("\n")[0][:_LONGEST_TITLE].split())
    return _CONTENT_WORDS.split(line, maxsplit=1)[0].strip(" ,.:;-_#(") or None


def _text(path: Path, encoding: str | None) -> str:
    try:
        return read_text(path, encoding=encoding)
    except InputError:  # It is reported when it is read, if its name gives it a role.
        return ""


def _indexed_names(text: str, present: set[str]) -> set[str]:
    """The files that an index lists, one to a line after its two header lines."""
    lines = [line.strip().lower() for line in text.split("\n", MAX_FOLDER_FILES)[2:]]
    names = {re.split(r"[\\/]", line)[-1] for line in lines if line}
    return names & present if 2 * len(names & present) > len(names) else set()


def _recognise(path: Path, code: str | None) -> DataFile | None:
    if code == "surveys":
        return DataFile(path, "surveys", code, is_named=True)
    words = []
    if path.suffix.lower() in _DATA_SUFFIXES:
        words = re.findall(r"[^\W\d_]+|\d+", path.stem.lower())
    # From the end, since a stock's name may come first, as in west-cod-cn.dat.
    for k in reversed(range(len(words))):
        for role, signs in _ROLES.items():
            if re.fullmatch(signs.names, words[k]) and _may_have_role(words[k:], role, code):
                label = words[k + 1 :] or (words[:k] if "fleet" in "".join(words[:k]) else [])
                return DataFile(path, role, code, is_named=True, label="_".join(label))
    if words and _SURVEY_NAMES.fullmatch(words[-1]) and code is None:
        return DataFile(path, "surveys", code, is_named=True)
    return DataFile(path, _BY_CODE[code], code, is_named=False) if code in _BY_CODE else None


def _may_have_role(words: list[str], role: str, code: str | None) -> bool:
    """A name with more after it, as in sw-cod-mat.dat, yields to a code for another role."""
    if len(words) == 1:
        return True
    if code is None and role != "catch":
        return False
    is_vague = code in ("1", "2") or (code == "3" and role.endswith("_weight"))
    return code is None or is_vague or _BY_CODE.get(code, "") in _related(role)


def _related(role: str) -> tuple[str, ...]:
    """The roles that a code may give a file named for this one, as 22 does in cn_discards.dat."""
    if role in ("catch", "catch_weight"):
        return role, role.replace("catch", "discards")
    return (role,)
