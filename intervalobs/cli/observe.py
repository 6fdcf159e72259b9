"""`intervalobs observe`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from intervalobs.cli.console import show, show_paragraph, tell
from intervalobs.cli.exit_code import ExitCode
from intervalobs.cli.options import FigureFile, ModelFile
from intervalobs.cli.progress import announcing_compilation
from intervalobs.cli.reading import Reading, with_reading_options
from intervalobs.errors import InputError

if TYPE_CHECKING:
    from intervalobs.observers.result import Run

_SIMULATED_ROWS = 11


class Method(StrEnum):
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
            metavar="[SERIES]", help="A table of catches. Without one, a stock is simulated."
        ),
    ] = None,
    method: Annotated[Method, typer.Option(help="The observer.")] = Method.HIGH_GAIN,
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
            help="The simulated stock's first state. By default halfway to the domain's centre.",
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
        float | None, typer.Option(metavar="Q", help="Kalman-like: the weight. By default 1.")
    ] = None,
    noise: Annotated[
        float | None, typer.Option(metavar="R", help="Kalman-like: the noise. By default 0.2.")
    ] = None,
    information: Annotated[
        float | None, typer.Option(metavar="S", help="Kalman-like: S(0). By default 1e-10.")
    ] = None,
    budget: Annotated[
        int | None, typer.Option(metavar="N", help="Work limit, in evaluations of the rate.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write the point estimates.")
    ] = None,
    plot: FigureFile = None,
    *,
    reading: Reading,
) -> ExitCode:
    """Run a continuous-time observer: point estimates, with no guarantee."""
    from intervalobs.cli.inputs import tell_note
    from intervalobs.cli.report import check_destinations
    from intervalobs.files.model_file import load_continuous
    from intervalobs.files.run_file import write_run
    from intervalobs.files.series_file import read_series
    from intervalobs.files.table import table_format
    from intervalobs.observers import observe as observers
    from intervalobs.observers.result import Outcome
    from intervalobs.plots.runs import plot_run

    with announcing_compilation():
        model = load_continuous(model_file, "observe")
        series = (
            None if series_file is None else read_series(series_file, **reading, notify=tell_note)
        )
        check_destinations(output, plot, filter(None, [model_file, series_file]))
        if output is not None:
            table_format(output)
        first = _numbers(start, "--start", model.size)
        run = observers.observe(
            model,
            method.value,
            theta,
            series,
            start=first or (None if series else model.domain.place([0.25] * model.size)),
            guess=_numbers(guess, "--guess", model.size),
            duration=duration,
            extension=extension.value,
            coordinates=coordinates,
            jacobian_at=jacobian_at,
            interpolation=interpolation,
            weight=weight,
            noise=noise,
            information=information,
            budget=budget,
        )
    show(_format_table(run) + "\n")
    for line in (f"The {run.method} observer {run.summary}.", *run.notes, run.guarantee):
        show_paragraph(line)
    if output is not None:
        write_run(run, output)
        tell(f"Wrote the point estimates to {output}")
    if plot is not None:
        plot_run(run, plot)
        tell(f"Wrote the figure to {plot}")
    if run.outcome in (Outcome.CONVERGED, Outcome.FINISHED):
        return ExitCode.DONE
    advice = "a larger --budget" if run.outcome == Outcome.BUDGET else "another --theta or --method"
    tell(f"{run.outcome}: the observer {run.summary}; try {advice}")
    return ExitCode.REFUTED


def _numbers(text: str | None, option: str, size: int) -> list[str] | None:
    if text is not None and text.count(",") != size - 1:
        raise InputError(f"{option} needs {size} numbers, one for each state, between commas")
    return None if text is None else text.split(",")


def _format_table(run: "Run") -> str:
    """Every row of a series, or the steps nearest to a few even times of a simulation."""
    import numpy as np

    rows, digits = np.arange(len(run.times)), 10
    columns = {name: run[name] for name in run.quantities}
    if run.reference is not None:
        wanted = np.linspace(run.times[0], run.times[-1], _SIMULATED_ROWS)
        nearest = np.abs(run.times - wanted[:-1, None]).argmin(axis=1)
        rows, digits = np.union1d(nearest, rows[-1:]), 4
        columns["error"] = run.errors
    cells = [["time", *(f"{time:.{digits}g}" for time in run.times[rows])]]
    cells += [[name, *(f"{x:.6g}" for x in values[rows])] for name, values in columns.items()]
    aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in cells]
    return "\n".join(map("  ".join, zip(*aligned, strict=True)))
