"""Parse the two layouts of ICES Lowestoft file: a table by year and age, and a list of surveys."""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from intervalobs.data.ranges import as_range
from intervalobs.data.series import MAX_STEPS, Reading, as_reading
from intervalobs.errors import InputError
from intervalobs.files.limits import MAX_CELLS
from intervalobs.files.notes import Notify
from intervalobs.files.tables.cells import Row
from intervalobs.files.tables.notation import is_missing, plain_number, require_number
from intervalobs.files.text import blaming, quoted
from intervalobs.models.age.model import MAX_AGES

# For each data-format code, whether the values vary by year and by age.
_LAYOUTS = {1: (True, True), 2: (False, True), 3: (False, False), 5: (True, False)}

Values = dict[int, list[Reading | None]]
"""By year, one value for each age."""


class AgeTable(NamedTuple):
    ages: range
    values: Values
    by_year: bool
    by_age: bool


class Fleet(NamedTuple):
    title: str
    start: Fraction
    end: Fraction
    """The shares of the year at which the survey starts and ends."""
    ages: range
    values: Values
    """Already divided by the effort."""


def content_lines(text: str) -> Iterator[Row]:
    """The words of each line after the title, without comments and blank lines."""
    for number, line in enumerate(text.split("\n")[1:], 2):
        # A comma between digits may be a decimal comma, so only one before a space separates.
        words = re.sub(r",(?=\s|$)", " ", line.partition("#")[0]).split()
        if words:
            yield Row(number, words)


def parse_age_table(text: str, notify: Notify) -> AgeTable:
    lines = content_lines(text)
    sexes = _integers(lines, 1, "the sex and file codes")[0]
    if sexes != 1:
        raise InputError(f"the sex code is {sexes}; only 1, both sexes together, can be read")
    years, ages = _extent(lines, "year", MAX_STEPS), _extent(lines, "age", MAX_AGES)
    _require_cells(years, ages)
    (code,) = _integers(lines, 1, "the data-format code")
    if code not in _LAYOUTS:
        raise InputError(
            f"the data-format code is {code}; use 1 (by year and age), 2 (by age), "
            "3 (one value) or 5 (by year)"
        )
    by_year, by_age = _LAYOUTS[code]
    rows = _block(lines, len(years) if by_year else 1, len(ages) if by_age else 1, notify)
    for extra in lines:
        if _is_number(extra.cells[0]):
            raise InputError(
                f"line {extra.line}: there are more rows than the years {years[0]} to {years[-1]} "
                f"and data-format code {code} call for; correct the header"
            )
    full = [row if by_age else row * len(ages) for row in rows]
    values = {year: full[k if by_year else 0] for k, year in enumerate(years)}
    return AgeTable(ages, values, by_year, by_age)


def parse_fleets(text: str, notify: Notify) -> list[Fleet]:
    lines = content_lines(text)
    _integers(lines, 1, "the code for the number of surveys")
    fleets = []
    for heading in lines:
        title = " ".join(heading.cells)
        if len(heading.cells) > 1 and all(map(_is_number, heading.cells)):
            raise InputError(
                f"line {heading.line}: there are numbers where a survey's name is due; "
                "check the years of the survey above"
            )
        with blaming(f"survey {quoted(title)}"):
            fleets.append(_fleet(title, lines, notify))
    return fleets


def _fleet(title: str, lines: Iterator[Row], notify: Notify) -> Fleet:
    years = _extent(lines, "year", MAX_STEPS)
    season = _numbers(lines, 4, "two codes, then the survey's start and end")
    start, end = (as_range(word, f"line {season.line}").min for word in season.cells[2:])
    if not start <= end <= 1:
        raise InputError(f"line {season.line}: give a start and an end from 0 to 1, in that order")
    ages = _extent(lines, "age", MAX_AGES)
    _require_cells(years, ages)
    rows = _block(lines, len(years), 1 + len(ages), notify)
    values = {
        year: [_per_effort(index, effort) for index in indices]
        for year, (effort, *indices) in zip(years, rows, strict=True)
    }
    return Fleet(title, start, end, ages, values)


def _per_effort(index: Reading | None, effort: Reading | None) -> Reading | None:
    if index is None or effort is None or not effort.value:
        return None
    # A quotient has no last digit; a survey's error is always declared in the model.
    return index if effort.value == 1 else Reading(index.value / effort.value, Fraction(0))


def _is_number(word: str) -> bool:
    return "," not in word and plain_number(word, ".") is not None


def _next(lines: Iterator[Row], expected: str) -> Row:
    row = next(lines, None)
    if row is None:
        raise InputError(f"the file ends where {expected} should be; complete it or its header")
    return row


def _numbers(lines: Iterator[Row], count: int, expected: str) -> Row:
    """The first words of a header line, which may end in a remark."""
    row = _next(lines, expected)
    if len(row.cells) < count or not all(map(_is_number, row.cells[:count])):
        raise InputError(f"line {row.line}: found {quoted(' '.join(row.cells))}; give {expected}")
    return Row(row.line, row.cells[:count])


def _integers(lines: Iterator[Row], count: int, expected: str) -> list[int]:
    row = _numbers(lines, count, expected)
    values = [as_range(word, f"line {row.line}", signed=True).min for word in row.cells]
    if any(value.denominator != 1 for value in values):
        raise InputError(f"line {row.line}: give {expected} as whole numbers")
    return list(map(int, values))


def _extent(lines: Iterator[Row], name: str, limit: int) -> range:
    first, last = _integers(lines, 2, f"the first and last {name}")
    if not 0 <= last - first < limit:
        raise InputError(
            f"the {name}s run from {first} to {last}; give from 1 to {limit} {name}s, rising"
        )
    return range(first, last + 1)


def _require_cells(years: range, ages: range) -> None:
    if len(years) * len(ages) > MAX_CELLS:
        raise InputError(f"there are more values than the limit of {MAX_CELLS}; give fewer years")


def _block(
    lines: Iterator[Row], count: int, width: int, notify: Notify
) -> list[list[Reading | None]]:
    rows = [_next(lines, f"row {k} of {count}") for k in range(1, count + 1)]
    for row in rows:
        if len(row.cells) < width:
            raise InputError(
                f"line {row.line}: there are {len(row.cells)} values but the header calls for "
                f"{width}; separate them with spaces, and write -1 for a missing one"
            )
    block = [[_value(word, row.line) for word in row.cells[:width]] for row in rows]
    if longer := [row for row in rows if any(map(_is_number, row.cells[width:][:1]))]:
        if len(longer) < len(rows):
            raise InputError(
                f"line {longer[0].line}: there are more values than the {width} that the header "
                "calls for; remove any spaces inside numbers"
            )
        notify(f"left out all but the first {width} columns from line {longer[0].line} on")
    return block


def _value(word: str, line: int) -> Reading | None:
    if is_missing(word):
        return None
    if "," in word:
        raise InputError(
            f"line {line}: {quoted(word)} has a comma; write a decimal point and no thousands marks"
        )
    place = f"line {line}"
    return as_reading(require_number(word, ".", place, ", or -1 if it is missing"), place)
