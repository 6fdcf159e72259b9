"""Decide which column of a table holds which part of a series."""

import difflib
import re
from collections.abc import Collection, Mapping

from intervalobs.data.description import survey_of
from intervalobs.errors import InputError
from intervalobs.files.notes import Notify, listed
from intervalobs.files.tables.cells import column_key
from intervalobs.files.text import quoted
from intervalobs.models.age.model import MAX_AGES
from intervalobs.models.age.yearly import YEARLY_NAMES
from intervalobs.wording import setting

TIME_COLUMNS = ("year", "time")
EFFORT_COLUMNS = ("effort", "effort_min", "effort_max")
DESCRIBING_COLUMNS = ("stock_title", "first_age")

_SINGLE = (*TIME_COLUMNS, *EFFORT_COLUMNS, *DESCRIBING_COLUMNS, "is_closing", "catch")
_KINDS = "|".join(("catch", *YEARLY_NAMES))
_PLUS = r"_?(?:\+|plus|plus_?(?:group|gp)|p|pg|and_older)"
_BY_AGE = re.compile(rf"({_KINDS})_(?:at_)?(?:age_?)?([0-9]{{1,9}})({_PLUS})?")
_SURVEY_BY_AGE = re.compile(r"(survey_\w+)_([0-9]{1,9})(_?(?:\+|plus))?")
_NEARLY_BY_AGE = re.compile(rf"({_KINDS})\W?[0-9]+({_PLUS})?")
_SURVEY = re.compile(r"survey_\w+")
_TIMING = re.compile(r"timing_\w+")
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_LONGEST_NAME = 200


def _role(name: str) -> str | None:
    key = column_key(name[:_LONGEST_NAME])
    if by_age := _by_age(key):
        return f"{by_age[1]}_{int(by_age[2])}"
    return key if key in _SINGLE or _SURVEY.fullmatch(key) or _TIMING.fullmatch(key) else None


def _by_age(key: str) -> re.Match[str] | None:
    return _BY_AGE.fullmatch(key) or _SURVEY_BY_AGE.fullmatch(key)


def is_plus_heading(name: str) -> bool:
    """Whether a heading such as catch_3plus says that it holds all older fish too."""
    by_age = _by_age(column_key(_UNIT.sub("", name[:_LONGEST_NAME])))
    return by_age is not None and by_age[3] is not None


def _role_without_unit(name: str) -> str | None:
    return _role(_UNIT.sub("", name[:_LONGEST_NAME]))


class ColumnNames:
    """`columns` maps a role, such as `catch`, to the name that it has in the table."""

    def __init__(self, columns: Mapping[str, str] | None, ignore: Collection[str]) -> None:
        self._chosen: dict[str, str] = {}
        self._ignored = {column_key(name): name for name in ignore}
        for role, name in (columns or {}).items():
            known = _role(str(role))
            if known is None:
                raise InputError(
                    f"{quoted(str(role))} is not a column of a series; write one such as year, "
                    f"effort, catch or catch_1, as in {setting('columns', {'catch': 'Landings'})}"
                )
            self._chosen[known] = str(name)
        self._chosen_keys = set(map(column_key, self._chosen.values()))
        if len(self._chosen_keys) < len(self._chosen):
            raise InputError("one column is named for two roles; give each role its own column")

    def is_known(self, name: str) -> bool:
        return bool(_role_without_unit(name)) or column_key(name) in self._chosen_keys

    def is_ignored(self, name: str) -> bool:
        return column_key(name) in self._ignored

    def locate(self, header: list[str], notify: Notify) -> dict[str, int]:
        """The position of each role that the table has."""
        keys = list(map(column_key, header))
        for name in (*self._chosen.values(), *self._ignored.values()):
            if column_key(name) not in keys:
                raise InputError(f"there is no column {quoted(name)}; {_choices(header)}")
        places = {
            role: _only([k for k, key in enumerate(keys) if key == column_key(name)], header)
            for role, name in self._chosen.items()
        }
        free = {
            k: name
            for k, name in enumerate(header)
            if k not in places.values() and keys[k] not in self._ignored
        }
        for has_unit in (False, True):
            found: dict[str, list[int]] = {}
            for k, name in free.items():
                role = _role_without_unit(name) if has_unit else _role(name)
                # A survey's name is free, so its unit must not become part of it.
                if role and role.startswith("survey_"):
                    role = _role_without_unit(name)
                if role and role not in places and not self._is_other_time(role):
                    found.setdefault(role, []).append(k)
            for role, candidates in found.items():
                places[role] = _only(candidates, header)
                del free[places[role]]
        surveys = set(map(survey_of, places))
        for role in list(filter(_TIMING.fullmatch, places)):
            if role.removeprefix("timing_") not in surveys:
                del places[role]
        _check(places, list(free.values()), header)
        if with_units := [
            quoted(header[k])
            for role, k in places.items()
            if role not in self._chosen and _role(header[k]) != role
        ]:
            notify(f"units are not converted; {listed(with_units)} must be in the model's units")
        return dict(sorted(places.items(), key=lambda item: _natural_order(item[0])))

    def _is_other_time(self, role: str) -> bool:
        return role in TIME_COLUMNS and any(name in self._chosen for name in TIME_COLUMNS)


