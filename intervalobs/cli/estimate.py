"""`intervalobs estimate`."""

from enum import StrEnum
from typing import Annotated

import typer

from intervalobs.cli.console import tell
from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.options import (
    BoundsFile,
    FigureFile,
    ModelFile,
    Outliers,
    ReportFile,
    SeriesFile,
)
from intervalobs.cli.progress import announcing_compilation, reporting_progress
from intervalobs.cli.reading import Reading, with_reading_options


class Method(StrEnum):
    BOUNDED_ERROR = "bounded-error"
    LEAST_SQUARES = "least-squares"


@with_reading_options
def estimate(
    context: typer.Context,
    model_file: ModelFile,
    series_file: SeriesFile,
    horizon: Annotated[
        int | None,
        typer.Option(metavar="N", help="Steps in a window. By default it depends on the model."),
    ] = None,
    method: Annotated[
        Method, typer.Option(help="Bound every admissible state, or only the best fits.")
    ] = Method.BOUNDED_ERROR,
    tolerance: Annotated[
        float, typer.Option(metavar="T", help="Slack allowed in a bound, as a share of the width.")
    ] = 0.01,
    budget: Annotated[
        int | None,
        typer.Option(metavar="N", help="Work limit for a window. Any limit gives valid bounds."),
    ] = None,
    smooth: Annotated[
        bool, typer.Option("--smooth", help="Bound every time from all the data, in hindsight.")
    ] = False,
    outliers: Outliers = 0,
    output: BoundsFile = None,
    plot: FigureFile = None,
    report: ReportFile = None,
    *,
    reading: Reading,
) -> ExitCode:
    """Bound the stock at every time, from catch and effort."""
    from intervalobs.cli.inputs import load_inputs
    from intervalobs.cli.report import check_destinations, show_estimate, write_files
    from intervalobs.estimation import estimator
    from intervalobs.search.options import require_count, require_tolerance

    require_tolerance(tolerance, "--tolerance")
    for value, name, least in ((horizon, "--horizon", 1), (budget, "--budget", 0)):
        if value is not None:
            require_count(value, name, least)
    with announcing_compilation():
        inputs = load_inputs(model_file, series_file, reading)
        model, series = inputs.model, inputs.series
        check_destinations(output, plot, inputs.paths, report)
        if horizon is not None:
            # A longer window holds no more data.
            horizon = min(horizon, max(len(series), estimator.as_stepped(model).default_horizon))
        with reporting_progress("Estimating", len(series)) as progress:
            result = estimator.estimate(
                model,
                series,
                horizon,
                method.value,
                tolerance,
                budget=budget,
                smooth=smooth,
                outliers=outliers,
                progress=progress,
            )
    show_estimate(result)
    write_files(result, output, plot, report=report, inputs=inputs, context=context)
    if result.contradiction is None:
        return ExitCode.DONE
    tell(f"inconsistent: {result.contradiction.message}")
    return ExitCode.REFUTED
