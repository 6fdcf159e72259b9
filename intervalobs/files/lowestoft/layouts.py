"""Parse the two layouts of ICES Lowestoft file: a table by year and age, and a list of surveys."""

import itertools
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from intervalobs.data.ranges import Range, as_range
from intervalobs.data.series import MAX_STEPS, Reading, as_reading
from intervalobs.errors import InputError
from intervalobs.files.limits import MAX_CELLS
from intervalobs.files.notes import Notify, listed, notifier
from intervalobs.files.tables.cells import Row
from intervalobs.files.tables.notation import is_missing, plain_number, require_number
from intervalobs.files.text import blaming, quoted
from intervalobs.models.age.model import MAX_AGES

# For each data-format code, whether the values vary by year and by age.
_LAYOUTS = {1: (True, True), 2: (False, True), 3: (False, False), 5: (True, False)}

# A survey file's second line holds this plus the number of its surveys.
_SURVEY_COUNT_BASE = 100
_COMMA_SEPARATED_YEARS = re.compile(r"^ *[0-9]{4},[0-9]{4}[, \t]*$", re.MULTILINE)

Values = dict[int, list[Reading | None]]
"""By year, one value for each age. A negative one is missing."""


class AgeTable(NamedTuple):
    ages: range
    values: Values
    by_year: bool
    by_age: bool

    def at(self, year: int, age: int) -> Reading | None:
        row = self.values.get(year) if self.by_year else next(iter(self.values.values()))
        if row is None or (self.by_age and age not in self.ages):
            return None
        return row[age - self.ages[0] if self.by_age else 0]


class Fleet(NamedTuple):
    title: str
    period: Range | None
    """The shares of the year at which the survey starts and ends."""
    ages: range
    values: Values
    """Already divided by the effort."""


def _content_lines(text: str) -> Iterator[Row]:
    """The words of each line after the title, without comments and blank lines."""
    # A comma between digits may be a decimal comma, unless the years show that commas separate.
    has_commas = _COMMA_SEPARATED_YEARS.search(text) is not None
    for number, line in enumerate(text.split("\n")[1:], 2):
        content = line.partition("#")[0]
        if has_commas:
            words = [cell.strip() or "NA" for cell in content.rstrip(", \t").split(",")]
            words = words if content.strip(", \t") else []
        else:
            words = re.sub(r",(?=\s|$)", " ", content).split()
        if words:
            yield Row(number, words)


def _split_codes(text: str) -> tuple[list[str], Iterator[Row]]:
    """The second line, which may hold codes, free text or nothing, and the lines after it."""
    lines = _content_lines(text)
    top = list(itertools.islice(lines, 5))
    counts = [len(list(itertools.takewhile(_is_number, row.cells))) for row in top]
    # A title may run over two lines, above the codes, years, ages and format.
    if counts == [0, 2, 2, 2, 1]:
        return top[1].cells, itertools.chain(top[2:], lines)
    # Without codes, a table starts with years, ages and a format, and a survey with its name.
    is_table = counts[:3] == [2, 2, 1]
    is_survey = counts[:3] == [0, 2, 4]
    if not top or (top[0].line > 2 and (is_table or is_survey)):
        return [], itertools.chain(top, lines)
    return top[0].cells, itertools.chain(top[1:], lines)


def file_code(text: str) -> str | None:
    """What a file's header says that it holds: a table's file code, or `surveys`."""
    codes, lines = _split_codes(text)
    top = [row.cells for row in itertools.islice(lines, 3)]
    if len(top) < 3:
        return None
    if top[1][0].isdigit() and len(top[2]) >= 4 and not top[0][0].isdigit():
        return "surveys" if all(map(_is_number, top[2][:2])) else None
    if top[0][0].isdigit() and len(codes) > 1 and codes[0].isdigit():
        return codes[1]
    return None


def parse_age_table(text: str, notify: Notify) -> AgeTable:
    codes, lines = _split_codes(text)
    years, ages = _extent(lines, "year", MAX_STEPS), _extent(lines, "age", MAX_AGES)
    if ages[0] < 0:
        raise InputError(f"the first age is {ages[0]}; give ages of 0 or more")
    _require_cells(years, ages)
    (code,) = _integers(lines, 1, "the data-format code")
    if code not in _LAYOUTS:
        raise InputError(
            f"the data-format code is {code}; use 1 (by year and age), 2 (by age), "
            "3 (one value) or 5 (by year)"
        )
    by_year, by_age = _LAYOUTS[code]
    width = len(ages) if by_age else 1
    rows = _rows(lines, len(years)) if by_year else [_wrapped_row(lines, width)]
    block = _block(_without_years(rows, years, width, notify), width, notify)
    if spare := [row.line for row in lines if _is_number(row.cells[0])]:
        _check_spare_rows(spare, codes, rows[0], ages)
        notify(
            f"left out line {listed(spare)}: more rows than the years {years[0]} to {years[-1]} "
            f"and data-format code {code} call for; check the header"
        )
    full = [row if by_age else row * len(ages) for row in block]
    values = {year: full[k if by_year else 0] for k, year in enumerate(years)}
    return AgeTable(ages, values, by_year, by_age)


