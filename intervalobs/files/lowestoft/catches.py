"""The whole catch at age, from one file, from fleets, or from landings and discards."""

import itertools
import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from intervalobs.data.series import MAX_STEPS, Reading, sum_readings
from intervalobs.errors import InputError
from intervalobs.files.limits import MAX_CELLS
from intervalobs.files.lowestoft.folder import Contents, DataFile, only_file
from intervalobs.files.lowestoft.layouts import AgeTable, Values
from intervalobs.files.notes import Notify, listed
from intervalobs.wording import setting

_TOTAL_LABEL = re.compile(r"(.*_)?(all|tot|total|sum|combined)(_.*)?")
_VERSION_LABEL = re.compile(
    r"(.*_)?(old|new|orig(inal)?|rev(ised)?|bak|backup|copy|final|alt(ernative)?|updated?"
    r"|corr(ected)?|raw|prev(ious)?|test|te?mp|draft|sens(itivity)?|(un)?scaled|smooth(ed)?"
    r"|bench(mark)?|with|without|no|(in|ex)cl?|(v|ver|version|run)_[0-9]+|(19|20)[0-9]{2})(_.*)?"
)
_SAM_FLEET_LABEL = re.compile(r"[0-9]{5}")
# A published total differs a little from the sum of its published parts.
_TOTAL_TOLERANCE = Fraction(1, 100)
_NOTHING = Reading(Fraction(0), Fraction(0))

Load = Callable[[DataFile], AgeTable]


class Part(NamedTuple):
    file: DataFile
    table: AgeTable
    idle: frozenset[int] = frozenset()
    """The years for which other files hold this catch."""

    def at(self, year: int, age: int) -> Reading | None:
        """A fleet catches none of the ages that its file leaves out."""
        if year in self.idle:
            return _NOTHING
        if year not in self.table.values:
            return None
        return self.table.at(year, age) if age in self.table.ages else _NOTHING


class Catch(NamedTuple):
    parts: list[Part]
    table: AgeTable


def read_catch(contents: Contents, load: Load, notify: Notify) -> Catch:
    whole, landings, discards = (contents.having(r) for r in ("catch", "landings", "discards"))
    if any(file.is_named for file in whole):
        # The code 2 alone does not make a file the landings, since it is on files of all kinds.
        landings = [file for file in landings if file.is_named or _is_indexed(file, contents)]
    parts = _parts(whole, load, notify)
    if not parts:
        parts = _parts(landings, load, notify)
        lacks_discards = True
    else:
        is_coded_landings = all(part.file.code == "2" for part in parts)
        has_other_landings = bool(landings or contents.having("landed_share"))
        lacks_discards = is_coded_landings and not has_other_landings
    if not parts:
        raise InputError(
            "this is a folder with no Lowestoft file of catch numbers, such as cn.dat or "
            "canum.txt; add one, or give the path of a table"
        )
    thrown = _parts(discards, load, notify) if lacks_discards else []
    if thrown and parts[0].file.role == "catch":
        notify(
            f"{_names(parts)} is taken as landings, by its file code 2; "
            "if it includes the discards, give it the code 25"
        )
    elif not thrown and parts[0].file.role == "landings":
        notify(f"{_names(parts)} is taken as the whole catch, discards included")
    parts += thrown
    if len(parts) == 1:
        return Catch(parts, parts[0].table)
    total = _summed(parts)
    _tell_sum(parts, total, notify)
    return Catch(parts, total)


def _is_indexed(file: DataFile, contents: Contents) -> bool:
    return file.name.lower() in contents.indexed


def _names(parts: list[Part]) -> str:
    return listed([part.file.name for part in parts])


