"""`intervalobs observe`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.options import FigureFile, ModelFile
from intervalobs.cli.progress import announcing_compilation
from intervalobs.cli.reading import Reading, with_reading_options
from intervalobs.reports.terminal.console import show, show_paragraph, tell, tell_note, tell_written

if TYPE_CHECKING:
    from intervalobs.observers.result import Run

_SIMULATED_ROWS = 11
_LARGEST_WEIGHT = 1e100


class Observer(StrEnum):
    HIGH_GAIN = "high-gain"
    KALMAN_LIKE = "kalman-like"
    EXPLICIT_GAIN = "explicit-gain"


class Extension(StrEnum):
    PHI = "phi"
    F = "f"
    NONE = "none"


@with_reading_options
def observe(
    model_file: ModelFile,
    series_file: Annotated[
        Path | None,
        typer.Argument(
            metavar="SERIES", help="A table of catches. Without one, a stock is simulated."
        ),
    ] = None,
    observer: Annotated[Observer, typer.Option(help="Which observer to run.")] = Observer.HIGH_GAIN,
    theta: Annotated[str, typer.Option(metavar="GAIN", help="The gain θ.")] = "2",
    extension: Annotated[
        Extension, typer.Option(help="What is evaluated at the projection onto the domain.")
    ] = Extension.PHI,
    guess: Annotated[
        str | None,
        typer.Option(metavar="X,X...", help="The first estimate. By default the domain's centre."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            metavar="X,X...",
            help="The simulated stock's first state. By default a quarter up the domain.",
        ),
    ] = None,
    duration: Annotated[
        float | None, typer.Option(metavar="T", help="Time to simulate. By default 20.")
    ] = None,
    interpolation: Annotated[
        str | None,
        typer.Option(metavar="cubic|linear", help="Between the catches. By default cubic."),
    ] = None,
    coordinates: Annotated[
        str | None, typer.Option(metavar="x|z", help="Integrate the state x, or z = Φ(x).")
    ] = None,
    jacobian_at: Annotated[
        str | None, typer.Option(metavar="estimate|projection", help="Where DΦ is inverted.")
    ] = None,
    weight: Annotated[
        float | None,
        typer.Option(
            metavar="Q", max=_LARGEST_WEIGHT, help="Kalman-like: the weight. By default 1."
        ),
    ] = None,
    noise: Annotated[
        float | None, typer.Option(metavar="R", help="Kalman-like: the noise. By default 0.2.")
    ] = None,
    information: Annotated[
        float | None, typer.Option(metavar="S", help="Kalman-like: S(0). By default 1e-10.")
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(metavar="T", help="The error that counts as converged. By default 1e-6."),
    ] = None,
    budget: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Work limit, in evaluations of the rate.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the point estimates.")
    ] = None,
    plot: FigureFile = None,
    *,
    reading: Reading,
) -> ExitCode:
    """Run an observer: point estimates, with no guarantee."""
    from intervalobs.cli.destinations import check_destinations
    from intervalobs.files.models.reader import load_continuous
    from intervalobs.files.output import writing_together
    from intervalobs.files.results.runs import write_run
    from intervalobs.files.series.reader import read_series
    from intervalobs.files.tables.table import table_format
    from intervalobs.observers import observe as observers
    from intervalobs.observers.result import Outcome
    from intervalobs.reports.figures.runs import plot_run

    with announcing_compilation():
        model = load_continuous(model_file, "observe")
        series = (
            None
            if series_file is None
            else read_series(series_file, **reading, model=model, notify=tell_note)
        )
        check_destinations(output, plot, filter(None, [model_file, series_file]))
        if output is not None:
            table_format(output)
        run = observers.observe(
            model,
            series,
            observer=observer.value,
            theta=theta,
            start=_numbers(start),
            guess=_numbers(guess),
            duration=duration,
            extension=extension.value,
            coordinates=coordinates,
            jacobian_at=jacobian_at,
            interpolation=interpolation,
            weight=weight,
            noise=noise,
            information=information,
            tolerance=tolerance,
            budget=budget,
        )
    show(_format_table(run) + "\n")
    for line in (f"The {run.method} observer {run.summary}.", *run.notes, run.guarantee):
        show_paragraph(line)
    with writing_together([output, plot]):
        if output is not None:
            write_run(run, output)
        if plot is not None:
            plot_run(run, plot)
    tell_written({"the point estimates": output, "the figure": plot})
    if run.outcome in (Outcome.CONVERGED, Outcome.FINISHED):
        return ExitCode.DONE
    advice = (
        "a larger --budget" if run.outcome == Outcome.BUDGET else "another --theta or --observer"
    )
    tell(f"{run.outcome}: the observer {run.summary}; try {advice}")
    return ExitCode.REFUTED


def _numbers(text: str | None) -> list[str] | None:
    return None if text is None else text.split(",")


def _format_table(run: "Run") -> str:
    """Every row of a series, or the steps nearest to a few even times of a simulation."""
    import numpy as np

    rows = np.arange(len(run.times))
    digits = 10
    columns = {name: run[name] for name in run.quantities}
    if run.reference is not None:
        wanted = np.linspace(run.times[0], run.times[-1], _SIMULATED_ROWS)
        nearest = np.abs(run.times - wanted[:-1, None]).argmin(axis=1)
        rows = np.union1d(nearest, rows[-1:])
        digits = 4
        columns["error"] = run.errors
    cells = [["time", *(f"{time:.{digits}g}" for time in run.times[rows])]]
    cells += [[name, *(f"{x:.6g}" for x in values[rows])] for name, values in columns.items()]
    aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in cells]
    return "\n".join(map("  ".join, zip(*aligned, strict=True)))