def _natural_order(role: str) -> tuple[str, int]:
    kind, _, age = role.rpartition("_")
    return (kind, int(age)) if age.isdecimal() else (role, 0)


def _choices(header: list[str]) -> str:
    return f"the columns are {listed([quoted(name) for name in header if name])}"


def _only(candidates: list[int], header: list[str]) -> int:
    if len(candidates) > 1:
        first, second = (header[k] for k in candidates[:2])
        if column_key(first) == column_key(second):
            raise InputError(f"the column {quoted(first)} appears twice; keep one")
        raise InputError(
            f"the columns {quoted(first)} and {quoted(second)} hold the same thing; "
            f"choose one with {setting('columns', {'ROLE': 'NAME'})}"
        )
    return candidates[0]


def _missing(role: str, header: list[str]) -> InputError:
    names = " or ".join(map(repr, TIME_COLUMNS if role in TIME_COLUMNS else [role]))
    return InputError(
        f"the column {names} is missing; add it, or name it with "
        f"{setting('columns', {role: 'NAME'})} ({_choices(header)})"
    )


def _check(places: dict[str, int], others: list[str], header: list[str]) -> None:
    if all(role in places for role in TIME_COLUMNS):
        raise InputError(
            "there are columns for both year and time; "
            f"choose one with {setting('columns', {'year': 'NAME'})}"
        )
    present = {
        "year": any(role in places for role in TIME_COLUMNS),
        "effort": any(role in places for role in EFFORT_COLUMNS),
        "catch": any(re.fullmatch(r"catch(_[0-9]+)?|survey_.*", role) for role in places),
    }
    by_key = {column_key(name[:_LONGEST_NAME]): name for name in others}
    for role in (role for role, is_present in present.items() if not is_present):
        for near in difflib.get_close_matches(role, by_key, n=1, cutoff=0.75):
            raise InputError(
                f"the column {role!r} is missing; rename {quoted(by_key[near])}, "
                f"or name it with {setting('columns', {role: 'NAME'})}"
            )
        if role != "effort":
            raise _missing(role, header)
    if ("effort_min" in places) != ("effort_max" in places):
        raise _missing("effort_max" if "effort_min" in places else "effort_min", header)
    for key, name in by_key.items():
        # Other columns are the user's own notes, but this one would silently drop data.
        if _NEARLY_BY_AGE.fullmatch(key):
            raise InputError(
                f"the column {quoted(name)} is unknown; name ages catch_1, catch_2, ..."
            )
    for role, k in places.items():
        if _by_age(role) and _natural_order(role)[1] > MAX_AGES:
            raise InputError(
                f"the column {quoted(header[k])} is outside the ages 0 to {MAX_AGES}; "
                "end its name with the age of its fish"
            )