def _parts(files: list[DataFile], load: Load, notify: Notify) -> list[Part]:
    """Of the files with one role, those that add up to it."""
    # To SAM, cn.dat beside cn_00001.dat is one more fleet.
    is_numbered = any(_SAM_FLEET_LABEL.fullmatch(file.label) for file in files)
    plain = [file for file in files if not file.label and not is_numbered]
    totals = plain or [file for file in files if _TOTAL_LABEL.fullmatch(file.label)]
    parts = [_part(file, load) for file in totals or files]
    # FLCore writes a file for every slot of a stock, filled or not.
    if not any(any(row) for part in parts for row in part.table.values.values()):
        if parts:
            notify(f"{_names(parts)} holds no values")
        return []
    if not totals:
        return _fleets(parts)
    if len(parts) > 1:
        raise _may_be_versions(parts)
    others = [file for file in files if file not in totals]
    return _with_split_years(parts[0], others, load, notify) if others else parts


def _part(file: DataFile, load: Load) -> Part:
    table = load(file)
    if not table.by_age and len(table.ages) > 1:
        raise InputError(f"{file.name} has no catch by age; give it with the data-format code 1")
    return Part(file, table)


def _with_split_years(
    total: Part, others: list[DataFile], load: Load, notify: Notify
) -> list[Part]:
    """A total may stand for the years before the catch was split by fleet."""
    files = [file for file in others if not _VERSION_LABEL.fullmatch(file.label)]
    fleets = [_part(file, load) for file in files] if len(files) > 1 else []
    summed = frozenset(total.table.values)
    split = frozenset(year for part in fleets for year in part.table.values)
    names = listed([file.name for file in others])
    if split <= summed or (split & summed and not total.file.label):
        notify(f"{total.file.name} is taken as the total, so {names} is not added to it")
        return [total]
    notify(
        f"{total.file.name} is taken as the total for {min(summed)} to {max(summed)}, "
        "and the fleets' files are used only for other years"
    )
    fleets = [part._replace(idle=summed) for part in _fleets(fleets)]
    return [total._replace(idle=split - summed), *fleets]


def _fleets(parts: list[Part]) -> list[Part]:
    """All of them. Refuses what may be versions, or a total and its parts."""
    if len(parts) < 2:
        return parts
    if any(_VERSION_LABEL.fullmatch(part.file.label) for part in parts):
        raise _may_be_versions(parts)
    for pair in itertools.combinations(parts, 2):
        if _mostly_agree(pair[0], pair[1].table, Fraction(0)):
            raise _may_be_versions(list(pair))
    if all(_SAM_FLEET_LABEL.fullmatch(part.file.label) for part in parts):
        return parts
    for part in parts if len(parts) > 2 else ():
        rest = [other for other in parts if other is not part]
        if _mostly_agree(part, _summed(rest), _TOTAL_TOLERANCE):
            raise InputError(
                f"{part.file.name} is about the sum of {_names(rest)}, so it may be their total "
                "or one more fleet; if it is the total, name it as in cn_total.dat. If all are "
                "fleets, number them and their weights as SAM does: cn_00001.dat, cn_00002.dat "
                "and so on"
            )
    return parts


def _may_be_versions(parts: list[Part]) -> InputError:
    return InputError(
        f"{_names(parts)} could each hold the {parts[0].file.role}, so they are not summed; "
        "if they are fleets, name them as in cn_A.dat and cn_B.dat, or sum them yourself. "
        f"Only if they are versions of one table, leave out all but one with "
        f"{setting('ignore', ['FILE'])}"
    )


def _mostly_agree(part: Part, other: AgeTable, tolerance: Fraction) -> bool:
    """Whether over half of the catches that both have are the same, within a share."""
    agreements = []
    for year, age in itertools.product(part.table.values, part.table.ages):
        mine, theirs = part.at(year, age), other.at(year, age)
        if mine and theirs and mine.value and theirs.value:
            agreements.append(abs(mine.value - theirs.value) <= tolerance * mine.value)
    return 2 * sum(agreements) > len(agreements)


