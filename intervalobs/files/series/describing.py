"""The columns in which a table says what a Lowestoft folder says in its headers."""

from fractions import Fraction

from intervalobs.data.description import Description
from intervalobs.data.ranges import Range, as_range
from intervalobs.data.series import Reading
from intervalobs.errors import InputError
from intervalobs.files.series.columns import DESCRIBING_COLUMNS
from intervalobs.files.tables.notation import require_number
from intervalobs.files.text import quoted

GIVE_OR_TAKE = "±"


def is_describing(role: str) -> bool:
    return role in DESCRIBING_COLUMNS or role.startswith("timing_")


def read_give_or_take(cell: str, role: str, mark: str, *, signed: bool = False) -> Reading:
    """A cell such as 236.1±0.1. A number alone is exact."""
    value, _, reach = (part.strip() for part in cell.partition(GIVE_OR_TAKE))
    return Reading(
        as_range(require_number(value, mark, role), role, signed=signed).min,
        as_range(require_number(reach or "0", mark, role), role).min,
    )


def read_description(columns: dict[str, list[str]], mark: str) -> Description:
    """From the cells of each describing column, which hold one value or are empty."""
    cells = {}
    for role, column in columns.items():
        given = sorted(set(filter(None, column)))
        if len(given) > 1:
            raise InputError(
                f"{role} is both {quoted(given[0])} and {quoted(given[1])}; give one value"
            )
        if given:
            cells[role] = given[0]
    timings = {
        role.removeprefix("timing_"): _period(cell, role, mark)
        for role, cell in cells.items()
        if role.startswith("timing_")
    }
    first_age = None
    if "first_age" in cells:
        age = read_give_or_take(cells["first_age"], "first_age", mark).value
        if age.denominator != 1:
            raise InputError(f"first_age is {float(age):g}; give a whole number")
        first_age = int(age)
    return Description(cells.get("stock_title"), first_age, timings=timings)


def _period(cell: str, role: str, mark: str) -> Range:
    middle, reach = read_give_or_take(cell, role, mark)
    if not Fraction(0) <= middle - reach <= middle + reach <= 1:
        raise InputError(f"{role} is {quoted(cell)}; give a share of the year, from 0 to 1")
    return Range(middle - reach, middle + reach)
