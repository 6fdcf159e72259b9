"""The yearly biology of a Lowestoft folder."""

from fractions import Fraction

from intervalobs.data.series import Reading
from intervalobs.errors import InputError
from intervalobs.files.fitting import has_spawning_time, tell_lone_share
from intervalobs.files.lowestoft.catches import Catch, Load, read_catch_weights
from intervalobs.files.lowestoft.folder import Contents
from intervalobs.files.lowestoft.layouts import AgeTable
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.text import blaming

_BEFORE_SPAWNING = ("spawning_fishing", "spawning_mortality")
_SHARES = ("maturity", *_BEFORE_SPAWNING)

ByYear = dict[int, dict[int, Reading]]
"""By year, and then by true age."""


def read_biology(
    catch: Catch, contents: Contents, load: Load, model: object, notify: Notify
) -> dict[str, ByYear]:
    """By the name of its columns, for the years of the catch and the next if any file has it."""
    tables = {}
    if weights := read_catch_weights(catch, contents, load, notify):
        tables["catch_weight"] = weights
    for role in ("weight", "mortality", *_SHARES):
        if file := contents.single(role):
            tables[role] = file.name, load(file)
    years = list(catch.table.values)
    if any(t.by_year and any(t.values.get(years[-1] + 1, ())) for _, t in tables.values()):
        years.append(years[-1] + 1)
    spans = [catch.table.ages, *(table.ages for _, table in tables.values() if table.by_age)]
    ages = range(min(map(min, spans)), max(map(max, spans)) + 1)
    biology = {}
    for role, (name, table) in tables.items():
        if not any(any(row) for row in table.values.values()):
            notify(f"{name} holds no values")
            continue
        with blaming(name):
            values = _filled(table, role, years, ages, catch.table, notifier(notify, name))
            largest = max((v.value for row in values.values() for v in row.values()), default=0)
            if role in _SHARES and largest > 1:
                what = "maturity" if role == "maturity" else "share before spawning"
                raise InputError(f"a {what} is {float(largest):g}; give shares from 0 to 1")
        if values:
            biology[role] = values
    shares = [role for role in _BEFORE_SPAWNING if role in biology]
    if any(_is_above_zero(biology[role]) for role in shares):
        tell_lone_share(shares, notify)
    else:
        if shares and has_spawning_time(model):
            notify(
                f"every share in {listed([tables[role][0] for role in shares])} is 0, but the "
                "model's spawning_time is used; if spawning is at the start of the year, remove "
                "that, and any yearly spawning_fishing and spawning_mortality"
            )
        biology = {role: rows for role, rows in biology.items() if role not in _BEFORE_SPAWNING}
    maturity = biology.pop("maturity", None)
    if maturity is not None and "weight" in biology:
        biology["fecundity"] = _product(maturity, biology["weight"])
    elif maturity is not None:
        notify(f"did not use {tables['maturity'][0]}, since there are no stock weights")
    if biology:
        notify(
            f"the files' {', '.join(biology)} for {years[0]} to {years[-1]} "
            "replace any in the model"
        )
    return biology


def _is_above_zero(values: ByYear) -> bool:
    return any(reading.value for row in values.values() for reading in row.values())


def _product(maturity: ByYear, weight: ByYear) -> ByYear:
    return {
        year: {
            age: Reading(mature.value * weight[year][age].value, Fraction(0))
            for age, mature in row.items()
            if age in weight[year]
        }
        for year, row in maturity.items()
    }


def _filled(
    table: AgeTable, role: str, years: list[int], ages: range, catch: AgeTable, notify: Notify
) -> ByYear:
    """A gap takes the age's last value before it, or else its first, as a model's years do."""
    if table.by_age and not set(catch.ages) <= set(table.ages):
        raise InputError(
            f"the ages are {table.ages[0]} to {table.ages[-1]} but the catch has {catch.ages[0]} "
            f"to {catch.ages[-1]}; give it all the ages of the catch"
        )
    filled: ByYear = {year: {} for year in years}
    gaps = []
    for age in table.ages if table.by_age else ages:
        given = {year: value for year in table.values if (value := table.at(year, age))}
        if not given and age not in catch.ages:
            continue
        if not given and role == "catch_weight":
            notify(f"there is no weight for age {age}, so no catch weights are used")
            return {}
        if not given:
            raise InputError(f"age {age} has no value in any year; give one")
        latest = given[max((year for year in given if year <= years[0]), default=min(given))]
        for year in years:
            own = table.at(year, age)
            latest = filled[year][age] = own or latest
            # The year after the last catch has no catch weights of its own.
            if own is None and (year in catch.values or role != "catch_weight"):
                gaps.append(year)
    if gaps:
        notify(
            f"{len(gaps)} values are missing, in {listed(sorted(set(gaps)))}; each is assumed to "
            "be that of the last year with one, or else the first"
        )
    return filled
