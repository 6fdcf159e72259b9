"""Deliver an estimate: its files, its table and what its guarantee rests on."""

from collections.abc import Iterable
from pathlib import Path

from intervalobs.cli.bounds_table import format_bounds_table
from intervalobs.cli.console import show, show_paragraph, tell, width
from intervalobs.estimation.result import Estimate
from intervalobs.files.bounds_file import write_bounds
from intervalobs.files.output import check_outputs
from intervalobs.models.simulation import Simulation
from intervalobs.plots.bounds import plot_bounds
from intervalobs.plots.saving import figure_format
from intervalobs.search.status import Status


def check_destinations(output: Path | None, plot: Path | None, inputs: Iterable[Path] = ()) -> None:
    check_outputs([output, plot], inputs)
    if plot is not None:
        figure_format(plot)


def write_files(
    result: Estimate, output: Path | None, plot: Path | None, truth: Simulation | None = None
) -> None:
    if output is not None:
        write_bounds(result, output)
        tell(f"Wrote the bounds to {output}")
    if plot is not None:
        plot_bounds(result, plot, truth)
        tell(f"Wrote the figure to {plot}")


def show_estimate(result: Estimate) -> None:
    show(format_bounds_table(result, width()))
    show()
    show_paragraph(
        f"Method {result.method}, horizon {result.horizon}, tolerance {result.tolerance:g}. "
        "Each row uses only data from before its time."
    )
    show_paragraph(f"The bounds hold {result.guarantee}.")
    show("Assumptions:")
    for assumption in result.assumptions:
        show_paragraph(assumption, bullet="  - ")
    unfinished = result.status.count(Status.BUDGET)
    if unfinished:
        show_paragraph(
            f"At {unfinished} of {len(result.times)} times the status is 'budget': the bounds are "
            "valid, but the work limit came first, so a larger --budget may narrow them."
        )
