"""`intervalobs forecast`."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.options import (
    DEFAULT_TOLERANCE,
    BoundsFile,
    Budget,
    Confidence,
    Corrected,
    FigureFile,
    Horizon,
    ModelFile,
    Outliers,
    ReportFile,
    SeriesFile,
    Tolerance,
)
from intervalobs.cli.progress import announcing_compilation, reporting_progress
from intervalobs.cli.reading import Reading, with_reading_options
from intervalobs.errors import InputError
from intervalobs.reports.terminal.console import show, show_paragraph, tell


class Advise(StrEnum):
    EFFORT = "effort"
    CATCH = "catch"


@with_reading_options
def forecast(
    context: typer.Context,
    model_file: ModelFile,
    series_file: SeriesFile,
    effort: Annotated[
        str | None,
        typer.Option(metavar="E[,E...]", help="The plan: one effort for all years, or one each."),
    ] = None,
    catch: Annotated[
        str | None,
        typer.Option(metavar="C[,C...]", help="The plan: one catch for all years, or one each."),
    ] = None,
    limit: Annotated[
        str | None,
        typer.Option(metavar="S", help="Seek the most fishing that keeps the stock at S or above."),
    ] = None,
    quantity: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="What --limit is on: spawning, or for a continuous model total or a state.",
        ),
    ] = None,
    advise: Annotated[
        Advise | None, typer.Option(help="What --limit seeks. By default an effort.")
    ] = None,
    years: Annotated[int | None, typer.Option(metavar="N", min=1, help="Years of fishing.")] = None,
    horizon: Horizon = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    budget: Budget = None,
    outliers: Outliers = 0,
    corrected: Corrected = False,
    confidence: Confidence = None,
    output: BoundsFile = None,
    plot: FigureFile = None,
    report: ReportFile = None,
    *,
    reading: Reading,
) -> ExitCode:
    """Bound the future stock and catch, or find a safe effort or catch."""
    from intervalobs.advice import forecast as forecasting
    from intervalobs.advice.safe_catch import safe_catch
    from intervalobs.advice.safe_effort import safe_effort
    from intervalobs.cli.destinations import check_destinations, write_files
    from intervalobs.cli.inputs import load_inputs
    from intervalobs.data.ranges import as_range
    from intervalobs.files.results.advice_table import covered_forecast
    from intervalobs.reports.terminal.bounds_table import show_estimate
    from intervalobs.reports.terminal.options_table import show_options

    _require_one_question(effort, catch, limit, advise)
    if quantity is not None and (limit is None or advise == Advise.CATCH):
        raise InputError("--quantity is only for a safe effort under --limit; leave it out")
    name, given = ("effort", effort) if catch is None else ("catch", catch)
    _require_years(name, given, years)
    plan = [] if given is None else [as_range(item, f"--{name}") for item in given.split(",")]
    least = None if limit is None else as_range(limit, "--limit", positive=True)
    options: dict[str, Any] = {"horizon": horizon, "tolerance": tolerance, "budget": budget}
    options |= {"corrected": corrected, "confidence": confidence}
    advice = None
    with announcing_compilation():
        inputs = load_inputs(model_file, series_file, reading)
        model, series = inputs.model, inputs.series
        check_destinations(output, plot, inputs.paths, report)
        with reporting_progress("Forecasting", len(series)) as progress:
            options |= {"years": years, "outliers": outliers, "progress": progress}
            if least is None:
                options[name] = plan if len(plan) > 1 else plan[0]
                result = forecasting.forecast(model, series, **options)
            else:
                seek = safe_catch if advise == Advise.CATCH else safe_effort
                if quantity is not None:
                    options["quantity"] = quantity
                advice = seek(model, series, least, **options)
                result = covered_forecast(advice)
    summary = [] if advice is None else [f"Advice: {advice.message}."]
    show_estimate(result)
    if advice is not None and advice.options:
        show()
        show_options(advice)
    for line in summary:
        show()
        show_paragraph(line)
    write_files(
        result,
        output,
        plot,
        report=report,
        inputs=inputs,
        context=context,
        summary=summary,
        advice=advice,
    )
    if result.contradiction is not None:
        tell(f"inconsistent: {result.contradiction.message}")
    is_refuted = result.status == "inconsistent" or (advice is not None and not advice.is_given)
    return ExitCode.REFUTED if is_refuted else ExitCode.DONE


def _require_one_question(
    effort: str | None, catch: str | None, limit: str | None, advise: Advise | None
) -> None:
    if effort is not None and catch is not None:
        raise InputError("give the plan as --effort or as --catch, but not both")
    if (effort is None and catch is None) == (limit is None):
        raise InputError(
            "give --effort or --catch to forecast a plan, or --limit to get advice, but not both"
        )
    if advise is not None and limit is None:
        raise InputError("--advise is only for --limit; leave it out")


def _require_years(name: str, plan: str | None, years: int | None) -> None:
    count = (plan or "").count(",") + 1
    if count > 1 and years not in (None, count):
        raise InputError(f"--{name} has {count} values for {years} years; leave out --years")
    if years is None and count == 1:
        raise InputError("--years is missing; say how many years to look ahead")
