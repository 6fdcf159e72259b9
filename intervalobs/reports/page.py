"""Write an estimate as one self-contained web page."""

import base64
from collections.abc import Iterable, Mapping
from importlib import resources
from typing import Any

from intervalobs.errors import require_result
from intervalobs.estimation.result import Estimate
from intervalobs.estimation.summary import describe_method, findings, heading
from intervalobs.files.output import write_atomically
from intervalobs.files.results.provenance import InputFile, record_inputs, versions
from intervalobs.files.text import FilePath
from intervalobs.reports import display
from intervalobs.reports.figures.bounds import plot_bounds
from intervalobs.reports.figures.saving import render_figure
from intervalobs.search.status import Status

_LEADING = ("spawning", "biomass", "total", "catch")


def write_report(
    result: Estimate,
    path: FilePath,
    inputs: Iterable[FilePath | InputFile] = (),
    *,
    title: str | None = None,
    summary: Iterable[str] = (),
    command: str | None = None,
    options: Mapping[str, Any] | None = None,
    notes: Iterable[str] = (),
) -> None:
    """Write the findings, figures, assumptions and table, and what is needed to repeat the run.

    `inputs` are the files or folders to hash. `summary` holds sentences to put first, such as
    advice, and `notes` holds messages about the inputs. All of it is shown as plain text.
    """
    from jinja2 import Environment, StrictUndefined

    require_result(result, Estimate, "estimate or forecast")
    records = record_inputs(inputs)
    leading = [name for name in _LEADING if name in result.quantities]
    others = [name for name in result.quantities if name not in leading]
    if len(leading) == 1:
        # A lone total says too little to head the page.
        leading, others = [*leading, *others], []
    settings = {"method": result.method, "horizon": result.horizon, "tolerance": result.tolerance}
    template = resources.files("intervalobs.reports").joinpath("page.html").read_text("utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    page = environment.from_string(template).render(
        result=result,
        title=title or heading(result),
        summary=[summary] if isinstance(summary, str) else list(summary),
        method=describe_method(result),
        findings=findings(result),
        latest=_latest(result, leading or others),
        figures=[_figure(result, names) for names in (leading, others) if names],
        table=display.html_table(result, [*leading, *others]),
        notes=list(notes),
        command=command,
        options=settings | dict(options or {}),
        inputs=records,
        versions=versions(),
    )
    # A file name need not be valid Unicode.
    write_atomically(path, page.encode("utf-8", "backslashreplace"))


def _latest(result: Estimate, names: list[str]) -> list[dict[str, Any]]:
    """The headline figures. There are none once the assumptions are refuted."""
    if result.status == Status.INCONSISTENT:
        return []
    cards = []
    for name in names[: len(_LEADING)]:
        # A forecast's last row ends the plan, so the last planned catch is in the row before.
        is_planned_catch = result.kind == "forecast" and name == result.quantities[-1]
        row = -2 if is_planned_catch else -1
        lower, upper = display.format_ends(
            *result.bounds[row, result.quantities.index(name)].tolist()
        )
        cards.append({"name": name, "time": result.times[row], "lower": lower, "upper": upper})
    return cards


def _figure(result: Estimate, names: list[str]) -> dict[str, str]:
    # As an image, so that nothing in the drawing can act on the page.
    drawing = render_figure(plot_bounds(result, quantities=names), "svg")
    return {"names": ", ".join(names), "data": base64.b64encode(drawing).decode()}
