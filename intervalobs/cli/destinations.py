"""Check and write the files of --output, --plot and --report."""

import shlex
from collections.abc import Iterable
from pathlib import Path

import typer

from intervalobs.advice.result import Advice
from intervalobs.cli.inputs import Inputs
from intervalobs.errors import InputError
from intervalobs.estimation.result import Estimate
from intervalobs.files.output import check_outputs, writing_together
from intervalobs.files.results.provenance import record_inputs
from intervalobs.files.results.published import Published, read_published
from intervalobs.files.results.saved import results_format, write_results
from intervalobs.models.kinds import as_stepped
from intervalobs.models.simulation import Simulation
from intervalobs.reports.comparison import line_up
from intervalobs.reports.figures.bounds import plot_bounds
from intervalobs.reports.figures.saving import figure_format
from intervalobs.reports.page import write_report
from intervalobs.reports.terminal.console import tell_note, tell_written


def check_destinations(
    output: Path | None, plot: Path | None, inputs: Iterable[Path] = (), report: Path | None = None
) -> None:
    check_outputs([output, plot, report], inputs)
    if output is not None:
        results_format(output)
    if plot is not None:
        figure_format(plot)
    if report is not None and report.suffix.lower() not in ("", ".html", ".htm"):
        raise InputError(f"{report}: the report is a web page; end the name in .html")


def load_published(paths: list[Path], inputs: Inputs, *, is_shown: bool) -> Published | None:
    """Read --published, and refuse before the work an assessment that cannot be compared."""
    if not paths:
        return None
    if not is_shown:
        raise InputError("--published is shown in a report or a figure; add --report or --plot")
    notes: list[str] = []
    published = read_published(paths, notes.append)
    times = inputs.series.times.tolist()
    line_up(published, as_stepped(inputs.model).state_names, [*times, times[-1] + 1])
    for note in notes:
        tell_note(note)
    inputs.notes.extend(notes)
    inputs.files.extend(record_inputs(published.paths))
    return published


def write_files(
    result: Estimate,
    output: Path | None,
    plot: Path | None,
    truth: Simulation | None = None,
    *,
    report: Path | None = None,
    inputs: Inputs | None = None,
    context: typer.Context | None = None,
    summary: Iterable[str] = (),
    published: Published | None = None,
    advice: Advice | None = None,
) -> None:
    """The report names the `inputs`, gives the command of `context`, and opens with `summary`."""
    model = inputs.model if inputs else None
    with writing_together([output, plot, report]):
        if output is not None:
            write_results(result, output)
        if plot is not None:
            plot_bounds(result, plot, truth, published=published, model=model)
        if report is not None:
            write_report(
                result,
                report,
                inputs.files if inputs else (),
                summary=summary,
                command=None if context is None else _command_line(context),
                notes=inputs.notes if inputs else (),
                model=model,
                series=inputs.series if inputs else None,
                published=published,
                advice=advice,
            )
    tell_written({"the bounds": output, "the figure": plot, "the report": report})


def _command_line(context: typer.Context) -> str:
    """A command that repeats this run, with its defaults written out."""
    words = context.command_path.split()
    for parameter in context.command.params:
        given = context.params.get(parameter.name or "")
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is None or value is False:
                continue
            if parameter.param_type_name == "option":
                words.append(parameter.opts[0])
            if value is not True:
                words.append(str(value))
    return shlex.join(words)
