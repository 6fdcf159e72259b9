"""The keys of results saved as JSON."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, Field, FiniteFloat, ValidationError

from intervalobs.arithmetic.pairs import Floats
from intervalobs.errors import InputError
from intervalobs.estimation.result import Cell, Contradiction, Estimate, Statuses
from intervalobs.search.status import Status

_End = Literal["inf", "-inf"] | FiniteFloat
_Time = int | FiniteFloat
_Table = list[list[tuple[_End, _End] | None]]
_ADVICE = "the file was changed or damaged, so write it again"


class _Cell(BaseModel):
    time: _Time
    column: str
    reported: FiniteFloat
    limits: tuple[FiniteFloat, FiniteFloat] | None = None


class _Contradiction(BaseModel):
    time: _Time
    loosen: tuple[str, ...]
    message: str
    catch_error: float | None
    conflicting: tuple[_Cell, ...] = ()
    suspects: tuple[_Cell, ...] = ()


class _Results(BaseModel):
    kind: Literal["filtered", "corrected", "smoothed", "forecast"]
    method: str
    horizon: int
    tolerance: float
    guarantee: str
    assumptions: tuple[str, ...]
    contradiction: _Contradiction | None
    wrong_catches: tuple[_Time, ...]
    state_count: int = Field(ge=0)
    quantities: tuple[str, ...] = Field(min_length=1)
    times: list[_Time] = Field(min_length=1)
    status: list[Status]
    bounds: _Table
    between: _Table | None = None
    valid_until: _Time | None = None
    outliers: int | None = Field(default=None, ge=0)
    confidence: float | None = Field(default=None, gt=0, lt=1, strict=True)


def _as_array(rows: _Table, width: int) -> Floats:
    pairs = [[pair or (np.nan,) * 2 for pair in row] for row in rows]
    return np.array(pairs, object).astype(float).reshape(len(rows), width, 2)


def _as_contradiction(saved: _Contradiction) -> Contradiction:
    cells: dict[str, Any] = {
        "conflicting": tuple(Cell(**dict(cell)) for cell in saved.conflicting),
        "suspects": tuple(Cell(**dict(cell)) for cell in saved.suspects),
    }
    return Contradiction(**(dict(saved) | cells))


def build(keys: Mapping[str, Any]) -> Estimate:
    try:
        saved = _Results.model_validate(keys)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{fault['loc'][0]}: {fault['msg'].lower()}; {_ADVICE}") from None
    if (keys["format"] == 1) != (saved.confidence is None):
        raise InputError(f"confidence does not match format {keys['format']}; {_ADVICE}")
    count = len(saved.quantities)
    if (
        not len(saved.times) == len(saved.status) == len(saved.bounds)
        or any(len(row) != count for row in saved.bounds)
        or saved.state_count > count
    ):
        raise InputError(f"bounds do not match the times, status and quantities; {_ADVICE}")
    if saved.between is not None and list(map(len, saved.between)) != [saved.state_count] * (
        len(saved.times) - 1
    ):
        raise InputError(f"between does not match the times and states; {_ADVICE}")
    bounds = _as_array(saved.bounds, count)
    is_inconsistent = np.array([status == Status.INCONSISTENT for status in saved.status])
    is_wrong = (bounds[..., 0] <= bounds[..., 1]) == is_inconsistent[:, None]
    if saved.kind == "forecast" and saved.bounds[-1][-1] is None:
        # Advice does not cover the last row's catch.
        is_wrong[-1, -1] = False
    if is_wrong.any():
        raise InputError(f"bounds are reversed, or do not match their status; {_ADVICE}")
    contradiction = saved.contradiction
    converted: dict[str, Any] = {
        "times": np.array(saved.times),
        "bounds": bounds,
        "between": None if saved.between is None else _as_array(saved.between, saved.state_count),
        "status": Statuses(saved.status),
        "contradiction": None if contradiction is None else _as_contradiction(contradiction),
    }
    return Estimate(**(dict(saved) | converted))
