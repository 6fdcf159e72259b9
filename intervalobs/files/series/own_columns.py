"""The table of a model that a user writes: any number of inputs and outputs, of either sign."""

import re

from intervalobs.data.ranges import Range
from intervalobs.data.series import Observation, Reading, Series, as_reading, time_label
from intervalobs.errors import InputError
from intervalobs.files.series.columns import TIME_COLUMNS, ColumnNames
from intervalobs.files.series.describing import GIVE_OR_TAKE, read_give_or_take
from intervalobs.files.series.observations import Cells, rows_by_time
from intervalobs.files.series.range_cells import is_range, read_range
from intervalobs.files.tables.cells import column_key
from intervalobs.files.tables.notation import is_missing, is_number, require_number
from intervalobs.files.text import blaming

_OWN = re.compile(r"(input|output)(_[0-9]+)?")


def own_headings(kind: str, count: int) -> list[str]:
    return [kind] if count == 1 else [f"{kind}_{i}" for i in range(1, count + 1)]


def own_places(header: list[str], names: ColumnNames) -> dict[str, int]:
    """The position of each role. Empty unless there is an output, and no column of a stock."""
    keys = {k: column_key(name) for k, name in enumerate(header) if not names.is_ignored(name)}
    own = [key for key in keys.values() if _OWN.fullmatch(key)]
    times = [key for k, key in keys.items() if names.is_known(header[k])]
    has_output = any(key.startswith("output") for key in own)
    if not has_output or len(times) != 1 or times[0] not in TIME_COLUMNS:
        return {}
    roles = times
    for kind in ("input", "output"):
        given = [key for key in own if key.startswith(kind)]
        wanted = given if given == [f"{kind}_1"] else own_headings(kind, len(given))
        if sorted(given) != sorted(wanted):
            raise InputError(
                f"the {kind}s are headed {', '.join(given)}; head them {', '.join(wanted)}"
            )
        roles += wanted
    places = {key: k for k, key in keys.items()}
    return {role: places[role] for role in roles}


def read_own_rows(
    rows: list[tuple[str, Cells]], time_role: str, mark: str, unknown_input: Range | None
) -> Series:
    observations = []
    for time, (place, cells) in sorted(rows_by_time(rows, time_role, mark).items()):
        inputs, outputs = [], []
        with blaming(f"{place} ({time_role} {time_label(time)})"):
            for role, cell in cells.items():
                if role.startswith("input"):
                    inputs.append(_input(cell, role, mark, unknown_input))
                else:
                    outputs.append(_output(cell, role, mark))
        observations.append(Observation(time, tuple(inputs), tuple(outputs)))
    return Series.from_rows(observations)


def _is_blank(cell: str) -> bool:
    """Here -1 and -99 are numbers like any other."""
    return is_missing(cell) and not is_number(cell)


def _input(cell: str, role: str, mark: str, unknown: Range | None) -> Range:
    if not _is_blank(cell):
        return read_range(cell, role, mark)
    if unknown is None:
        raise InputError(f"{role} is missing; give it, or its limits as in 0 to 1")
    return unknown


def _output(cell: str, role: str, mark: str) -> Reading | None:
    if _is_blank(cell):
        return None
    if is_range(cell):
        return as_reading(read_range(cell, role, mark), role, signed=True)
    if GIVE_OR_TAKE in cell:
        return read_give_or_take(cell, role, mark, signed=True)
    return as_reading(require_number(cell, mark, role), role, signed=True)
