"""Limits on input files, so that one that is too large is refused before it is parsed."""

from intervalobs.data.series import MAX_STEPS
from intervalobs.errors import InputError

MEGABYTE = 10**6
MAX_FILE_BYTES = 20 * MEGABYTE
MAX_MODEL_BYTES = 2 * MEGABYTE
MAX_UNPACKED_BYTES = 50 * MEGABYTE
MAX_COLUMNS = 2000
MAX_CELLS = 2_000_000
MAX_TITLE_ROWS = 100
MAX_FOLDER_FILES = 200


def require_table_size(rows: int, columns: int, cells: int) -> None:
    """`rows` may include titles; the series itself checks its exact length."""
    if rows > MAX_STEPS + MAX_TITLE_ROWS:
        raise InputError(f"there are more rows than the limit of {MAX_STEPS}; split the table")
    if columns > MAX_COLUMNS:
        raise InputError(
            f"there are {columns} columns and the limit is {MAX_COLUMNS}; remove the unused ones"
        )
    if cells > MAX_CELLS:
        raise InputError(
            f"there are more cells than the limit of {MAX_CELLS}; remove the unused columns"
        )