def _check_spare_rows(spare: list[int], codes: list[str], first: Row, ages: range) -> None:
    """Refuse where the rows that would be kept are plainly not the data."""
    if codes[:1] == ["2"]:
        raise InputError(
            f"line {spare[0]}: the sex code is 2, and a second block starts here; "
            "give one table for both sexes together"
        )
    if first.cells == list(map(str, ages)):
        raise InputError(f"line {first.line}: these are the ages, not data; remove the line")


def _without_years(rows: list[Row], years: range, width: int, notify: Notify) -> list[Row]:
    labels = [row.cells[0] for row in rows if len(row.cells) > width]
    if labels != list(map(str, years)):
        return rows
    notify(f"left out the column of years from line {rows[0].line} on")
    return [Row(row.line, row.cells[1:]) for row in rows]


def parse_fleets(text: str, notify: Notify) -> list[Fleet]:
    codes, lines = _split_codes(text)
    count = int(codes[0]) - _SURVEY_COUNT_BASE if codes and _is_count(codes[0]) else None
    physical = text.split("\n")
    rest = list(lines)
    fleets: list[Fleet] = []
    lines = iter(rest)
    for heading in lines:
        title = " ".join(heading.cells)
        has_numbers = len(heading.cells) > 1 and all(map(_is_number, heading.cells))
        if len(fleets) == count and not _has_season([r for r in rest if r.line > heading.line]):
            notify(f"left out line {heading.line} and those after it, which follow the last survey")
            break
        own_lines = lines
        if has_numbers:
            title = physical[heading.line - 2].strip()
            if not title.startswith("#"):
                raise InputError(
                    f"line {heading.line}: there are numbers where a survey's name is due; "
                    "check the years of the survey above"
                )
            own_lines = itertools.chain([heading], lines)
        place = f"survey {quoted(title)}"
        with blaming(place):
            fleets.append(_fleet(title, own_lines, notifier(notify, place)))
    if not fleets:
        notify("there are no surveys in it")
    return fleets


def _is_count(word: str) -> bool:
    return re.fullmatch(r"[0-9]{3}", word) is not None


def _has_season(rows: list[Row]) -> bool:
    """Whether a survey's header is among these rows: a line of two years, then a longer one."""
    return any(
        len(years.cells) > 1
        and all(re.fullmatch(r"[0-9]{4}", word) for word in years.cells[:2])
        and len(season.cells) >= 4
        for years, season in itertools.pairwise(rows)
    )


def _fleet(title: str, lines: Iterator[Row], notify: Notify) -> Fleet:
    years = _extent(lines, "year", MAX_STEPS)
    period = _period(lines, notify)
    ages = _extent(lines, "age", MAX_AGES)
    _require_cells(years, ages)
    rows = _without_years(_rows(lines, len(years)), years, 1 + len(ages), notify)
    if [row.cells[0] for row in rows] == list(map(str, years)):
        raise InputError(
            f"line {rows[0].line}: the first column holds the years, but it is read as the "
            "effort; put the effort there, or 1"
        )
    block = _block(rows, 1 + len(ages), notify)
    values = {
        year: [_per_effort(index, effort) for index in indices]
        for year, (effort, *indices) in zip(years, block, strict=True)
    }
    return Fleet(title, period, ages, values)


def _period(lines: Iterator[Row], notify: Notify) -> Range | None:
    expected = "two codes, then the survey's start and end"
    row = _next(lines, expected)
    if len(row.cells) < 4:
        raise InputError(f"line {row.line}: found {quoted(' '.join(row.cells))}; give {expected}")
    start, end = (_value(word, row.line) for word in row.cells[2:4])
    if start is None or end is None or not start.value <= end.value <= 1:
        notify(f"line {row.line} has no start and end from 0 to 1; give the model its timing")
        return None
    return Range(start.value, end.value)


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


def _rows(lines: Iterator[Row], count: int) -> list[Row]:
    return [_next(lines, f"row {k} of {count}") for k in range(1, count + 1)]


def _wrapped_row(lines: Iterator[Row], width: int) -> Row:
    """The single row of a table that is the same in every year. It may run over several lines."""
    row = _next(lines, "the row of values")
    while len(row.cells) < width and (more := next(lines, None)):
        if len(row.cells) + len(more.cells) > width:
            break
        row.cells.extend(more.cells)
    return row


def _block(rows: list[Row], width: int, notify: Notify) -> list[list[Reading | None]]:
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
    if is_missing(word) or word.lower() == "nan":
        return None
    if "," in word:
        raise InputError(
            f"line {line}: {quoted(word)} has a comma; write a decimal point and no thousands marks"
        )
    place = f"line {line}"
    # Fortran writes the exponent with a D.
    word = re.sub(r"(?<=[0-9.])[dD](?=[+-]?[0-9]+$)", "e", word)
    number = require_number(word, ".", place, ", or -1 if it is missing")
    reading = as_reading(number, place, signed=True)
    return None if reading is None or reading.value < 0 else reading
