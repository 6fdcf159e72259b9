"""`intervalobs forecast`."""

from typing import Annotated, Any

import typer

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.options import (
    DEFAULT_TOLERANCE,
    BoundsFile,
    Budget,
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


@with_reading_options
def forecast(
    context: typer.Context,
    model_file: ModelFile,
    series_file: SeriesFile,
    effort: Annotated[
        str | None,
        typer.Option(metavar="E[,E...]", help="The plan: one effort for all years, or one each."),
    ] = None,
    limit: Annotated[
        str | None,
        typer.Option(
            metavar="S", help="Seek the largest effort that keeps spawning at S or above."
        ),
    ] = None,
    years: Annotated[int | None, typer.Option(metavar="N", min=1, help="Years of fishing.")] = None,
    horizon: Horizon = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    budget: Budget = None,
    outliers: Outliers = 0,
    corrected: Corrected = False,
    output: BoundsFile = None,
    plot: FigureFile = None,
    report: ReportFile = None,
    *,
    reading: Reading,
) -> ExitCode:
    """Bound the future stock and catch, or find a safe effort."""
    from intervalobs.advice import forecast as forecasting
    from intervalobs.advice.safe_effort import safe_effort
    from intervalobs.cli.destinations import check_destinations, write_files
    from intervalobs.cli.inputs import load_inputs
    from intervalobs.data.ranges import as_range
    from intervalobs.files.results.advice_table import covered_forecast
    from intervalobs.models.continuous.model import ContinuousModel
    from intervalobs.reports.terminal.bounds_table import show_estimate

    _require_one_question(effort, limit, years)
    plan = [] if effort is None else [as_range(item, "--effort") for item in effort.split(",")]
    least = None if limit is None else as_range(limit, "--limit", positive=True)
    options: dict[str, Any] = {"horizon": horizon, "tolerance": tolerance, "budget": budget}
    options["corrected"] = corrected
    advice = None
    with announcing_compilation():
        inputs = load_inputs(model_file, series_file, reading)
        model, series = inputs.model, inputs.series
        if least is not None and isinstance(model, ContinuousModel):
            raise InputError("--limit needs an age-structured model; give a plan with --effort")
        check_destinations(output, plot, inputs.paths, report)
        with reporting_progress("Forecasting", len(series)) as progress:
            options |= {"years": years, "outliers": outliers, "progress": progress}
            if least is None:
                planned = plan if len(plan) > 1 else plan[0]
                result = forecasting.forecast(model, series, planned, **options)
            else:
                advice = safe_effort(model, series, least, **options)
                result = covered_forecast(advice)
    summary = [] if advice is None else [f"Advice: {advice.message}."]
    show_estimate(result)
    for line in summary:
        show()
        show_paragraph(line)
    write_files(
        result, output, plot, report=report, inputs=inputs, context=context, summary=summary
    )
    if result.contradiction is not None:
        tell(f"inconsistent: {result.contradiction.message}")
    is_refuted = result.status == "inconsistent" or (advice is not None and advice.effort is None)
    return ExitCode.REFUTED if is_refuted else ExitCode.DONE


def _require_one_question(effort: str | None, limit: str | None, years: int | None) -> None:
    if (effort is None) == (limit is None):
        raise InputError(
            "give --effort to forecast a plan, or --limit to find a safe effort, but not both"
        )
    count = (effort or "").count(",") + 1
    if count > 1 and years not in (None, count):
        raise InputError(f"--effort has {count} values for {years} years; leave out --years")
    if years is None and count == 1:
        raise InputError("--years is missing; say how many years to look ahead")
