"""Save an estimate, and load one that was saved as JSON."""

import dataclasses
import json
import math
from pathlib import Path
from typing import Any

from intervalobs import __version__
from intervalobs.errors import InputError, require_result
from intervalobs.estimation.result import Contradiction, Estimate
from intervalobs.files.documents import require_format
from intervalobs.files.limits import MEGABYTE
from intervalobs.files.output import write_atomically
from intervalobs.files.results.bounds import write_bounds
from intervalobs.files.tables.table import table_format
from intervalobs.files.text import FilePath, blaming, read_text

FORMAT = 2
"""It adds `confidence`. A reader of format 1 would skip that key and take the bounds as sure."""
SURE_FORMAT = 1
CONTENT = "intervalobs results"
MAX_RESULTS_BYTES = 1000 * MEGABYTE


def results_format(path: FilePath) -> str:
    return "json" if Path(path).suffix.lower() == ".json" else table_format(path)


def write_results(result: Estimate, path: FilePath) -> None:
    """Write .json, which `read_results` loads again exactly, or a table as .csv, .tsv or .xlsx."""
    require_result(result, Estimate, "estimate or forecast")
    if results_format(path) == "json":
        write_atomically(path, format_results(result))
    else:
        write_bounds(result, path)


def format_results(result: Estimate) -> str:
    """Strict JSON with one line for each key, and for each time of the bounds."""
    contradiction = result.contradiction
    keys = {
        "format": SURE_FORMAT if result.confidence is None else FORMAT,
        "content": CONTENT,
        "version": __version__,
        "kind": result.kind,
        "method": result.method,
        "horizon": result.horizon,
        "tolerance": result.tolerance,
        "outliers": result.outliers,
        **({} if result.confidence is None else {"confidence": result.confidence}),
        "guarantee": result.guarantee,
        "assumptions": result.assumptions,
        "contradiction": None if contradiction is None else _contradiction_keys(contradiction),
        "wrong_catches": result.wrong_catches,
        "valid_until": result.valid_until,
        "between": None
        if result.between is None
        else [list(map(_pair, row)) for row in result.between.tolist()],
        "state_count": result.state_count,
        "quantities": result.quantities,
        "times": result.times.tolist(),
        "status": result.status,
    }
    lines = [f'  "{key}": {json.dumps(value, allow_nan=False)},' for key, value in keys.items()]
    rows = (f"    {json.dumps(list(map(_pair, row)))}" for row in result.bounds.tolist())
    return "\n".join(["{", *lines, '  "bounds": [', ",\n".join(rows), "  ]", "}\n"])


def _contradiction_keys(contradiction: Contradiction) -> dict[str, Any]:
    keys = dataclasses.asdict(contradiction)
    for cell in (*keys["conflicting"], *keys["suspects"]):
        if cell["limits"] is None:
            del cell["limits"]
    if not contradiction.conflicting and not contradiction.suspects:
        del keys["conflicting"], keys["suspects"]
    return keys


def _pair(bounds: list[float]) -> list[float | str] | None:
    if any(map(math.isnan, bounds)):
        return None
    return [end if math.isfinite(end) else str(end) for end in bounds]


def read_results(path: FilePath) -> Estimate:
    """Load results that were written as JSON."""
    from intervalobs.files.results.schema import build

    with blaming(path):
        return build(_parse(read_text(path, MAX_RESULTS_BYTES)))


def _parse(text: str) -> dict[str, Any]:
    advice = "give a .json file of results that intervalobs wrote"
    try:
        keys = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON ({error}); {advice}") from None
    if not isinstance(keys, dict) or keys.get("content") != CONTENT:
        raise InputError(f"these are not {CONTENT}; {advice}")
    require_format(keys.get("format"), FORMAT, advice)
    return keys