def _summed(parts: list[Part]) -> AgeTable:
    first, last = (pick(pick(part.table.values) for part in parts) for pick in (min, max))
    youngest, oldest = (pick(pick(part.table.ages) for part in parts) for pick in (min, max))
    years, ages = range(first, last + 1), range(youngest, oldest + 1)
    if len(years) > MAX_STEPS or len(years) * len(ages) > MAX_CELLS:
        raise InputError(f"{_names(parts)} span too many years and ages; check their headers")
    values: Values = {
        year: [sum_readings(part.at(year, age) for part in parts) for age in ages] for year in years
    }
    return AgeTable(ages, values, by_year=True, by_age=True)


def _tell_sum(parts: list[Part], total: AgeTable, notify: Notify) -> None:
    notify(f"the catch is the sum of {_names(parts)}; a 0 in one of them counts as none caught")
    for part in parts:
        covered = part.idle.union(part.table.values)
        if years := [year for year in total.values if year not in covered]:
            notify(
                f"{part.file.name} lacks {listed(years)}, so the catch is missing then; "
                "if it caught nothing, give it rows of 0"
            )
        if ages := [age for age in total.ages if age not in part.table.ages]:
            notify(f"{part.file.name} lacks age {listed(ages)}, and is taken to catch none of it")


def read_catch_weights(
    catch: Catch, contents: Contents, load: Load, notify: Notify
) -> tuple[str, AgeTable] | None:
    """The mean weight of a fish in the whole catch, and the names of the files that gave it."""
    files = [_weight_file(part.file, contents) for part in catch.parts]
    found = [file for file in files if file is not None]
    if len(catch.parts) > 1 and len(set(found)) == len(files):
        tables = list(map(load, found))
        values: Values = {
            year: [_mean_weight(catch.parts, tables, year, age) for age in catch.table.ages]
            for year in catch.table.values
        }
        names = listed([file.name for file in found])
        return names, AgeTable(catch.table.ages, values, by_year=True, by_age=True)
    whole = found[0] if found and len(files) == 1 else _whole_weight_file(catch, contents)
    if whole is None and found:
        lacking = [part for part, file in zip(catch.parts, files, strict=True) if file is None]
        notify(f"there are no weights for {_names(lacking)}, so no catch weights are used")
    return None if whole is None else (whole.name, load(whole))


def _weight_file(numbers: DataFile, contents: Contents) -> DataFile | None:
    roles = [f"{numbers.role}_weight"]
    if numbers.role != "discards" and numbers.code == "2":
        roles += ["catch_weight", "landings_weight"]
    for role in roles:
        files = [file for file in contents.having(role) if file.label == numbers.label]
        # SAM's lw is for the landings alone, though its cn has the code 2.
        if numbers.role == "catch" and role == "landings_weight":
            files = [file for file in files if not file.is_named]
        if numbers.role == "landings" and role == "catch_weight":
            files = [file for file in files if file.code == "3" or not contents.having("discards")]
        if len(files) == 1:
            return files[0]
    return None


def _whole_weight_file(catch: Catch, contents: Contents) -> DataFile | None:
    files = contents.having("catch_weight")
    if len(catch.parts) == 1:
        files = files or [file for file in contents.having("landings_weight") if not file.is_named]
    files = [file for file in files if not file.label or _TOTAL_LABEL.fullmatch(file.label)]
    if any(part.file.role == "discards" for part in catch.parts):
        files = [file for file in files if file.code != "3"]
    return only_file(files)


def _mean_weight(parts: list[Part], weights: list[AgeTable], year: int, age: int) -> Reading | None:
    """Σ number·weight / Σ number. A part that caught none needs no weight."""
    count = mass = Fraction(0)
    for part, table in zip(parts, weights, strict=True):
        number, weight = part.at(year, age), table.at(year, age)
        if number is None:
            return None
        if number.value:
            if weight is None or not weight.value:
                return None
            count += number.value
            mass += number.value * weight.value
    return Reading(mass / count, Fraction(0)) if count else None
