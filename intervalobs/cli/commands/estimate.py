"""`intervalobs estimate`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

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
from intervalobs.reports.terminal.console import tell, tell_note


class Method(StrEnum):
    BOUNDED_ERROR = "bounded-error"
    LEAST_SQUARES = "least-squares"


@with_reading_options
def estimate(
    context: typer.Context,
    model_file: ModelFile,
    series_file: SeriesFile,
    horizon: Horizon = None,
    method: Annotated[
        Method, typer.Option(help="Bound every admissible state, or only the best fits.")
    ] = Method.BOUNDED_ERROR,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    budget: Budget = None,
    smooth: Annotated[
        bool, typer.Option("--smooth", help="Bound every time from all the data, in hindsight.")
    ] = False,
    outliers: Outliers = 0,
    corrected: Corrected = False,
    confidence: Confidence = None,
    output: BoundsFile = None,
    plot: FigureFile = None,
    report: ReportFile = None,
    published: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PATH", help="An assessment to show beside the bounds: a folder or a table."
        ),
    ] = None,
    *,
    reading: Reading,
) -> ExitCode:
    """Bound the stock at every time, from catch and effort."""
    from intervalobs.cli.destinations import check_destinations, load_published, write_files
    from intervalobs.cli.inputs import load_inputs
    from intervalobs.estimation import estimator
    from intervalobs.files.tables.table import require_room
    from intervalobs.models.kinds import as_stepped
    from intervalobs.reports.terminal.bounds_table import show_estimate

    with announcing_compilation():
        inputs = load_inputs(model_file, series_file, reading)
        model, series = inputs.model, inputs.series
        assessment = load_published(published or [], inputs, is_shown=bool(plot or report))
        check_destinations(output, plot, inputs.paths, report)
        stepped = as_stepped(model)
        quantities = len(stepped.quantity_names) + len(stepped.unknowns)
        require_room(output, (len(series) + 1) * quantities)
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
                corrected=corrected,
                confidence=confidence,
            )
    if confidence is not None and result.confidence is None:
        tell_note("the model has hard limits only, so its bounds are sure and meet any confidence")
    show_estimate(result)
    write_files(
        result, output, plot, report=report, inputs=inputs, context=context, published=assessment
    )
    if result.contradiction is None:
        return ExitCode.DONE
    tell(f"inconsistent: {result.contradiction.message}")
    return ExitCode.REFUTED
