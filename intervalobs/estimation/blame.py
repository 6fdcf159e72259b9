"""Find the readings behind a contradiction, with any test of consistency."""

import dataclasses
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from intervalobs.data.series import Observation, RangeReading, Reading, as_times
from intervalobs.estimation.result import Cell

Conflicts = Callable[[Sequence[Observation]], bool]
"""True only if the rows are proved to contradict the assumptions."""

_MOST_TRIED_ALONE = 8


class Blame(NamedTuple):
    """See the fields of `Contradiction`. Both are empty if the search found nothing."""

    conflicting: tuple[Cell, ...] = ()
    suspects: tuple[Cell, ...] = ()


class _Place(NamedTuple):
    row: int
    column: int | str
    """The position of an output, or the name of a further column."""


def blame_readings(
    rows: Sequence[Observation], conflicts: Conflicts, most_tests: int, output_name: str = "catch"
) -> Blame:
    """Leave out readings for as long as the rest still conflict, as all the `rows` must.

    Each set that is kept has failed the test itself, so stopping early leaves a true answer.
    """
    readings = _readings(rows)
    kept = set(readings)
    # The oldest go first, so that what remains lies near the contradiction.
    groups = [list(readings)] if readings else []
    for _ in range(most_tests):
        if not groups:
            break
        group = groups.pop()
        if conflicts(_keeping(rows, kept.difference(group))):
            kept.difference_update(group)
        elif len(group) > 1:
            half = len(group) // 2
            groups += [group[half:], group[:half]]
    conflicting = [place for place in readings if place in kept]
    # A reading that explains everything alone belongs to every set that conflicts.
    suspects = [
        place
        for place in conflicting[-_MOST_TRIED_ALONE:]
        if not conflicts(_keeping(rows, readings.keys() - {place}))
    ]

    def cell(place: _Place) -> Cell:
        row = rows[place.row]
        column = place.column
        if isinstance(column, int):
            column = output_name if len(row.outputs) == 1 else f"{output_name}_{column + 1}"
        reading = readings[place]
        limits = None
        if isinstance(reading, RangeReading):
            limits = float(reading.range.min), float(reading.range.max)
        return Cell(as_times([row.time])[0].item(), column, float(reading.value), limits)

    return Blame(tuple(map(cell, conflicting)), tuple(map(cell, suspects)))


def _readings(rows: Sequence[Observation]) -> dict[_Place, Reading]:
    found = {}
    for k, row in enumerate(rows):
        for position, output in enumerate(row.outputs):
            if output is not None:
                found[_Place(k, position)] = output
        for name, reading in row.columns.items():
            found[_Place(k, name)] = reading
    return found


def _keeping(rows: Sequence[Observation], kept: Collection[_Place]) -> list[Observation]:
    return [
        dataclasses.replace(
            row,
            outputs=tuple(y if (k, j) in kept else None for j, y in enumerate(row.outputs)),
            columns={name: y for name, y in row.columns.items() if (k, name) in kept},
        )
        for k, row in enumerate(rows)
    ]
