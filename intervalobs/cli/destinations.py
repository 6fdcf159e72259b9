"""Check and write the files of --output, --plot and --report."""

import shlex
from collections.abc import Iterable
from pathlib import Path

import typer

from intervalobs.cli.inputs import Inputs
from intervalobs.errors import InputError
from intervalobs.estimation.result import Estimate
from intervalobs.files.output import check_outputs, writing_together
from intervalobs.files.results.saved import results_format, write_results
from intervalobs.models.simulation import Simulation
from intervalobs.reports.figures.bounds import plot_bounds
from intervalobs.reports.figures.saving import figure_format
from intervalobs.reports.page import write_report
from intervalobs.reports.terminal.console import tell_written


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
) -> None:
    """The report names the `inputs`, gives the command of `context`, and opens with `summary`."""
    with writing_together([output, plot, report]):
        if output is not None:
            write_results(result, output)
        if plot is not None:
            plot_bounds(result, plot, truth)
        if report is not None:
            write_report(
                result,
                report,
                inputs.files if inputs else (),
                summary=summary,
                command=None if context is None else _command_line(context),
                notes=inputs.notes if inputs else (),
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
