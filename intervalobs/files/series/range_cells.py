"""Cells that hold a range, such as `6.9 to 7.9`."""

from intervalobs.data.ranges import Range, as_range
from intervalobs.files.tables.notation import is_number, require_number

TO = "to"


def numbers_in(cell: str) -> list[str]:
    """The two ends of a range, or else the cell itself."""
    if TO not in cell:
        return [cell]
    ends = [end.strip() for end in cell.removeprefix("'").split(TO)]
    return ends if len(ends) == 2 and all(map(is_number, ends)) else [cell]


def is_range(cell: str) -> bool:
    return len(numbers_in(cell)) == 2


def read_range(cell: str, role: str, mark: str) -> Range:
    """A range, or one exact number. It may be negative."""
    ends = [require_number(end, mark, role) for end in numbers_in(cell)]
    return as_range((ends[0], ends[-1]), role, signed=True)
