"""`intervalobs estimate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from intervalobs.cli.console import tell
from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.options import BoundsFile, FigureFile, ModelFile
from intervalobs.cli.progress import announcing_compilation, reporting_progress


class Method(StrEnum):
    BOUNDED_ERROR = "bounded-error"
    LEAST_SQUARES = "least-squares"


def estimate(
    model_file: ModelFile,
    series_file: Annotated[
        Path, typer.Argument(metavar="SERIES", help="A CSV file of year, effort and catch.")
    ],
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
    output: BoundsFile = None,
    plot: FigureFile = None,
) -> ExitCode:
    """Bound the stock at every time, from catch and effort."""
    from intervalobs.cli import report
    from intervalobs.estimation import estimator
    from intervalobs.files.model_file import load_age_structured
    from intervalobs.files.series_file import read_series
    from intervalobs.files.text import blaming
    from intervalobs.search.options import require_count, require_tolerance

    require_tolerance(tolerance, "--tolerance")
    for value, name, least in ((horizon, "--horizon", 1), (budget, "--budget", 0)):
        if value is not None:
            require_count(value, name, least)
    with announcing_compilation():
        model, series = load_age_structured(model_file, "estimate"), read_series(series_file)
        report.check_destinations(output, plot, [model_file, series_file])
        with blaming(series_file):
            estimator.check_series(model, series)
        with blaming(model_file):
            model.prior_box()
        if horizon is not None:
            # A longer window holds no more data.
            horizon = min(horizon, max(len(series), model.default_horizon))
        with reporting_progress("Estimating", len(series)) as progress:
            result = estimator.estimate(
                model, series, horizon, method.value, tolerance, budget=budget, progress=progress
            )
    report.show_estimate(result)
    report.write_files(result, output, plot)
    if result.contradiction is None:
        return ExitCode.DONE
    tell(f"inconsistent: {result.contradiction.message}")
    return ExitCode.REFUTED
