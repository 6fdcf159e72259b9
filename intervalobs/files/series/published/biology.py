"""Read a stock's biology from one table, or from a folder with a table for each part."""

import re
from fractions import Fraction
from pathlib import Path

from intervalobs.errors import InputError
from intervalobs.files.fitting import tell_lone_share
from intervalobs.files.lowestoft.folder import folder_files
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.series.published.grids import Grid, Names, describe_ages, exact, read_grids
from intervalobs.files.text import FilePath, blaming
from intervalobs.models.age.yearly import SPAWNING_SHARES

# Our own names, then those of ICES TAF, Lowestoft and FLCore.
BIOLOGY_NAMES = {
    "mortality": "mortality|natural_mortality|natmort|natmor|nm|m",
    "fecundity": "fecundity",
    "maturity": "maturity|matprop|mo|mat",
    "weight": "weight|stock_weight|wstock|west|sw|stock[._]wt",
    "catch_weight": "catch_weight|wcatch|weca|cw|catch[._]wt",
    "spawning_fishing": "spawning_fishing|propf|fprop|pf|harvest[._]spwn",
    "spawning_mortality": "spawning_mortality|propm|mprop|pm|m[._]spwn",
}
_SHARES = ("maturity", "spawning_fishing", "spawning_mortality")
_TABLE_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat", ".xlsx")

ByYear = dict[int | None, list[Fraction]]
"""Values at age by rising year. The one key None stands for every year."""


def read_biology(
    path: FilePath, ages: range, mark: str | None, notify: Notify
) -> dict[str, ByYear]:
    """For these true ages, by the names of a model's keys."""
    if Path(path).is_dir():
        files = named_files(folder_files(path), BIOLOGY_NAMES)
        if not files:
            raise InputError(
                "this folder has no table of biology, such as natmort.csv or nm.dat; add one"
            )
        return read_biology_files(files, ages, mark, notify)
    grids = read_grids(path, BIOLOGY_NAMES, _file_role(Path(path), BIOLOGY_NAMES), mark, notify)
    return _with_fecundity(
        {name: _complete(name, grid, ages, notify) for name, grid in grids.items()}, notify
    )


def read_biology_files(
    files: dict[str, Path], ages: range, mark: str | None, notify: Notify
) -> dict[str, ByYear]:
    tables = {}
    for name, path in files.items():
        tell = notifier(notify, path.name)
        with blaming(path.name):
            grid = read_grids(path, {name: BIOLOGY_NAMES[name]}, name, mark, tell)[name]
            tables[name] = _complete(name, grid, ages, tell)
    shares = [tables[name] for name in SPAWNING_SHARES if name in tables]
    if any(any(row) for table in shares for row in table.values()):
        tell_lone_share(tables, notify)
    return _with_fecundity(tables, notify)


def named_files(files: list[Path], names: Names) -> dict[str, Path]:
    """The files whose names say what they hold."""
    found: dict[str, Path] = {}
    for path in files:
        name = _file_role(path, names)
        if name is not None and found.setdefault(name, path) != path:
            raise InputError(
                f"{listed([found[name].name, path.name])} could each hold the "
                f"{name.replace('_', ' ')}; keep one"
            )
    return found


def in_year(table: ByYear, year: int | None) -> list[Fraction]:
    """As in a model, a year outside the table takes the nearest one in it."""
    years = [known for known in table if known is not None]
    if not years or year is None:
        return table[None]
    return table[max((known for known in years if known <= year), default=years[0])]


def _file_role(path: Path, names: Names) -> str | None:
    """By the end of the name, as in cod-natmort.csv. The longest match wins."""
    if path.suffix.lower() not in _TABLE_SUFFIXES:
        return None
    words = re.split(r"[\s_-]+", path.stem.lower())
    for ending in ("_".join(words[k:]) for k in range(len(words))):
        if ending == "fishing_mortality":
            return None
        for name, pattern in names.items():
            if re.fullmatch(pattern, ending):
                return name
    return None


def _complete(name: str, grid: Grid, ages: range, notify: Notify) -> ByYear:
    if grid.ages[0] > ages[0] or grid.ages[-1] != ages[-1]:
        raise InputError(
            f"the ages are {describe_ages(grid.ages)} but the stock has {describe_ages(ages)}; "
            "give the same true ages"
        )
    table: ByYear = {}
    gaps = 0
    for year, readings in grid.rows.items():
        row = exact(readings[ages[0] - grid.ages[0] :])
        if all(value is None for value in row):
            continue
        # An age that was not caught has no catch weight.
        if None in row and name != "catch_weight":
            when = "" if year is None else f" in {year}"
            raise InputError(f"the {name} at age {ages[row.index(None)]}{when} is missing; give it")
        gaps += row.count(None)
        table[year] = [value or Fraction(0) for value in row]
    if not table:
        raise InputError(f"every {name} is missing; give the values, or leave it out")
    if gaps:
        notify(f"took {gaps} missing catch weights as 0")
    if name in _SHARES and (largest := max(map(max, table.values()))) > 1:
        raise InputError(f"a {name} is {float(largest):g}; give shares from 0 to 1")
    return table


def _with_fecundity(tables: dict[str, ByYear], notify: Notify) -> dict[str, ByYear]:
    maturity = tables.pop("maturity", None)
    if maturity is None or "fecundity" in tables:
        return tables
    if "weight" not in tables:
        notify("did not use the maturity, since there are no stock weights beside it")
        return tables
    weight = tables["weight"]
    years = sorted({year for year in (*maturity, *weight) if year is not None})
    keys: list[int | None] = [*years] if years else [None]
    fecundity = {
        year: [m * w for m, w in zip(in_year(maturity, year), in_year(weight, year), strict=True)]
        for year in keys
    }
    return tables | {"fecundity": fecundity}
